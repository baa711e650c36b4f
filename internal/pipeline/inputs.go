package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
)

// InputUses records how a parse depends on the caller's values, so that its plan may be used again.
type InputUses struct {
	// Each has an entry for every field of [Options.Let], and then of [Options.Parameters].
	Each []Input
	// Volatile is set when another parse may give another tree, as with $$NOW.
	Volatile bool
}

// Input is one variable or parameter of the caller's.
type Input struct {
	Position int // in [InputUses.Each]

	uses, comparisons int
}

// NewInputUses returns a record for that many variables and parameters.
func NewInputUses(count int) *InputUses {
	inputs := &InputUses{Each: make([]Input, count)}
	for i := range inputs.Each {
		inputs.Each[i].Position = i
	}
	return inputs
}

// OnlyCompared reports whether the value is nowhere in the tree but as the whole operand of
// comparisons with fields in $match, each of which points to this input. A nil one is not.
func (in *Input) OnlyCompared() bool { return in != nil && in.uses == in.comparisons }

// LiteralOf returns the value of a variable's expression, if that is plainly a scalar or a $literal.
func LiteralOf(spec value.Value) (_ value.Value, ok bool) {
	switch spec.Kind() {
	case value.Object:
		fields := spec.Document()
		return spec.Get("$literal"), len(fields) == 1 && fields[0].Name == "$literal"
	case value.String:
		return spec, !isOperatorName(spec.Text())
	default:
		return spec, spec.Kind() != value.Array
	}
}

func (p *parser) input(position int) *Input {
	if p.Inputs == nil {
		return nil
	}
	return &p.Inputs.Each[position]
}

func (p *parser) parameterInput(name string) *Input {
	if i := p.Parameters.Index(name); i >= 0 && p.Inputs != nil {
		return p.input(len(p.Inputs.Each) - len(p.Parameters) + i)
	}
	return nil
}

func (p *parser) noteVolatile() {
	if p.Inputs != nil {
		p.Inputs.Volatile = true
	}
}

// read parses a use of a variable. Every use of an input passes here.
func (p *parser) read(path *Path) (Expr, error) {
	e, err := p.folded(path)
	switch v := path.Variable; {
	case v == nil:
	case v.Name == "NOW":
		p.noteVolatile()
	case v.input != nil:
		v.input.uses++
		if constant, ok := e.(*Constant); ok && len(path.Fields) == 0 {
			constant.origin = v.input
		}
	}
	return e, err
}

// compared counts a constant as the operand of a comparison, and returns the input that it is.
func (c *Constant) compared() *Input {
	if c.origin != nil {
		c.origin.comparisons++
		c.Input, c.origin = c.origin, nil
	}
	return c.Input
}

var comparingOperators = []string{"$eq", "$ne", "$gt", "$gte", "$lt", "$lte"}

// exprTest makes a predicate, and notes the inputs that it compares with fields.
func exprTest(e Expr) *ExprTest {
	noteComparisons(e)
	return &ExprTest{e}
}

func noteComparisons(e Expr) {
	call, ok := e.(*Call)
	switch {
	case !ok:
	case call.Op.Name == "$and", call.Op.Name == "$or", call.Op.Name == "$not":
		for _, arg := range call.Args {
			noteComparisons(arg)
		}
	case slices.Contains(comparingOperators, call.Op.Name) && len(call.Args) == 2:
		for i, arg := range call.Args {
			constant, isConstant := arg.(*Constant)
			if path, isPath := call.Args[1-i].(*Path); isConstant && isPath && path.Variable == nil {
				constant.compared()
			}
		}
	}
}
