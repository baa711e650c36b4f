package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func bitwiseOperators() map[string]operator {
	return map[string]operator{
		"$bitAnd": combineBits(-1, func(a, b int64) int64 { return a & b }),
		"$bitNot": ofNumber(invertBits),
		"$bitOr":  combineBits(0, func(a, b int64) int64 { return a | b }),
		"$bitXor": combineBits(0, func(a, b int64) int64 { return a ^ b }),
	}
}

func checkHasBits(v value.Value) error {
	if !v.Is(value.Integers) {
		return fault.New(fault.TypeMismatch, "expected an int or a long, found %s", v.Describe())
	}
	return nil
}

func invertBits(v value.Value) (value.Value, error) {
	return arith.Integer(v.Kind(), ^v.Int64()), checkHasBits(v)
}

func combineBits(identity int64, combine func(a, b int64) int64) operator {
	return func(c call) (evaluator, error) {
		return func(doc value.Document) (value.Value, error) {
			bits, widest := identity, value.Int
			for _, arg := range c.args {
				v, err := arg(doc)
				if err != nil || v.IsNullish() {
					return value.OfNull(), err
				}
				if err := checkHasBits(v); err != nil {
					return c.fail(err)
				}
				bits, widest = combine(bits, v.Int64()), max(widest, v.Kind())
			}
			return arith.Integer(widest, bits), nil
		}, nil
	}
}
