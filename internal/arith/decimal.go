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

// toDecimal34 converts a number with as many of a double's digits as a decimal holds.
func toDecimal34(v value.Value) *apd.Decimal {
	if v.Kind() == value.Double {
		v = Pack(v.BigDecimal())
	}
	return v.BigDecimal()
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
	trimZeros(result, a.Exponent-b.Exponent)
	return condition, err
}

func powerOfTen(n int32) *apd.BigInt {
	return new(apd.BigInt).Exp(apd.NewBigInt(10), apd.NewBigInt(int64(n)), nil)
}

// trimZeros drops trailing zeros until the exponent is the preferred one.
func trimZeros(d *apd.Decimal, preferred int32) {
	if d.IsZero() {
		d.Exponent = preferred
	}
	for ten := apd.NewBigInt(10); d.Exponent < preferred; d.Exponent++ {
		var shorter, digit apd.BigInt
		if shorter.QuoRem(&d.Coeff, ten, &digit); digit.Sign() != 0 {
			break
		}
		d.Coeff.Set(&shorter)
	}
}

// padZeros adds trailing zeros up to 34 digits.
func padZeros(d *apd.Decimal) {
	if lacking := int32(decimalDigits - d.NumDigits()); lacking > 0 && d.Form == apd.Finite {
		d.Coeff.Mul(&d.Coeff, powerOfTen(lacking))
		d.Exponent -= lacking
	}
}

// Pack rounds d, in place, to the nearest decimal128 and encodes it.
func Pack(d *apd.Decimal) value.Value {
	if d.Form != apd.Finite {
		return value.PackDecimal(d)
	}
	if d.IsZero() {
		d.Exponent = min(max(d.Exponent, minDecimalExponent), maxDecimalExponent)
	}
	// Rounding up can carry into a 35th digit, which a second pass drops.
	for d.NumDigits() > decimalDigits || d.Exponent < minDecimalExponent {
		quantize(d, max(d.Exponent+int32(d.NumDigits())-decimalDigits, minDecimalExponent), apd.RoundHalfEven)
	}
	if d.Exponent > maxDecimalExponent && !quantize(d, maxDecimalExponent, apd.RoundHalfEven) {
		d.Form = apd.Infinite
	}
	return value.PackDecimal(d)
}
