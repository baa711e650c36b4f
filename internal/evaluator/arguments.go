package evaluator

import "github.com/agg2sql/agg2sql/internal/value"

// unary makes an operator of a function of one value.
func unary(apply func(v value.Value) (value.Value, error)) operator {
	return func(c call) (evaluator, error) {
		arg := c.args[0]
		return func(doc value.Document) (value.Value, error) {
			v, err := arg(doc)
			if err != nil {
				return v, err
			}
			if v, err = apply(v); err != nil {
				return c.fail(err)
			}
			return v, nil
		}, nil
	}
}

// binary makes an operator of a function of two values.
func binary(apply func(a, b value.Value) (value.Value, error)) operator {
	return func(c call) (evaluator, error) {
		first, second := c.args[0], c.args[1]
		return func(doc value.Document) (value.Value, error) {
			a, err := first(doc)
			if err != nil {
				return a, err
			}
			b, err := second(doc)
			if err != nil {
				return b, err
			}
			if a, err = apply(a, b); err != nil {
				return c.fail(err)
			}
			return a, nil
		}, nil
	}
}

// orNull gives null for a nullish argument, as most operators do.
func orNull(apply func(v value.Value) (value.Value, error)) func(value.Value) (value.Value, error) {
	return func(v value.Value) (value.Value, error) {
		if v.IsNullish() {
			return value.OfNull(), nil
		}
		return apply(v)
	}
}

// ternary makes an operator of a function of three values. One not given is missing.
func ternary(apply func(first, second, third value.Value) (value.Value, error)) operator {
	return func(c call) (evaluator, error) {
		return func(doc value.Document) (result value.Value, err error) {
			var values [3]value.Value
			for i, arg := range c.args {
				if arg == nil {
					continue
				}
				if values[i], err = arg(doc); err != nil {
					return result, err
				}
			}
			if result, err = apply(values[0], values[1], values[2]); err != nil {
				return c.fail(err)
			}
			return result, nil
		}, nil
	}
}
