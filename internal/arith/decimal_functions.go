package arith

import (
	"math"
	"math/big"
	"sync"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
)

// working has digits and range to spare, for a result that is then rounded to decimal128.
var working = &apd.Context{
	Precision:   2*decimalDigits + 4,
	MaxExponent: apd.MaxExponent,
	MinExponent: apd.MinExponent,
	Rounding:    apd.RoundHalfEven,
}

type decimalFunction func(result, x *apd.Decimal) (apd.Condition, error)

func inexact(v value.Value, ofDouble func(float64) float64, ofDecimal decimalFunction) value.Value {
	if v.Kind() != value.Decimal {
		return value.OfDouble(ofDouble(v.Float64()))
	}
	var result apd.Decimal
	if _, err := ofDecimal(&result, v.BigDecimal()); err != nil {
		result.Form = apd.NaN
	}
	return Pack(&result)
}

// remainder is exact however large the quotient is.
func remainder(result, a, b *apd.Decimal) (apd.Condition, error) {
	return working.WithPrecision(maxDecimalExponent-minDecimalExponent+2*decimalDigits).Rem(result, a, b)
}

func sqrtDecimal(result, x *apd.Decimal) (apd.Condition, error) {
	preferred := x.Exponent >> 1
	if x.IsZero() {
		result.Set(x).Exponent = preferred
		return 0, nil
	}
	if x.Form != apd.Finite || x.Negative {
		return decimal128.Sqrt(result, x)
	}
	// The whole root of a coefficient this long has more digits than are kept.
	result.Exponent = preferred - decimalDigits - 1
	var scaled, square apd.BigInt
	scaled.Mul(&x.Coeff, powerOfTen(x.Exponent-2*result.Exponent))
	result.Coeff.Sqrt(&scaled)
	if square.Mul(&result.Coeff, &result.Coeff).Cmp(&scaled) == 0 {
		trimZeros(result, preferred)
		return 0, nil
	}
	// A last digit that is not zero stands for the rest, so that it never looks like a tie.
	result.Coeff.Mul(&result.Coeff, powerOfTen(1)).Add(&result.Coeff, apd.NewBigInt(1))
	result.Exponent--
	return decimal128.Round(result, result)
}

// throughBinary rounds d to the 113 bits of a quadruple, where MongoDB's library computes
// exponentials and logarithms. That decides the last digit, and which results are whole.
func throughBinary(d *apd.Decimal) *apd.Decimal {
	const quadrupleBits = 113
	if d.Form != apd.Finite {
		return d
	}
	exact, _ := new(big.Rat).SetString(d.String()) // always a valid number
	rounded, _ := new(big.Float).SetPrec(quadrupleBits).SetRat(exact).Rat(nil)
	// n / 2^k has k decimal places.
	places := int64(rounded.Denom().BitLen() - 1)
	scale := new(big.Int).Exp(big.NewInt(5), big.NewInt(places), nil)
	d.Coeff.SetMathBigInt(scale.Abs(scale.Mul(scale, rounded.Num())))
	d.Exponent = int32(-places)
	return d
}

// decimalExpLimit is beyond the logarithm of any decimal.
const decimalExpLimit = 14300

func expDecimal(result, x *apd.Decimal) (apd.Condition, error) {
	if x.Form != apd.Finite {
		return preciseExp(result, x)
	}
	// The library takes e^x as e^high × (1 + low), where high is the nearest quadruple.
	high := throughBinary(new(apd.Decimal).Set(x))
	if condition, err := preciseExp(result, high); err != nil || result.Form != apd.Finite || result.IsZero() {
		return condition, err
	}
	steps := apd.MakeErrDecimal(working)
	var correction apd.Decimal
	steps.Sub(&correction, x, high)
	steps.Mul(&correction, &correction, throughBinary(result))
	throughBinary(steps.Add(result, result, &correction))
	return steps.Flags, steps.Err()
}

func preciseExp(result, x *apd.Decimal) (apd.Condition, error) {
	estimate, _ := x.Float64() // an infinity if out of range, and that is wanted
	switch {
	case x.Form != apd.Finite:
		return decimal128.Exp(result, x)
	case estimate > decimalExpLimit:
		result.Form = apd.Infinite
		return 0, nil
	case estimate < -decimalExpLimit:
		result.SetFinite(0, minDecimalExponent)
		return 0, nil
	}
	// e^x is 10^k × e^(x - k ln 10), which keeps the series short.
	k := int64(estimate / math.Ln10)
	steps := apd.MakeErrDecimal(working)
	var rest apd.Decimal
	steps.Mul(&rest, ln10(), apd.New(k, 0))
	steps.Sub(&rest, x, &rest)
	steps.Exp(result, &rest)
	result.Exponent += int32(k)
	return steps.Flags, steps.Err()
}

