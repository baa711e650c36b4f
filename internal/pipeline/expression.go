package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Expr is an expression: a [*Constant], [*Path], [*Object], [*Array] or [*Call].
type Expr interface{ expr() }

// Constant is a value known before the pipeline runs. It is Missing for $$REMOVE.
type Constant struct {
	Value value.Value
	Input *Input // the caller's value that it is, where $match compares it with a field

	origin *Input // the same, until it is known to be so compared
}

// Path reads a variable, or fields within it.
type Path struct {
	Variable *Variable // nil for the document
	Fields   FieldPath // empty for the whole value
}

// Object builds an object. A member that comes out missing is left out.
type Object struct{ Members []Member }

// Member is a named expression.
type Member struct {
	Name string
	Expr Expr
}

// Array builds an array. An item that comes out missing becomes null.
type Array struct{ Items []Expr }

// Call applies an expression operator, an accumulator or a window function.
type Call struct {
	Op     *Operator
	Args   []Expr      // named arguments go by their place in the table; one not given is nil
	Binds  []*Variable // the variables that the operator defines
	SortBy []SortKey   // of an accumulator that orders its documents
}

func (*Constant) expr() {}
func (*Path) expr()     {}
func (*Object) expr()   {}
func (*Array) expr()    {}
func (*Call) expr()     {}

// ConstantOf returns the value of an expression that is a constant.
func ConstantOf(e Expr) (v value.Value, ok bool) {
	if constant, ok := e.(*Constant); ok {
		return constant.Value, true
	}
	return value.Value{}, false
}

func newCall(name string, args ...Expr) *Call {
	return &Call{Op: OperatorNamed(ExpressionRole, name), Args: args}
}

const (
	codeUnknownOperator   = 168
	codeOperatorNotAlone  = 15983
	codeRepeatedFieldName = 16406
	codeBareDollar        = 16872
)

func (p *parser) expression(spec value.Value) (Expr, error) {
	switch spec.Kind() {
	case value.String:
		if isOperatorName(spec.Text()) {
			return p.reference(spec.Text())
		}
	case value.Array:
		items, err := p.expressions(spec.Array())
		if err != nil {
			return nil, err
		}
		return p.folded(&Array{items})
	case value.Object:
		if isOperatorObject(spec) {
			return p.operator(spec.Document())
		}
		return p.object(spec.Document())
	}
	return &Constant{Value: spec}, nil
}

func isOperatorObject(spec value.Value) bool {
	return len(spec.Document()) > 0 && isOperatorName(spec.Document()[0].Name)
}

func (p *parser) expressions(specs []value.Value) ([]Expr, error) {
	exprs := make([]Expr, len(specs))
	for i, spec := range specs {
		var err error
		if exprs[i], err = p.expression(spec); err != nil {
			return nil, err
		}
	}
	return exprs, nil
}

// reference parses "$field.path" or "$$variable.path".
func (p *parser) reference(text string) (Expr, error) {
	if text == "$" {
		return nil, fault.New(codeBareDollar, `"$" is not a field path; write {$literal: "$"} for the string`)
	}
	name, dotted := "CURRENT", "CURRENT."+text[1:]
	if rest, ok := strings.CutPrefix(text, "$$"); ok {
		name, _, _ = strings.Cut(rest, ".")
		dotted = rest
	}
	if p.meansParameters(name) {
		return p.parameter(dotted)
	}
	root, err := p.variable(name)
	if err != nil {
		return nil, err
	}
	path, err := parsePath(dotted)
	if err != nil {
		return nil, err
	}
	return p.read(&Path{Variable: root, Fields: path[1:]})
}

func (p *parser) object(spec value.Document) (Expr, error) {
	object, seen := &Object{}, map[string]bool{}
	for _, field := range spec {
		if err := checkFieldName(field.Name); err != nil {
			return nil, err
		}
		if seen[field.Name] {
			return nil, fault.New(codeRepeatedFieldName, "the field %q is given twice", field.Name)
		}
		seen[field.Name] = true
		member, err := p.expression(field.Value)
		if err != nil {
			return nil, err
		}
		object.Members = append(object.Members, Member{field.Name, member})
	}
	return p.folded(object)
}

func (p *parser) operator(spec value.Document) (Expr, error) {
	name := spec[0].Name
	if len(spec) > 1 {
		return nil, fault.New(codeOperatorNotAlone, "%s must be the only field of its object, found %q too", name, spec[1].Name)
	}
	op := OperatorNamed(ExpressionRole, name)
	if op == nil {
		return nil, noSuchOperator(codeUnknownOperator, name)
	}
	call, err := p.call(op, spec[0].Value)
	if err != nil {
		return nil, err
	}
	return p.folded(call)
}

func noSuchOperator(code int, name string) error {
	if err := checkSupported(ExpressionRole, name); err != nil {
		return err
	}
	return fault.New(code, "there is no expression operator %s%s", name, suggest(ExpressionRole, name))
}

func (p *parser) call(op *Operator, spec value.Value) (*Call, error) {
	call := &Call{Op: op}
	return call, fault.InOperator(op.syntax(p, call, spec), op.Name)
}

// folded returns the value of an expression that does not depend on the document.
// An error in one is an error of the pipeline, even with no input, where MongoDB folds too.
func (p *parser) folded(e Expr) (Expr, error) {
	if !isFixed(e, nil) {
		return e, nil
	}
	v, err := p.Fold(e)
	if err != nil && (p.unreachable || !isFoldedByMongoDB(e)) {
		return e, nil // the error is raised again if e is ever evaluated
	}
	return &Constant{Value: v}, err
}

// isFoldedByMongoDB is false for an operator that binds variables, and for all around one.
func isFoldedByMongoDB(e Expr) bool {
	folded := true
	Walk(e, func(e Expr) {
		if call, ok := e.(*Call); ok && len(call.Binds) > 0 {
			folded = false
		}
	})
	return folded
}

// IsFixed reports whether e is the same for every document. A call that is, and yet is
// no [Constant], fails when it is evaluated.
func IsFixed(e Expr) bool { return isFixed(e, nil) }

// isFixed reports whether e reads only constants and the bound variables.
func isFixed(e Expr, bound []*Variable) bool {
	switch e := e.(type) {
	case *Path:
		return e.Variable != nil && (e.Variable.Fixed != nil || slices.Contains(bound, e.Variable))
	case *Call:
		if e.Op.Volatile {
			return false
		}
		bound = append(bound, e.Binds...) // siblings may share the room, since they are visited in turn
	}
	return !slices.ContainsFunc(Children(e), func(child Expr) bool { return !isFixed(child, bound) })
}

// Children returns the expressions directly within e. Arguments not given are nil.
func Children(e Expr) []Expr {
	switch e := e.(type) {
	case *Array:
		return e.Items
	case *Call:
		return e.Args
	case *Object:
		members := make([]Expr, len(e.Members))
		for i, member := range e.Members {
			members[i] = member.Expr
		}
		return members
	}
	return nil
}

// Walk calls visit for e and every expression within it.
func Walk(e Expr, visit func(Expr)) {
	if e == nil {
		return
	}
	visit(e)
	for _, child := range Children(e) {
		Walk(child, visit)
	}
}
