package evaluator

import (
	"context"
	"fmt"
	"maps"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// evaluator computes an expression for one document, which it neither keeps nor changes.
type evaluator func(doc value.Document) (value.Value, error)

// operator builds the evaluator of a call from those of its arguments.
type operator func(call call) (evaluator, error)

// call is an operator's use, with its arguments compiled. One not given is nil.
type call struct {
	*compiler
	tree *pipeline.Call
	args []evaluator
}

// fail records the operator in an error of its own.
func (c call) fail(err error) (value.Value, error) {
	return value.Value{}, fault.InOperator(err, c.tree.Op.Name)
}

var (
	operators = map[string]operator{}
	builders  = map[string]bool{} // the operators whose results may take new memory of any size
)

// The maps are filled here because some operators compile expressions themselves.
func init() {
	for _, family := range []map[string]operator{
		arrayOperators(),
		dateOperators(),
		objectOperators(),
		selectionOperators(),
		setOperators(),
		stringOperators(),
		typeOperators(),
	} {
		maps.Copy(operators, family)
	}
	for name := range operators {
		builders[name] = true
	}
	for _, family := range []map[string]operator{
		arithmeticOperators(),
		bitwiseOperators(),
		booleanOperators(),
		comparisonOperators(),
		conditionalOperators(),
		miscellaneousOperators(),
		statisticOperators(),
		trigonometryOperators(),
		variableOperators(),
	} {
		maps.Copy(operators, family)
	}
}

// Folder returns a function that computes expressions which read no document, for the planning
// of one pipeline. It counts the memory of all their values together.
func Folder(ctx context.Context, memory Memory) func(pipeline.Expr) (value.Value, error) {
	c := newCompiler(ctx, memory)
	return func(e pipeline.Expr) (value.Value, error) {
		evaluate, err := c.subexpression(e)
		if err != nil {
			return value.Value{}, err
		}
		v, err := evaluate(nil)
		for _, arg := range pipeline.Children(e) {
			if replaced, ok := pipeline.ConstantOf(arg); ok && replaced.Size() > notableSize {
				c.meter.held = max(c.meter.held-replaced.Size(), 0)
			}
		}
		return v, err
	}
}

// expression compiles an expression that is not an argument of another.
func (c *compiler) expression(e pipeline.Expr) (evaluator, error) {
	before := c.meteredCount
	evaluate, err := c.subexpression(e)
	if c.meteredCount > before {
		evaluate = c.outermost(evaluate)
	}
	return evaluate, err
}

func (c *compiler) subexpression(e pipeline.Expr) (evaluator, error) {
	before := c.meteredCount
	args, err := compileEach(pipeline.Children(e), c.subexpression)
	if err != nil {
		return nil, err
	}
	switch e := e.(type) {
	case nil:
		return nil, nil
	case *pipeline.Constant:
		if e.Value.Size() > notableSize {
			return func(value.Document) (value.Value, error) { return e.Value, c.tick() }, nil
		}
		return constant(e.Value), nil
	case *pipeline.Path:
		if len(e.Fields) > 1 || len(e.Fields) == 1 && e.Variable != nil { // through an array, it makes one
			return c.metered(c.path(e), ""), nil
		}
		return c.path(e), nil
	case *pipeline.Array:
		return c.metered(array(args), ""), nil
	case *pipeline.Object:
		return c.metered(object(e.Members, args), ""), nil
	case *pipeline.Call:
		return c.operation(call{c, e, args}, c.meteredCount > before)
	}
	return nil, fmt.Errorf("the evaluator lacks the expression %+v", e)
}

func (c *compiler) operation(use call, hasMeteredArgument bool) (evaluator, error) {
	op := use.tree.Op
	if op.Volatile {
		c.correlation.volatile++
	}
	build, known := operators[op.Name]
	if !known {
		return nil, fmt.Errorf("the evaluator lacks the operator %s", op.Name)
	}
	evaluate, err := build(use)
	if hasMeteredArgument || builders[op.Name] {
		evaluate = c.metered(evaluate, op.Name)
	}
	return evaluate, fault.InOperator(err, op.Name)
}

func (c *compiler) expressions(exprs []pipeline.Expr) ([]evaluator, error) {
	return compileEach(exprs, c.expression)
}

func compileEach(exprs []pipeline.Expr, compile func(pipeline.Expr) (evaluator, error)) ([]evaluator, error) {
	evaluators := make([]evaluator, len(exprs))
	for i, e := range exprs {
		var err error
		if evaluators[i], err = compile(e); err != nil {
			return nil, err
		}
	}
	return evaluators, nil
}

func constant(v value.Value) evaluator {
	return func(value.Document) (value.Value, error) { return v, nil }
}

func array(items []evaluator) evaluator {
	return func(doc value.Document) (value.Value, error) {
		values := make([]value.Value, len(items))
		for i, item := range items {
			v, err := item(doc)
			if err != nil {
				return v, err
			}
			values[i] = v.OrNull()
		}
		return value.OfArray(values), nil
	}
}

func object(members []pipeline.Member, values []evaluator) evaluator {
	return func(doc value.Document) (value.Value, error) {
		fields, err := appendMembers(make(value.Document, 0, len(members)), members, values, doc)
		return value.OfDocument(fields), err
	}
}

func appendMembers(fields value.Document, members []pipeline.Member, values []evaluator, doc value.Document) (value.Document, error) {
	for i, member := range members {
		v, err := values[i](doc)
		if err != nil {
			return nil, err
		}
		if !v.IsMissing() {
			fields = fields.Append(member.Name, v)
		}
	}
	return fields, nil
}
