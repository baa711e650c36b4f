package arith

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
)

// Ceil returns the least whole number that is not below v, in the kind of v.
func Ceil(v value.Value) value.Value { return toWhole(v, math.Ceil, apd.RoundCeiling) }

// Floor returns the greatest whole number that is not above v, in the kind of v.
func Floor(v value.Value) value.Value { return toWhole(v, math.Floor, apd.RoundFloor) }

func toWhole(v value.Value, ofDouble func(float64) float64, mode apd.Rounder) value.Value {
	switch v.Kind() {
	case value.Double:
		return value.OfDouble(ofDouble(v.Float64()))
	case value.Decimal:
		d := v.BigDecimal()
		if d.Form == apd.Infinite || !quantize(d, 0, mode) { // as IEEE 754 quantizes
			d.Form = apd.NaN
		}
		return Pack(d)
	}
	return v
}

// Round rounds to a number of decimal places, a half going to the even neighbour.
// It fails if an integer would leave the range of a long.
func Round(v value.Value, places int) (rounded value.Value, ok bool) {
	return toPlaces(v, places, math.RoundToEven, apd.RoundHalfEven)
}

// Trunc is [Round] towards zero.
func Trunc(v value.Value, places int) (truncated value.Value, ok bool) {
	return toPlaces(v, places, math.Trunc, apd.RoundDown)
}

func toPlaces(v value.Value, places int, ofDouble func(float64) float64, mode apd.Rounder) (value.Value, bool) {
	switch {
	case v.Is(value.Integers) && places >= 0, v.IsNaN(), v.IsInf():
		return v, true
	case v.Kind() == value.Double:
		if f, ok := scaledRound(v.Float64(), places, ofDouble); ok {
			return value.OfDouble(f), true
		}
	}
	d := toDecimal34(v)
	if !quantize(d, int32(-places), mode) {
		padZeros(d)
	}
	switch v.Kind() {
	case value.Decimal:
		return Pack(d), true
	case value.Double:
		return value.OfDouble(Pack(d).Float64()), true
	}
	n, err := d.Int64()
	return Integer(v.Kind(), n), err == nil
}

// scaledRound rounds in binary where that is sure to give the answer of decimal arithmetic.
func scaledRound(f float64, places int, toWhole func(float64) float64) (rounded float64, ok bool) {
	const exactPlaces = 15
	if places == 0 {
		return toWhole(f), true
	}
	if places < 0 || places > exactPlaces {
		return 0, false
	}
	scale := math.Pow10(places)
	scaled := float64(f * scale)
	if math.Abs(scaled) >= 1<<50 {
		return 0, false
	}
	// If the product was rounded onto a whole number or a half, step back to its true side.
	if lost := math.FMA(f, scale, -scaled); lost != 0 && 2*scaled == math.Trunc(2*scaled) {
		scaled += math.Copysign(0.25, lost)
	}
	return toWhole(scaled) / scale, true
}

// quantize gives a finite d the exponent, unless that would take more than 34 digits.
func quantize(d *apd.Decimal, exponent int32, mode apd.Rounder) bool {
	switch {
	case d.Form != apd.Finite:
		return true
	case d.IsZero():
	case d.Exponent >= exponent:
		if d.NumDigits()+int64(d.Exponent-exponent) > decimalDigits {
			return false
		}
		d.Coeff.Mul(&d.Coeff, powerOfTen(d.Exponent-exponent))
	default:
		var rest apd.BigInt
		unit := powerOfTen(exponent - d.Exponent)
		d.Coeff.QuoRem(&d.Coeff, unit, &rest)
		if rest.Sign() != 0 && mode.ShouldAddOne(&d.Coeff, d.Negative, rest.Lsh(&rest, 1).Cmp(unit)) {
			d.Coeff.Add(&d.Coeff, apd.NewBigInt(1))
		}
	}
	d.Exponent = exponent
	return true
}

// Nearest returns the long closest to a number, if there is one. As in MongoDB's
// date arithmetic, a half goes away from zero in a double and to even in a decimal.
func Nearest(v value.Value) (n int64, ok bool) {
	return toWhole(v, math.Round, apd.RoundHalfEven).Truncated()
}
