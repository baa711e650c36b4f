package translator

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// assumer follows a pipeline's values back to the columns that they come from.
type assumer struct {
	collections map[string]*usage
	variables   map[*pipeline.Variable]*usage
	unions      []united
	doc         *usage
	work        int // spent so far, of [mostWork]
}

// The work that is counted for a new member and for an expression. Later passes go through
// chains of each, again and again.
const (
	memberWork     = 1 << 10
	expressionWork = 1 << 7
)

func (a *assumer) afford(work int) bool {
	a.work += work
	return a.work <= mostWork
}

// assumedTables describes tables that have the columns that a pipeline mentions, or says why it cannot.
func assumedTables(request Request) (func(string) (*table.Table, error), error) {
	a := &assumer{collections: map[string]*usage{}, variables: map[*pipeline.Variable]*usage{}}
	a.results(a.collection(request.Collection), request.Stages)
	a.settleUnions()
	if a.work > mostWork {
		return nil, errTooMuchWork
	}
	tables := map[string]*table.Table{}
	for _, name := range slices.Sorted(maps.Keys(a.collections)) {
		t, err := plainTable(name, a.collections[name].object())
		if err != nil {
			return nil, fmt.Errorf("with no data, each field is taken for a column: %w", err)
		}
		tables[name] = t
	}
	return func(name string) (*table.Table, error) { return tables[name], nil }, nil
}

func (a *assumer) collection(name string) *usage {
	if a.collections[name] == nil {
		a.collections[name] = &usage{}
	}
	// A copy, since nothing may make the table itself an array.
	return &usage{base: a.collections[name]}
}

// results returns the documents that stages make of their input.
func (a *assumer) results(input *usage, stages []pipeline.Stage) *usage {
	defer func(outer *usage) { a.doc = outer }(a.doc)
	a.doc = input
	for _, stage := range stages {
		if a.afford(nodeWork) {
			a.doc = a.step(stage.Step)
		}
	}
	return a.doc
}

func (a *assumer) step(step pipeline.Step) *usage {
	switch step := step.(type) {
	case *pipeline.Match:
		a.predicate(a.doc, step.Predicate)
	case *pipeline.Sort:
		a.sortKeys(step.Keys)
	case *pipeline.Project:
		return a.projection(step)
	case *pipeline.Window:
		return a.window(step)
	case *pipeline.Identity:
		a.member(a.doc, "id")
	case *pipeline.Unwind:
		out := a.with(a.doc, step.Path, a.at(a.doc, step.Path).items())
		if step.IndexPath != nil {
			return a.with(out, step.IndexPath, computed())
		}
		return out
	case *pipeline.Group:
		return a.group(step)
	case *pipeline.ReplaceRoot:
		return a.expression(step.Expr, objects)
	case *pipeline.Densify:
		a.expression(step.PartitionBy, 0).prefer(assumedKeys)
		a.at(a.doc, step.Field).demand(steppedKinds(step.Unit != nil))
	case *pipeline.Lookup:
		return a.lookup(step)
	case *pipeline.UnionWith:
		return a.union(step)
	case *pipeline.Count, *pipeline.Documents, *pipeline.Facet, *pipeline.BucketAuto:
		return computed()
	case *pipeline.GraphLookup:
		a.expression(step.StartWith, 0)
		return a.with(a.doc, step.As, computed())
	}
	return a.doc
}

// steppedKinds returns the kinds along which SQL takes exact steps.
func steppedKinds(hasUnit bool) value.Kinds {
	if hasUnit {
		return dates
	}
	return assumedIntegers
}

func (a *assumer) sortKeys(keys []pipeline.SortKey) {
	for _, key := range keys {
		a.at(a.doc, key.Path)
	}
}

func (a *assumer) projection(step *pipeline.Project) *usage {
	out := a.doc
	if step.Mode == pipeline.Include {
		out = computed()
	}
	step.Root.Leaves(func(path pipeline.FieldPath, leaf *pipeline.Projection) {
		switch {
		case leaf.Expr != nil:
			out = a.with(out, path, a.expression(leaf.Expr, 0))
		case step.Mode == pipeline.Exclude && len(path) == 1:
			out = a.with(out, path, computed())
		case step.Mode == pipeline.Include && path.String() != "_id": // which is included without a mention
			out = a.with(out, path, a.at(a.doc, path))
		}
	})
	return out
}

