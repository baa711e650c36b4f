package runtime

import (
	"bytes"
	"context"
	"slices"

	"github.com/agg2sql/agg2sql/internal/operand"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/translator"
	"github.com/agg2sql/agg2sql/internal/value"
)

// reusablePlan is the statement of a whole pipeline, with all that it relies on. It is immutable.
type reusablePlan struct {
	variables     int // how many of the inputs are variables; the rest are parameters
	inputs        []planInput
	alsoVariables []string
	definitions   map[string][]byte // as BSON; nil where the name is no aggregate's
	tables        map[string]*table.Table

	query         *translator.Query // nil if each run must be planned for itself
	sql           string
	args          []value.Value
	argInputs     []int // the input that belongs in each argument, or -1
	relationships []string
}

// planInput says which values of a variable or parameter a plan holds for.
type planInput struct {
	name  string
	class operand.Class // if exact is nil
	exact []byte
}

// input returns a variable or parameter, and its value unless that is yet to be computed.
func (j *job) input(position int) (field value.Field, v value.Value) {
	if position >= len(j.let) {
		field = j.parameters[position-len(j.let)]
		return field, field.Value
	}
	field = j.let[position]
	if literal, ok := pipeline.LiteralOf(field.Value); ok {
		v = literal
	}
	return field, v
}

func exactly(v value.Value) []byte { return v.AppendBSON([]byte{byte(v.Kind())}) }

// arguments returns what to bind for a job, if the plan holds for its inputs.
func (p *reusablePlan) arguments(j *job) (args []value.Value, ok bool) {
	if len(j.let) != p.variables || len(j.let)+len(j.parameters) != len(p.inputs) || !slices.Equal(j.alsoVariables, p.alsoVariables) {
		return nil, false
	}
	args = slices.Clone(p.args)
	for position, want := range p.inputs {
		field, v := j.input(position)
		if field.Name != want.name || want.exact != nil && !bytes.Equal(want.exact, exactly(field.Value)) {
			return nil, false
		}
		if want.exact != nil {
			continue
		}
		class, native, ok := operand.ClassOf(v)
		if !ok || class != want.class {
			return nil, false
		}
		for i, input := range p.argInputs {
			if input == position {
				args[i] = native
			}
		}
	}
	return args, true
}

// holdsIn is false after an error too, which planning then meets again and reports.
func (p *reusablePlan) holdsIn(ctx context.Context, snapshot *storage.Snapshot) bool {
	for name, want := range p.definitions {
		if definition, err := snapshot.Aggregate(ctx, name); err != nil || !bytes.Equal(want, encoded(definition)) {
			return false
		}
	}
	for name, want := range p.tables {
		if t, err := snapshot.Table(ctx, name); err != nil || t != want {
			return false
		}
	}
	return true
}

func encoded(definition value.Document) []byte {
	if definition == nil {
		return nil
	}
	return definition.AppendBSON(nil)
}

// notingAggregates records the definitions that a parse reads.
type notingAggregates struct {
	storage.Aggregates
	read map[string][]byte
}

func (a notingAggregates) Aggregate(ctx context.Context, name string) (value.Document, error) {
	definition, err := a.Aggregates.Aggregate(ctx, name)
	a.read[name] = encoded(definition)
	return definition, err
}

// planForReuse returns nil if the inputs are too large to remember.
func (j *job) planForReuse(ctx context.Context, snapshot *storage.Snapshot) (*reusablePlan, error) {
	if len(j.let.AppendBSON(j.parameters.AppendBSON(nil))) > longestRemembered {
		return nil, nil
	}
	p := &reusablePlan{
		variables: len(j.let), alsoVariables: j.alsoVariables,
		definitions: map[string][]byte{}, tables: map[string]*table.Table{},
	}
	inputs := pipeline.NewInputUses(len(j.let) + len(j.parameters))
	source, err := j.source(ctx, notingAggregates{snapshot, p.definitions}, inputs)
	if err != nil {
		return nil, err
	}
	for position := range inputs.Each {
		field, v := j.input(position)
		class, _, bindable := operand.ClassOf(v)
		input := planInput{name: field.Name, class: class}
		if !bindable || !inputs.Each[position].OnlyCompared() {
			input.exact = exactly(field.Value)
		}
		p.inputs = append(p.inputs, input)
	}
	if inputs.Volatile {
		return p, nil
	}
	request := translator.Request{Stages: source.Stages, Collection: source.Collection}
	request.Tables = func(name string) (_ *table.Table, err error) {
		p.tables[name], err = snapshot.Table(ctx, name)
		return p.tables[name], err
	}
	query, err := j.checkAndTranslate(ctx, request)
	if err != nil || query.Decline != nil {
		return p, err
	}
	if sql, args, argInputs, err := query.Reusable(); err == nil && len(sql) <= longestReusableSQL {
		p.query, p.sql, p.args, p.argInputs, p.relationships = query, sql, args, argInputs, source.Relationships
	}
	return p, nil
}

// reusable returns a plan that holds for the job and its arguments, or nil.
func (j *job) reusable(ctx context.Context, snapshot *storage.Snapshot, cache *planCache) (*reusablePlan, []value.Value, error) {
	// A remembered plan skips the parse, which is where collections are refused. None of them writes.
	if j.engine == EngineGo || j.access.restricted || j.spelling == (spelling{}) {
		return nil, nil, nil
	}
	key := planKey{j.spelling, j.name, j.engine, j.densifyLimit}
	plans, _ := cache.get(key)
	for _, plan := range plans {
		if args, ok := plan.arguments(j); ok && plan.holdsIn(ctx, snapshot) {
			return plan, args, nil
		}
	}
	plan, err := j.planForReuse(ctx, snapshot)
	if plan == nil || err != nil {
		return nil, nil, err
	}
	cache.add(key, plan)
	args, _ := plan.arguments(j)
	return plan, args, nil
}
