package arith

import (
	"math/big"
	"sync"

	"github.com/cockroachdb/apd/v3"
)

// precisely adapts a function that never sees NaN. Its result is inexact, and so has every digit, unless it is 0.
func precisely(apply func(x *apd.Decimal) *apd.Decimal) decimalFunction {
	return func(result, x *apd.Decimal) (apd.Condition, error) {
		if result.Set(x); x.Form == apd.NaN {
			return 0, nil
		}
		if result.Set(apply(x)); result.IsZero() {
			result.Exponent = 0
		} else if !x.IsZero() {
			padZeros(result)
		}
		return 0, nil
	}
}

// stepOf makes a formula's step of an operation. A failure gives NaN, which the later steps pass on.
func stepOf(operation func(result, a, b *apd.Decimal) (apd.Condition, error)) func(a, b *apd.Decimal) *apd.Decimal {
	return func(a, b *apd.Decimal) *apd.Decimal {
		result := new(apd.Decimal)
		if _, err := operation(result, a, b); err != nil {
			result.Form = apd.NaN
		}
		return result
	}
}

func functionStep(function decimalFunction) func(x *apd.Decimal) *apd.Decimal {
	step := stepOf(func(result, x, _ *apd.Decimal) (apd.Condition, error) { return function(result, x) })
	return func(x *apd.Decimal) *apd.Decimal { return step(x, nil) }
}

var (
	decAdd, decSub = stepOf(working.Add), stepOf(working.Sub)
	decMul, decQuo = stepOf(working.Mul), stepOf(working.Quo)
	decSqrt, decLn = functionStep(working.Sqrt), functionStep(working.Ln)
	decExp         = functionStep(preciseExp)
	decOne, decTwo = apd.New(1, 0), apd.New(2, 0)
)

func decAbs(x *apd.Decimal) *apd.Decimal { return new(apd.Decimal).Abs(x) }
func decNeg(x *apd.Decimal) *apd.Decimal { return new(apd.Decimal).Neg(x) }

func signedLike(sign, x *apd.Decimal) *apd.Decimal {
	signed := decAbs(x)
	signed.Negative = sign.Negative
	return signed
}

// leadingPower returns the power of ten just above a finite number.
func leadingPower(x *apd.Decimal) int32 { return x.Exponent + int32(x.NumDigits()) }

// isTiny holds where x² is lost beside 1, so that each odd function here gives x itself.
func isTiny(x *apd.Decimal) bool {
	return x.Form == apd.Finite && (x.IsZero() || leadingPower(x) < -decimalDigits/2-2)
}

// longPi has the digits to reduce the largest decimal. It is 16 atan(1/5) - 4 atan(1/239).
var longPi = sync.OnceValue(func() *apd.Decimal {
	const places = maxDecimalExponent + 8*decimalDigits
	sum := new(big.Int)
	for _, part := range []struct{ factor, inverse int64 }{{16, 5}, {-4, 239}} {
		power := new(big.Int).Mul(powerOfTen(places).MathBigInt(), big.NewInt(part.factor))
		power.Quo(power, big.NewInt(part.inverse))
		for n := int64(1); power.Sign() != 0; n += 2 {
			sum.Add(sum, new(big.Int).Quo(power, big.NewInt(n)))
			power.Quo(power, big.NewInt(-part.inverse*part.inverse))
		}
	}
	return apd.NewWithBigInt(new(apd.BigInt).SetMathBigInt(sum), -places)
})

var workingPi = sync.OnceValue(func() *apd.Decimal { return functionStep(working.Round)(longPi()) })

func decPi() *apd.Decimal { return new(apd.Decimal).Set(workingPi()) }

// sumSeries adds terms, each of which is the one before times ratio(n), until they no longer count.
func sumSeries(term *apd.Decimal, ratio func(n int64) *apd.Decimal) *apd.Decimal {
	sum := term
	for n := int64(1); !term.IsZero() && term.Form == apd.Finite && leadingPower(sum)-leadingPower(term) < int32(working.Precision); n++ {
		term = decMul(term, ratio(n))
		sum = decAdd(sum, term)
	}
	return sum
}

