package arith

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
)

// Sign returns -1, 0 or 1 for a number, and 1 for NaN.
func Sign(v value.Value) int {
	if v.Kind() == value.Decimal && !v.IsNaN() {
		return v.BigDecimal().Sign()
	}
	switch f := v.Float64(); {
	case f < 0:
		return -1
	case f == 0:
		return 0
	}
	return 1
}

// Abs returns |v|, unless v is the least long, which has no opposite.
func Abs(v value.Value) (size value.Value, ok bool) {
	switch v.Kind() {
	case value.Double:
		return value.OfDouble(math.Abs(v.Float64())), true
	case value.Decimal:
		d := v.BigDecimal()
		return Pack(d.Abs(d)), true
	}
	n := v.Int64()
	return Integer(v.Kind(), max(n, -n)), n != math.MinInt64
}

// Mod returns the remainder of a ÷ b, with the sign of a. The caller refuses a zero divisor.
func Mod(a, b value.Value) value.Value {
	switch kind := Widest(a, b); kind {
	case value.Decimal:
		return inDecimal(remainder, a, b)
	case value.Double:
		return value.OfDouble(math.Mod(a.Float64(), b.Float64()))
	default:
		return Integer(kind, a.Int64()%b.Int64())
	}
}

// Sqrt returns the square root as a double or a decimal.
func Sqrt(v value.Value) value.Value { return inexact(v, math.Sqrt, sqrtDecimal) }

// Exp returns e^v as a double or a decimal.
func Exp(v value.Value) value.Value { return inexact(v, expFloat, expDecimal) }

// Ln returns the natural logarithm as a double or a decimal.
func Ln(v value.Value) value.Value { return inexact(v, lnFloat, lnDecimal) }

// Log10 returns the common logarithm as a double or a decimal.
func Log10(v value.Value) value.Value { return inexact(v, log10Float, log10Decimal) }

// Log returns the logarithm to a base as a double or a decimal.
func Log(v, base value.Value) value.Value {
	if Widest(v, base) == value.Decimal {
		return inDecimal(logDecimal, v, base)
	}
	return value.OfDouble(lnFloat(v.Float64()) / lnFloat(base.Float64()))
}

// Pow returns base^exponent, as an integer if both are and the result is one that fits.
func Pow(base, exponent value.Value) value.Value {
	switch kind := Widest(base, exponent); kind {
	case value.Decimal:
		// MongoDB adds the least zero, which gives the power all 34 digits.
		return Add(inDecimal(powDecimal, base, exponent), Pack(apd.New(0, minDecimalExponent)))
	case value.Int, value.Long:
		if power, ok := powInt64(base.Int64(), exponent.Int64()); ok {
			return Integer(kind, power)
		}
	}
	return value.OfDouble(powFloat(base.Float64(), exponent.Float64()))
}

func powInt64(base, exponent int64) (power int64, ok bool) {
	switch {
	case exponent == 0 || base == -1 && exponent%2 == 0:
		return 1, true
	case base == 1 || base == -1 || base == 0 && exponent > 0:
		return base, true
	}
	// Any other base overflows within 64 steps.
	for power, ok = base, exponent > 0; ok && exponent > 1; exponent-- {
		power, ok = multiplyInt64(power, base)
	}
	return power, ok
}
