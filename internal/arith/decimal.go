package arith

import (
	"math"
	"strconv"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
)

// The limits of IEEE 754 decimal128.
const (
	decimalDigits      = 34
	maxDecimalExponent = 6111
	minDecimalExponent = -6176
)

// decimal128 traps nothing: an overflow gives an infinity and a bad operation NaN.
var decimal128 = &apd.Context{
	Precision:   decimalDigits,
	MaxExponent: maxDecimalExponent + decimalDigits - 1,
	MinExponent: minDecimalExponent + decimalDigits - 1,
	Rounding:    apd.RoundHalfEven,
}

// ToDecimal converts a number as MongoDB's operators do: a double to 15 digits.
func ToDecimal(v value.Value) *apd.Decimal {
	f := v.Float64()
	if v.Kind() != value.Double || f == 0 || math.IsInf(f, 0) || math.IsNaN(f) {
		return v.BigDecimal()
	}
	d, _, _ := apd.NewFromString(strconv.FormatFloat(f, 'e', 14, 64)) // always a valid number
	return d
}

func inDecimal(operation func(result, a, b *apd.Decimal) (apd.Condition, error), a, b value.Value) value.Value {
	var result apd.Decimal
	if _, err := operation(&result, ToDecimal(a), ToDecimal(b)); err != nil {
		result.Form = apd.NaN
	}
	return Pack(&result)
}

// quotient drops the trailing zeros of an exact result, as far as IEEE 754 does.
func quotient(result, a, b *apd.Decimal) (apd.Condition, error) {
	condition, err := decimal128.Quo(result, a, b)
	if result.Form != apd.Finite || condition.Inexact() || b.Form != apd.Finite {
		return condition, err
	}
	ten := apd.NewBigInt(10)
	for preferred := a.Exponent - b.Exponent; result.Exponent < preferred; result.Exponent++ {
		var shorter, digit apd.BigInt
		if shorter.QuoRem(&result.Coeff, ten, &digit); digit.Sign() != 0 {
			break
		}
		result.Coeff.Set(&shorter)
	}
	return condition, err
}

// Pack encodes a decimal of at most 34 digits, moving an exponent that is out of range
// into the coefficient.
func Pack(d *apd.Decimal) value.Value {
	if d.Form == apd.Finite && d.Exponent > maxDecimalExponent {
		var scale apd.BigInt
		scale.Exp(apd.NewBigInt(10), apd.NewBigInt(int64(d.Exponent-maxDecimalExponent)), nil)
		d.Coeff.Mul(&d.Coeff, &scale)
		d.Exponent = maxDecimalExponent
	}
	d.Exponent = max(d.Exponent, minDecimalExponent)
	return value.PackDecimal(d)
}