func sinCosDecimal(x *apd.Decimal) (sin, cos *apd.Decimal) {
	if isTiny(x) {
		return x, decOne
	}
	long := working.WithPrecision(2*working.Precision + uint32(max(leadingPower(x), 0)))
	quarter := stepOf(long.Quo)(longPi(), decTwo)
	quarters := functionStep(long.RoundToIntegralValue)(stepOf(long.Quo)(x, quarter))
	rest := decSub(x, stepOf(long.Mul)(quarters, quarter))
	square := decNeg(decMul(rest, rest))
	sin = sumSeries(rest, func(n int64) *apd.Decimal { return decQuo(square, apd.New(2*n*(2*n+1), 0)) })
	cos = sumSeries(decOne, func(n int64) *apd.Decimal { return decQuo(square, apd.New(2*n*(2*n-1), 0)) })
	turns, _ := stepOf(long.Rem)(quarters, apd.New(4, 0)).Int64() // always from -3 to 3
	for range turns & 3 {
		sin, cos = cos, decNeg(sin)
	}
	return sin, cos
}

func sinDecimal(x *apd.Decimal) *apd.Decimal {
	sin, _ := sinCosDecimal(x)
	return sin
}

func cosDecimal(x *apd.Decimal) *apd.Decimal {
	_, cos := sinCosDecimal(x)
	return cos
}

func tanDecimal(x *apd.Decimal) *apd.Decimal { return decQuo(sinCosDecimal(x)) }

func atanDecimal(x *apd.Decimal) *apd.Decimal {
	switch {
	case isTiny(x):
		return x
	case x.Form == apd.Infinite:
		return signedLike(x, decQuo(decPi(), decTwo))
	case decAbs(x).Cmp(decOne) > 0:
		return signedLike(x, decSub(decQuo(decPi(), decTwo), atanDecimal(decQuo(decOne, decAbs(x)))))
	case leadingPower(x) >= 0: // halving the angle shortens the series
		return decMul(decTwo, atanDecimal(decQuo(x, decAdd(decOne, decSqrt(decAdd(decOne, decMul(x, x)))))))
	}
	square := decMul(x, x)
	return sumSeries(x, func(n int64) *apd.Decimal { return decQuo(decMul(square, apd.New(1-2*n, 0)), apd.New(2*n+1, 0)) })
}

func atan2Decimal(y, x *apd.Decimal) *apd.Decimal {
	var angle *apd.Decimal
	switch {
	case y.Form == apd.NaN || x.Form == apd.NaN:
		return &apd.Decimal{Form: apd.NaN}
	case y.IsZero() || y.Form == apd.Finite && x.Form == apd.Infinite:
		angle = apd.New(0, 0)
	case x.Form == apd.Infinite:
		angle = atanDecimal(decOne)
	default:
		angle = atanDecimal(decAbs(decQuo(y, x)))
	}
	if x.Negative {
		angle = decSub(decPi(), angle)
	}
	return signedLike(y, angle)
}

func otherLegDecimal(x *apd.Decimal) *apd.Decimal {
	return decSqrt(decMul(decSub(decOne, x), decAdd(decOne, x)))
}

func asinDecimal(x *apd.Decimal) *apd.Decimal { return atan2Decimal(x, otherLegDecimal(x)) }
func acosDecimal(x *apd.Decimal) *apd.Decimal { return atan2Decimal(otherLegDecimal(x), x) }

func sinhDecimal(x *apd.Decimal) *apd.Decimal {
	if isTiny(x) {
		return x
	}
	return decQuo(decSub(decExp(x), decExp(decNeg(x))), decTwo)
}

func coshDecimal(x *apd.Decimal) *apd.Decimal {
	if isTiny(x) {
		return decOne
	}
	return decQuo(decAdd(decExp(x), decExp(decNeg(x))), decTwo)
}

func tanhDecimal(x *apd.Decimal) *apd.Decimal {
	if decAbs(x).Cmp(apd.New(100, 0)) > 0 {
		return signedLike(x, decOne)
	}
	return decQuo(sinhDecimal(x), coshDecimal(x))
}

func asinhDecimal(x *apd.Decimal) *apd.Decimal {
	if isTiny(x) || x.Form == apd.Infinite {
		return x
	}
	return signedLike(x, decLn(decAdd(decAbs(x), decSqrt(decAdd(decMul(x, x), decOne)))))
}

func acoshDecimal(x *apd.Decimal) *apd.Decimal {
	if x.Form == apd.Infinite {
		return x
	}
	return decLn(decAdd(x, decSqrt(decSub(decMul(x, x), decOne))))
}

func atanhDecimal(x *apd.Decimal) *apd.Decimal {
	if isTiny(x) {
		return x
	}
	size := decAbs(x)
	return signedLike(x, decQuo(decLn(decQuo(decAdd(decOne, size), decSub(decOne, size))), decTwo))
}