var ln10 = sync.OnceValue(func() *apd.Decimal {
	steps := apd.MakeErrDecimal(working)
	return steps.Ln(new(apd.Decimal), apd.New(10, 0))
})

// quadrupleLn rounds where the library does: the argument, the logarithm, and near 1
// the logarithm again, once it has made up for what the argument lost.
func quadrupleLn(steps *apd.ErrDecimal, result, x *apd.Decimal) {
	high := throughBinary(new(apd.Decimal).Set(x))
	throughBinary(steps.Ln(result, high))
	if high.Cmp(apd.New(5, -1)) > 0 && high.Cmp(apd.New(15, -1)) < 0 {
		var lost apd.Decimal
		throughBinary(steps.Sub(&lost, x, apd.New(1, 0)))
		steps.Add(&lost, &lost, apd.New(1, 0))
		steps.Quo(&lost, steps.Sub(&lost, &lost, high), high)
		throughBinary(steps.Add(result, result, &lost))
	}
}

func lnDecimal(result, x *apd.Decimal) (apd.Condition, error) {
	if x.Form != apd.Finite || x.Sign() <= 0 {
		return decimal128.Ln(result, x)
	}
	steps := apd.MakeErrDecimal(working)
	quadrupleLn(&steps, result, x)
	result.Set(Pack(result).BigDecimal())
	return steps.Flags, steps.Err()
}

func log10Decimal(result, x *apd.Decimal) (apd.Condition, error) {
	const quadrupleRange = 4464 // a power of ten that the library first takes out
	if x.Form != apd.Finite || x.Sign() <= 0 {
		return decimal128.Log10(result, x)
	}
	scale := int32(0)
	if x.Cmp(apd.New(1, quadrupleRange)) > 0 {
		scale = quadrupleRange
	} else if x.Cmp(apd.New(1, -quadrupleRange)) < 0 {
		scale = -quadrupleRange
	}
	steps := apd.MakeErrDecimal(working)
	quadrupleLn(&steps, result, apd.NewWithBigInt(&x.Coeff, x.Exponent-scale))
	log10E := throughBinary(steps.Quo(new(apd.Decimal), apd.New(1, 0), ln10()))
	throughBinary(steps.Mul(result, result, log10E))
	throughBinary(steps.Add(result, result, apd.New(int64(scale), 0)))
	return steps.Flags, steps.Err()
}

func logDecimal(result, x, base *apd.Decimal) (apd.Condition, error) {
	var numerator, denominator apd.Decimal
	if condition, err := lnDecimal(&numerator, x); err != nil {
		return condition, err
	}
	if condition, err := lnDecimal(&denominator, base); err != nil {
		return condition, err
	}
	return quotient(result, &numerator, &denominator)
}

func powDecimal(result, x, y *apd.Decimal) (apd.Condition, error) {
	one := apd.New(1, 0)
	size := new(apd.Decimal).Abs(x)
	isUnit := x.Form == apd.Finite && size.Cmp(one) == 0
	whole, odd := parity(y)
	var condition apd.Condition
	var err error
	switch {
	case y.IsZero() || isUnit && (!x.Negative || whole || y.Form == apd.Infinite):
		result.Set(one)
	case x.Form == apd.NaN || y.Form == apd.NaN || x.Form == apd.Finite && x.Sign() < 0 && y.Form == apd.Finite && !whole:
		result.Form = apd.NaN
	case x.IsZero() || x.Form == apd.Infinite || y.Form == apd.Infinite:
		if (size.Cmp(one) > 0) != y.Negative {
			result.Form = apd.Infinite
		}
	default:
		condition, err = positivePower(result, size, y)
	}
	result.Negative = x.Negative && odd
	return condition, err
}

func positivePower(result, x, y *apd.Decimal) (apd.Condition, error) {
	steps := apd.MakeErrDecimal(working)
	var logarithm apd.Decimal
	steps.Ln(&logarithm, x)
	steps.Mul(&logarithm, &logarithm, y)
	if err := steps.Err(); err != nil {
		return steps.Flags, err
	}
	// The library overflows if the logarithm, rounded to a decimal, is too large.
	limit := steps.Mul(new(apd.Decimal), ln10(), apd.New(maxDecimalExponent+decimalDigits, 0))
	if Pack(new(apd.Decimal).Set(&logarithm)).BigDecimal().Cmp(limit) >= 0 {
		result.Form = apd.Infinite
		return 0, nil
	}
	return preciseExp(result, &logarithm)
}

func parity(d *apd.Decimal) (whole, odd bool) {
	if d.Form != apd.Finite {
		return false, false
	}
	reduced, _ := new(apd.Decimal).Reduce(d)
	return reduced.Exponent >= 0, reduced.Exponent == 0 && reduced.Coeff.Bit(0) == 1
}
