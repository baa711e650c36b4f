package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeOutsideDomain     = 50989
	codeAtan2FirstNumber  = 51044
	codeAtan2SecondNumber = 51045
)

func trigonometryOperators() map[string]operator {
	one, minusOne := value.OfInt(1), value.OfInt(-1)
	finite := domain("a finite number", func(v value.Value) bool { return !v.IsInf() })
	unit := domain("a number from -1 to 1", func(v value.Value) bool {
		return value.Compare(v, minusOne) >= 0 && value.Compare(v, one) <= 0
	})
	fromOne := domain("a number of at least 1", func(v value.Value) bool { return value.Compare(v, one) >= 0 })
	return map[string]operator{
		"$acos":  unit(arith.Acos),
		"$acosh": fromOne(arith.Acosh),
		"$asin":  unit(arith.Asin),
		"$asinh": ofNumber(infallible(arith.Asinh)),
		"$atan":  ofNumber(infallible(arith.Atan)),
		"$atan2": ofNumbers(codeAtan2FirstNumber, codeAtan2SecondNumber, func(y, x value.Value) (value.Value, error) {
			return arith.Atan2(y, x), nil
		}),
		"$atanh":            unit(arith.Atanh),
		"$cos":              finite(arith.Cos),
		"$cosh":             ofNumber(infallible(arith.Cosh)),
		"$degreesToRadians": ofNumber(infallible(arith.Radians)),
		"$radiansToDegrees": ofNumber(infallible(arith.Degrees)),
		"$sin":              finite(arith.Sin),
		"$sinh":             ofNumber(infallible(arith.Sinh)),
		"$tan":              finite(arith.Tan),
		"$tanh":             ofNumber(infallible(arith.Tanh)),
	}
}

// domain makes operators of functions that take only some numbers. NaN passes through.
func domain(wanted string, holds func(value.Value) bool) func(func(value.Value) value.Value) operator {
	return func(apply func(value.Value) value.Value) operator {
		return ofNumber(func(v value.Value) (value.Value, error) {
			switch {
			case v.IsNaN():
				return v, nil
			case holds(v):
				return apply(v), nil
			}
			return v, fault.New(codeOutsideDomain, "expected %s, found %s", wanted, v)
		})
	}
}
