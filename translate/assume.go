package translate

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// usage is what a pipeline's use of a field suggests about it.
type usage struct {
	name    string
	kinds   value.Kinds // none if nothing suggests any
	members []*usage
	isArray bool
}

// assumer gathers the uses of one collection's fields.
type assumer struct {
	root    usage
	defined []string // by earlier stages, and so no columns
}

// assumedTables describes tables that have the columns that a pipeline mentions.
func assumedTables(request Request) func(string) (*table.Table, error) {
	a := &assumer{}
	a.stages(request.Stages)
	main := a.table(request.Collection)
	return func(string) (*table.Table, error) { return main, nil }
}

func (a *assumer) table(name string) *table.Table {
	t := &table.Table{Collection: name, Name: name, Plain: true, Shape: a.root.object()}
	for _, member := range a.root.members {
		t.Columns = append(t.Columns, table.Column{Name: member.name})
	}
	return t
}

func (u *usage) object() *shape.Type {
	t := &shape.Type{Kinds: objects}
	for _, member := range u.members {
		t.Fields = append(t.Fields, shape.Field{Name: member.name, Type: member.assumed().With(value.Null)})
	}
	return t
}

func (u *usage) assumed() *shape.Type {
	var t *shape.Type
	switch {
	case u.members != nil:
		t = u.object()
	case u.kinds == objects:
		t = &shape.Type{Kinds: objects, Traits: shape.Unordered | shape.LooseJSON, Rest: (&usage{}).assumed()}
	case u.kinds == 0:
		t = shape.Of(value.Int, value.Double, value.String)
	default:
		t = shape.Of(slices.Collect(u.kinds.All())...)
	}
	if u.isArray {
		return shape.ArrayOf(t)
	}
	return t
}

// use records a use of a path. The first use that suggests kinds decides them.
func (a *assumer) use(path pipeline.FieldPath, kinds value.Kinds) {
	if len(path) == 0 || slices.Contains(a.defined, path[0]) && !slices.ContainsFunc(a.root.members, func(u *usage) bool { return u.name == path[0] }) {
		return
	}
	u := &a.root
	for _, name := range path {
		i := slices.IndexFunc(u.members, func(member *usage) bool { return member.name == name })
		if i < 0 {
			i, u.members = len(u.members), append(u.members, &usage{name: name})
		}
		u = u.members[i]
	}
	if u.kinds == 0 {
		u.kinds = kinds &^ arrays
	}
	u.isArray = u.isArray || kinds.Has(value.Array)
}

var assumedNumbers = value.SetOf(value.Int, value.Double)

// suggestedBy returns the kinds of a field that is compared with a value.
func suggestedBy(v value.Value) value.Kinds {
	if v.IsNumber() {
		return assumedNumbers
	}
	return value.SetOf(v.Kind()) & plainKinds &^ gaps &^ containers
}

// stages stops at the first stage after which no column is left.
func (a *assumer) stages(stages []pipeline.Stage) {
	for _, stage := range stages {
		switch step := stage.Step.(type) {
		case *pipeline.Match:
			a.predicate(step.Predicate)
		case *pipeline.Sort:
			a.keys(step.Keys, 0)
		case *pipeline.Project:
			a.projection(step)
		case *pipeline.Window:
			a.window(step)
		case *pipeline.Identity:
			a.use(pipeline.FieldPath{"id"}, 0)
		case *pipeline.Unwind:
			a.use(step.Path, arrays)
		case *pipeline.Group:
			a.expression(step.Key, 0)
			for _, field := range step.Fields {
				a.expression(field.Call, 0)
			}
			return
		case *pipeline.Count:
			return
		}
	}
}

func (a *assumer) keys(keys []pipeline.SortKey, kinds value.Kinds) {
	for _, key := range keys {
		a.use(key.Path, kinds)
	}
}

func (a *assumer) projection(step *pipeline.Project) {
	var defined []string
	step.Root.Leaves(func(path pipeline.FieldPath, leaf *pipeline.Projection) {
		switch {
		case leaf.Expr != nil:
			a.expression(leaf.Expr, 0)
			defined = append(defined, path[0])
		case step.Mode == pipeline.Include && path.String() != "_id":
			a.use(path, 0)
		}
	})
	a.defined = append(a.defined, defined...)
}

func (a *assumer) window(step *pipeline.Window) {
	a.expression(step.PartitionBy, 0)
	var along value.Kinds
	if slices.ContainsFunc(step.Outputs, func(o pipeline.WindowOutput) bool { return o.Call.Op.Name == "$linearFill" }) {
		along = assumedNumbers
	}
	a.keys(step.SortBy, along)
	for _, output := range step.Outputs {
		a.expression(output.Call, 0)
	}
	for _, output := range step.Outputs {
		a.defined = append(a.defined, output.Path[0])
	}
}

func (a *assumer) predicate(p pipeline.Predicate) {
	switch p := p.(type) {
	case *pipeline.And:
		for _, part := range p.Terms {
			a.predicate(part)
		}
	case *pipeline.Or:
		a.predicate(&pipeline.And{Terms: p.Terms})
	case *pipeline.Not:
		a.predicate(p.Term)
	case *pipeline.ExprTest:
		a.expression(p.Expr, 0)
	case *pipeline.FieldTest:
		switch operand := p.Operand; {
		case p.Op.Name == "$in" && len(operand.Array()) > 0:
			a.use(p.Path, suggestedBy(operand.Array()[0]))
		case comparisons[p.Op.Name] != "":
			a.use(p.Path, suggestedBy(operand))
		default:
			a.use(p.Path, 0)
		}
	}
}

func (a *assumer) expression(e pipeline.Expr, kinds value.Kinds) {
	if path, ok := e.(*pipeline.Path); ok && path.Variable == nil {
		a.use(path.Fields, kinds)
	}
	call, isCall := e.(*pipeline.Call)
	for i, child := range pipeline.Children(e) {
		if isCall {
			a.expression(child, argumentKinds(call, i))
		} else {
			a.expression(child, 0)
		}
	}
}

var numericFunctions = []string{"$linearFill", "$sum", "$avg", "$stdDevPop", "$stdDevSamp"}

// argumentKinds returns what an argument of a call usually is.
func argumentKinds(call *pipeline.Call, i int) value.Kinds {
	switch name := call.Op.Name; {
	case name == "$in":
		return []value.Kinds{0, arrays}[i]
	case call.Op.Family == "Set", name == "$concatArrays", call.Op.Family == "Array" && name != "$range" && i == 0:
		return arrays
	case call.Op.Family == "Arithmetic", call.Op.Family == "Array", slices.Contains(numericFunctions, name):
		return assumedNumbers
	case call.Op.Family == "String":
		return texts
	case name == "$mergeObjects":
		return objects
	case len(call.Args) == 2 && (call.Op.Family == "Comparison" || call.Op.Name == "$ifNull"):
		other, _ := pipeline.ConstantOf(call.Args[1-i])
		return suggestedBy(other)
	}
	return 0
}
