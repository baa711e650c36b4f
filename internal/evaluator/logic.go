package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func booleanOperators() map[string]operator {
	return map[string]operator{
		"$and": decidedBy(false),
		"$or":  decidedBy(true),
		"$not": unary(func(v value.Value) (value.Value, error) { return value.OfBool(!v.Truthy()), nil }),
	}
}

// decidedBy stops at the first argument whose truth is the given one.
func decidedBy(truth bool) operator {
	return func(c call) (evaluator, error) {
		return func(doc value.Document) (value.Value, error) {
			for _, arg := range c.args {
				if v, err := arg(doc); err != nil || v.Truthy() == truth {
					return value.OfBool(truth), err
				}
			}
			return value.OfBool(!truth), nil
		}, nil
	}
}

// orderTests say what each comparison makes of the result of value.Compare.
var orderTests = map[string]func(order int) bool{
	"$eq":  func(order int) bool { return order == 0 },
	"$ne":  func(order int) bool { return order != 0 },
	"$gt":  func(order int) bool { return order > 0 },
	"$gte": func(order int) bool { return order >= 0 },
	"$lt":  func(order int) bool { return order < 0 },
	"$lte": func(order int) bool { return order <= 0 },
}

func comparisonOperators() map[string]operator {
	family := map[string]operator{
		"$cmp": binary(func(a, b value.Value) (value.Value, error) { return value.OfInt(int32(value.Compare(a, b))), nil }),
	}
	for name, holds := range orderTests {
		family[name] = binary(func(a, b value.Value) (value.Value, error) { return value.OfBool(holds(value.Compare(a, b))), nil })
	}
	return family
}

func conditionalOperators() map[string]operator {
	return map[string]operator{
		"$cond":   cond,
		"$ifNull": ifNull,
		"$switch": firstBranch,
	}
}

func cond(c call) (evaluator, error) {
	condition, then, otherwise := c.args[0], c.args[1], c.args[2]
	return func(doc value.Document) (value.Value, error) {
		switch v, err := condition(doc); {
		case err != nil:
			return v, err
		case v.Truthy():
			return then(doc)
		}
		return otherwise(doc)
	}, nil
}

func ifNull(c call) (evaluator, error) {
	last := len(c.args) - 1
	return func(doc value.Document) (value.Value, error) {
		for _, arg := range c.args[:last] {
			if v, err := arg(doc); err != nil || !v.IsNullish() {
				return v, err
			}
		}
		return c.args[last](doc)
	}, nil
}

func firstBranch(c call) (evaluator, error) {
	last := len(c.args) - 1
	return func(doc value.Document) (value.Value, error) {
		for i := 0; i < last; i += 2 {
			switch v, err := c.args[i](doc); {
			case err != nil:
				return v, err
			case v.Truthy():
				return c.args[i+1](doc)
			}
		}
		if c.args[last] == nil {
			return c.fail(fault.New(pipeline.CodeNoCaseHolds, "no case holds, and there is no default"))
		}
		return c.args[last](doc)
	}, nil
}