func (a *assumer) group(step *pipeline.Group) *usage {
	out := computed()
	out.set(step.KeyName, a.expression(step.Key, 0))
	for _, field := range step.Fields {
		out.set(field.Name, a.expression(field.Call, 0))
	}
	return out
}

func (a *assumer) window(step *pipeline.Window) *usage {
	a.expression(step.PartitionBy, 0)
	a.sortKeys(step.SortBy)
	out, axis := a.doc, computed()
	if len(step.SortBy) > 0 {
		axis = a.at(a.doc, step.SortBy[0].Path)
	}
	for _, output := range step.Outputs {
		switch call := output.Call; {
		case isRange(output.Frame):
			axis.demand(steppedKinds(output.Frame.Unit != nil))
		case call.Op.Name == "$linearFill":
			axis.likely = assumedAxis
		case (call.Op.Name == "$derivative" || call.Op.Name == "$integral") && len(call.Args) > 1 && call.Args[1] != nil:
			axis.demand(dates).needed = true
		case call.Op.Name == "$derivative" || call.Op.Name == "$integral":
			axis.demand(assumedNumbers).needed = true
		}
		out = a.with(out, output.Path, a.expression(output.Call, 0))
	}
	return out
}

func (a *assumer) lookup(step *pipeline.Lookup) *usage {
	foreign := a.results(a.collection(step.From), step.Input)
	if step.Local != nil {
		a.at(a.doc, step.Local).comparedWith(a.at(foreign, step.Foreign))
	}
	for _, binding := range step.Let {
		a.variables[binding.Variable] = a.expression(binding.Expr, 0)
	}
	return a.with(a.doc, step.As, &usage{item: a.results(foreign, step.Stages)})
}

// union returns documents whose every use is a use of both inputs.
func (a *assumer) union(step *pipeline.UnionWith) *usage {
	both := computed()
	a.unions = append(a.unions, united{both, [...]*usage{a.doc, a.results(a.collection(step.From), step.Stages)}})
	return both
}

// united is the result of a $unionWith, and its inputs.
type united struct {
	result *usage
	arms   [2]*usage
}

// settleUnions goes backwards, since the result of one may be an input of the next.
func (a *assumer) settleUnions() {
	for _, union := range slices.Backward(a.unions) {
		for _, arm := range union.arms {
			a.absorb(arm, union.result)
		}
	}
}

// predicate tests a document or, within $elemMatch, an item.
func (a *assumer) predicate(subject *usage, p pipeline.Predicate) {
	switch p := p.(type) {
	case *pipeline.And:
		for _, part := range p.Terms {
			a.predicate(subject, part)
		}
	case *pipeline.Or:
		a.predicate(subject, &pipeline.And{Terms: p.Terms})
	case *pipeline.Not:
		a.predicate(subject, p.Term)
	case *pipeline.ExprTest:
		a.expression(p.Expr, 0)
	case *pipeline.ElemMatch:
		a.predicate(a.at(subject, p.Path).items(), p.Predicate)
	case *pipeline.FieldTest:
		a.at(subject, p.Path).demand(testedKinds(p))
	}
}

func testedKinds(test *pipeline.FieldTest) (kinds value.Kinds) {
	switch name := test.Op.Name; {
	case name == "$in":
		for _, item := range test.Operand.Array() {
			kinds |= suggestedBy(item) &^ arrays
		}
	case comparisons[name] != "":
		return suggestedBy(test.Operand)
	case name == "$size":
		return arrays
	case name == "$regex":
		return texts
	case name == "$mod", strings.HasPrefix(name, "$bits"):
		return assumedIntegers
	case name == "$type" && value.Kinds(test.Operand.Int64()) == arrays:
		return arrays
	}
	return kinds
}

// suggestedBy returns the kinds of a field that is compared with a value.
func suggestedBy(v value.Value) value.Kinds {
	if v.IsNumber() {
		return assumedNumbers
	}
	return value.SetOf(v.Kind()) & plainKinds &^ gaps &^ objects
}
