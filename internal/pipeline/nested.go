package pipeline

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Binding gives a nested pipeline a variable, computed from each document of the outer one.
type Binding struct {
	Variable *Variable
	Expr     Expr
}

const (
	maxNesting = 20

	codeNestedTooDeep = 232
)

// nesting is where the pipeline that is being read lies.
type nesting struct {
	host  string // the stage that holds it, if any
	depth int    // how many of the stages around it read another collection
}

func (p *parser) bindings(spec value.Document) (let []Binding, err error) {
	if err := p.checkRoomFor(spec); err != nil {
		return nil, err
	}
	for _, field := range spec {
		if err := checkVariableName(field.Name); err != nil {
			return nil, err
		}
		e, err := p.expression(field.Value)
		if err != nil {
			return nil, fault.InField(err, "$$"+field.Name)
		}
		let = append(let, Binding{&Variable{Name: field.Name}, e})
	}
	return let, nil
}

// enter begins a pipeline within a stage.
func (p *parser) enter(host string, let []Binding) (leave func()) {
	scope, outer, relationships := p.scope, p.nesting, p.relationships
	p.nesting.host, p.scope = host, slices.Clip(p.scope)
	for _, binding := range let {
		p.scope = append(p.scope, binding.Variable)
	}
	return func() { p.scope, p.nesting, p.relationships = scope, outer, relationships }
}

// foreign parses a pipeline on another collection or aggregate. The stages of the
// aggregate are the input, and the pipeline's own come after them.
func (p *parser) foreign(host, name string, let []Binding, spec value.Value) (collection string, input, stages []Stage, err error) {
	defer p.enter(host, let)()
	if p.nesting.depth++; p.nesting.depth > maxNesting {
		return "", nil, nil, fault.New(codeNestedTooDeep, "at most %d pipelines may lie within one another", maxNesting)
	}
	if spec.IsMissing() {
		spec = value.OfArray(nil)
	}
	if name == "" && (len(spec.Array()) == 0 || spec.Array()[0].Get("$documents").IsMissing()) {
		return "", nil, nil, fault.New(fault.FailedToParse, "expected the name of a collection, or a pipeline that starts with $documents")
	}
	source, err := p.source(name)
	if err != nil {
		return "", nil, nil, err
	}
	given := len(source.Stages)
	if err := p.extend(source, name, spec); err != nil {
		return "", nil, nil, Nested(err)
	}
	return source.Collection, source.Stages[:given:given], source.Stages[given:], nil
}

// Nested moves an error's stage into its message, so that the stage which holds that
// pipeline can become its place.
func Nested(err error) error {
	e, ok := errors.AsType[*fault.Error](err)
	if !ok || e.Stage == "" {
		return err
	}
	owner := "its pipeline"
	if e.Aggregate != "" {
		owner = fmt.Sprintf("a pipeline of the aggregate %q", e.Aggregate)
	}
	e.Message = fmt.Sprintf("in stage %d (%s) of %s: %s", e.Position, e.Stage, owner, e.Message)
	e.Stage, e.Position, e.Aggregate = "", 0, ""
	return err
}

// foreignName checks the name of a collection that a stage reads.
func foreignName(argument string, spec value.Value) (string, error) {
	if spec.Kind() == value.Object {
		if _, err := namespaceSyntax.read(spec); err != nil {
			return "", err
		}
	}
	if spec.Kind() != value.String {
		return "", fault.New(fault.FailedToParse, "%q must be the name of a collection, found %s", argument, spec.Describe())
	}
	return spec.Text(), checkCollectionName(spec.Text())
}

var namespaceSyntax = settings(param{name: "db", kinds: aString}, param{name: "coll", kinds: aString})

func checkCollectionName(name string) error {
	if name == "" || name[0] == '.' || strings.Contains(name, "\x00") {
		return fault.New(fault.InvalidNamespace, "a collection's name cannot be empty, begin with a dot or contain NUL, found %q", name)
	}
	return nil
}
