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

var operators = map[string]operator{}

// The map is filled here because some operators compile expressions themselves.
func init() {
	for _, family := range []map[string]operator{
		arrayOperators(),
		arithmeticOperators(),
		bitwiseOperators(),
		booleanOperators(),
		comparisonOperators(),
		conditionalOperators(),
		dateOperators(),
		miscellaneousOperators(),
		objectOperators(),
		selectionOperators(),
		setOperators(),
		statisticOperators(),
		stringOperators(),
		trigonometryOperators(),
		typeOperators(),
		variableOperators(),
	} {
		maps.Copy(operators, family)
	}
}

// Fold computes an expression that reads no document, for the packages that plan a pipeline.
func Fold(ctx context.Context, e pipeline.Expr) (value.Value, error) {
	evaluate, err := newCompiler(ctx).expression(e)
	if err != nil {
		return value.Value{}, err
	}
	return evaluate(nil)
}

func (c *compiler) expression(e pipeline.Expr) (evaluator, error) {
	args, err := c.expressions(pipeline.Children(e))
	if err != nil {
		return nil, err
	}
	switch e := e.(type) {
	case nil:
		return nil, nil
	case *pipeline.Constant:
		return constant(e.Value), nil
	case *pipeline.Path:
		return c.path(e), nil
	case *pipeline.Array:
		return array(args), nil
	case *pipeline.Object:
		return object(e.Members, args), nil
	case *pipeline.Call:
		if e.Op.Volatile {
			c.correlation.volatile++
		}
		if build, known := operators[e.Op.Name]; known {
			evaluate, err := build(call{c, e, args})
			return evaluate, fault.InOperator(err, e.Op.Name)
		}
	}
	return nil, fmt.Errorf("the evaluator lacks the expression %+v", e)
}

func (c *compiler) expressions(exprs []pipeline.Expr) ([]evaluator, error) {
	evaluators := make([]evaluator, len(exprs))
	for i, e := range exprs {
		var err error
		if evaluators[i], err = c.expression(e); err != nil {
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
		fields := make(value.Document, 0, len(members))
		for i, member := range members {
			v, err := values[i](doc)
			if err != nil {
				return v, err
			}
			if !v.IsMissing() {
				fields = fields.Append(member.Name, v)
			}
		}
		return value.OfDocument(fields), nil
	}
}
