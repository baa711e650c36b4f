package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// GraphLookup gives each document those that it can reach in another collection, going from
// the ConnectFrom of one to an equal ConnectTo of the next.
type GraphLookup struct {
	From  string  // a stored collection
	Input []Stage // that its documents pass through first

	StartWith              Expr
	ConnectFrom, ConnectTo FieldPath
	Restrict               Predicate // what every reached document must satisfy
	MaxDepth               int64     // negative for no limit
	DepthField             FieldPath // nil for none
	As                     FieldPath
}

func (g *GraphLookup) reads(needed Fields) Fields {
	needed.addExpr(g.StartWith)
	return needed
}

const (
	codeMaxDepthType        = 40100
	codeMaxDepthNegative    = 40101
	codeMaxDepthFraction    = 40102
	codeGraphArgumentType   = 40103
	codeGraphUnknown        = 40104
	codeGraphMissing        = 40105
	codeGraphRestrictionDoc = 40185
)

var graphLookupSyntax = named{notObject: fault.FailedToParse, unknown: codeGraphUnknown, params: []param{
	{name: "from", missing: fault.FailedToParse},
	{name: "startWith"},
	{name: "connectFromField"},
	{name: "connectToField"},
	{name: "as"},
	{name: "maxDepth"},
	{name: "depthField"},
	{name: "restrictSearchWithMatch"},
}}

func (p *parser) graphLookup(spec value.Value) (*GraphLookup, error) {
	args, err := graphLookupSyntax.read(spec)
	if err != nil {
		return nil, err
	}
	name, err := foreignName("from", args[0])
	if err != nil {
		return nil, err
	}
	g := &GraphLookup{}
	if g.MaxDepth, err = maxDepth(args[5]); err != nil {
		return nil, err
	}
	if restriction := args[7]; !restriction.IsMissing() && restriction.Kind() != value.Object {
		return nil, fault.New(codeGraphRestrictionDoc, `"restrictSearchWithMatch" must be an object, found %s`, restriction.Describe())
	}
	if g.Restrict, err = p.query(args[7].Document()); err != nil {
		return nil, err
	}
	if g.StartWith, err = p.optional(args[1]); err != nil {
		return nil, err
	}
	if err := g.setPaths(spec); err != nil {
		return nil, err
	}
	if g.StartWith == nil {
		return nil, fault.New(codeGraphMissing, `the argument "startWith" is required`)
	}
	var presenting []Stage
	if g.From, g.Input, presenting, err = p.foreign("$graphLookup", name, nil, value.Value{}); err != nil {
		return nil, err
	}
	if !g.namesStoredID() {
		g.Input = slices.Concat(g.Input, presenting)
	}
	return g, nil
}

func (g *GraphLookup) namesStoredID() bool {
	used := Fields{Names: []string{g.ConnectFrom[0], g.ConnectTo[0]}}
	used.addPredicate(g.Restrict)
	return used.namesStoredID()
}

func (g *GraphLookup) setPaths(spec value.Value) (err error) {
	for _, argument := range []struct {
		name string
		path *FieldPath
	}{{"depthField", &g.DepthField}, {"as", &g.As}, {"connectFromField", &g.ConnectFrom}, {"connectToField", &g.ConnectTo}} {
		switch written, required := spec.Get(argument.name), argument.path != &g.DepthField; {
		case !written.IsMissing() && written.Kind() != value.String:
			return fault.New(codeGraphArgumentType, "%q must be the name of a field, found %s", argument.name, written.Describe())
		case required && written.Text() == "":
			return fault.New(codeGraphMissing, "the argument %q is required", argument.name)
		case !written.IsMissing():
			if *argument.path, err = parsePath(written.Text()); err != nil {
				return err
			}
		}
	}
	return nil
}

func maxDepth(spec value.Value) (int64, error) {
	switch depth, whole := spec.Integral(); {
	case spec.IsMissing():
		return -1, nil
	case !spec.IsNumber():
		return 0, fault.New(codeMaxDepthType, `"maxDepth" must be a number, found %s`, spec.Describe())
	case spec.Float64() <= -1:
		return 0, fault.New(codeMaxDepthNegative, `"maxDepth" cannot be negative, found %s`, spec)
	case !whole:
		return 0, fault.New(codeMaxDepthFraction, `"maxDepth" must be a whole number, found %s`, spec)
	default:
		return depth, nil
	}
}
