package pipeline

import (
	"slices"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Variable is one definition of a $$name. Two definitions of a name are two Variables.
type Variable struct {
	Name  string
	Fixed *Constant // its value, if that is known before the pipeline runs

	input *Input // if it is the caller's, and uses are recorded
}

func variableOperators() []Operator {
	return []Operator{
		{Name: "$let", syntax: letSyntax},
		{Name: "$literal", syntax: literalSyntax},
		{Name: "$const", syntax: literalSyntax},
	}
}

func literalSyntax(_ *parser, call *Call, spec value.Value) error {
	call.Args = []Expr{&Constant{Value: spec}}
	return nil
}

const codeExpectedObject = 10065

// letSyntax gives the variables' values and then "in".
func letSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := named{notObject: 16874, unknown: 16875, params: []param{
		{name: "vars", missing: 16876},
		{name: "in", missing: 16877},
	}}.read(spec)
	if err != nil {
		return err
	}
	if args[0].Kind() != value.Object {
		return fault.New(codeExpectedObject, `"vars" must be an object, found %s`, args[0].Describe())
	}
	if err := p.checkRoomFor(args[0].Document()); err != nil {
		return err
	}
	for _, field := range args[0].Document() {
		if err := checkVariableName(field.Name); err != nil {
			return err
		}
		e, err := p.expression(field.Value)
		if err != nil {
			return err
		}
		call.Binds, call.Args = append(call.Binds, &Variable{Name: field.Name}), append(call.Args, e)
	}
	return p.appendBody(call, args[1])
}

// checkRoomFor refuses variables that would make too many together with those in scope.
func (p *parser) checkRoomFor(variables value.Document) error {
	const system = 3 // $$REMOVE, $$NOW and $$USER_ROLES
	return checkWidth(max(len(p.scope)-system, 0)+len(variables), "variables in scope")
}

// appendBody adds the argument that can use the call's variables.
func (p *parser) appendBody(call *Call, spec value.Value) error {
	outer := p.scope
	p.scope = slices.Concat(outer, call.Binds)
	body, err := p.expression(spec)
	p.scope, call.Args = outer, append(call.Args, body)
	return err
}

const (
	codeUndefinedVariable     = 17276
	codeLetReadsDocument      = 4890500
	codeLetSetsSystemVariable = 4738901
	codeVariableNotYetSet     = 51144
	codeNoClusterTime         = 10071200
)

// serverVariables get their values from the server, and only after the caller's have theirs.
var serverVariables = []string{"NOW", "CLUSTER_TIME", "USER_ROLES"}

func fixedVariable(name string, v value.Value) *Variable {
	return &Variable{Name: name, Fixed: &Constant{Value: v}}
}

// declareLet defines the system variables and the caller's.
func (p *parser) declareLet() error {
	p.scope = []*Variable{fixedVariable("REMOVE", value.Value{})}
	if err := p.checkRoomFor(p.Let); err != nil {
		return err
	}
	for position, field := range p.Let {
		if slices.Contains(serverVariables, field.Name) {
			return fault.New(codeLetSetsSystemVariable, "the system variable $$%s cannot be set", field.Name)
		}
		if err := checkVariableName(field.Name); err != nil {
			return err
		}
		e, err := p.expression(field.Value)
		if err != nil {
			return fault.InField(err, "$$"+field.Name)
		}
		if ReadsDocument(e) {
			return fault.New(codeLetReadsDocument, "the variable $$%s is set before any document is read, so it cannot use a field", field.Name)
		}
		if p.CheckOnly && !isFixed(e, nil) {
			p.scope = append(p.scope, &Variable{Name: field.Name})
			continue
		}
		v, err := p.Fold(e)
		if err != nil {
			return err
		}
		if !isFixed(e, nil) {
			p.noteVolatile()
		}
		variable := fixedVariable(field.Name, v)
		if _, plain := LiteralOf(field.Value); plain {
			variable.input = p.input(position)
		}
		p.scope = append(p.scope, variable)
	}
	p.scope = append(p.scope,
		fixedVariable("NOW", value.OfDate(p.Now.UnixMilli())),
		fixedVariable("USER_ROLES", value.OfArray(nil)), // as on a server without users
	)
	return nil
}

// ReadsDocument reports whether e uses the document or a field of it.
func ReadsDocument(e Expr) (reads bool) {
	Walk(e, func(e Expr) {
		if path, ok := e.(*Path); ok && path.Variable == nil {
			reads = true
		}
	})
	return reads
}

// variable finds the innermost definition of a name. The document itself is nil.
func (p *parser) variable(name string) (*Variable, error) {
	if err := checkVariableLetters(name); err != nil {
		return nil, err
	}
	for _, defined := range slices.Backward(p.scope) {
		if defined.Name == name {
			return defined, nil
		}
	}
	switch {
	case name == "ROOT" || name == "CURRENT":
		return nil, nil
	case name == "CLUSTER_TIME":
		return nil, fault.New(codeNoClusterTime, "$$CLUSTER_TIME exists only in a cluster; use $$NOW")
	case name == "SEARCH_META":
		return nil, fault.New(fault.NotSupported, "$$SEARCH_META is not supported")
	case slices.Contains(serverVariables, name):
		return nil, fault.New(codeVariableNotYetSet, "$$%s has no value yet in the let option; use it in the pipeline", name)
	}
	names := []string{"ROOT", "CURRENT"}
	for _, defined := range p.scope {
		names = append(names, defined.Name)
	}
	return nil, fault.New(codeUndefinedVariable, "the variable $$%s is not defined%s", name, fault.Suggest(name, slices.Values(names)))
}

// checkVariableName checks a name that the user defines.
func checkVariableName(name string) error {
	if name != "CURRENT" && name != "" && 'A' <= name[0] && name[0] <= 'Z' {
		return fault.New(fault.FailedToParse, "the variable name %q must begin with a lower-case letter", name)
	}
	return checkVariableLetters(name)
}

func checkVariableLetters(name string) error {
	if name == "" {
		return fault.New(fault.FailedToParse, "a variable name cannot be empty")
	}
	for i, c := range []byte(name) {
		letter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c >= utf8.RuneSelf
		if !letter && (i == 0 || c != '_' && (c < '0' || c > '9')) {
			return fault.New(fault.FailedToParse, "the variable name %q cannot have %q there; use a letter, then letters, digits and _", name, c)
		}
	}
	return nil
}
