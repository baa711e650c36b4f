package arith

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Sin returns the sine of a finite angle in radians.
func Sin(v value.Value) value.Value { return inexact(v, sinFloat, precisely(sinDecimal)) }

// Cos returns the cosine of a finite angle in radians.
func Cos(v value.Value) value.Value { return inexact(v, cosFloat, precisely(cosDecimal)) }

// Tan returns the tangent of a finite angle in radians.
func Tan(v value.Value) value.Value { return inexact(v, tanFloat, precisely(tanDecimal)) }

// Asin returns the inverse sine of a number from -1 to 1.
func Asin(v value.Value) value.Value { return inexact(v, asinFloat, precisely(asinDecimal)) }

// Acos returns the inverse cosine of a number from -1 to 1.
func Acos(v value.Value) value.Value { return inexact(v, acosFloat, precisely(acosDecimal)) }

// Atan returns the inverse tangent of a number.
func Atan(v value.Value) value.Value { return inexact(v, atanFloat, precisely(atanDecimal)) }

// Sinh returns the hyperbolic sine of a number.
func Sinh(v value.Value) value.Value { return inexact(v, sinhFloat, precisely(sinhDecimal)) }

// Cosh returns the hyperbolic cosine of a number.
func Cosh(v value.Value) value.Value { return inexact(v, coshFloat, precisely(coshDecimal)) }

// Tanh returns the hyperbolic tangent of a number.
func Tanh(v value.Value) value.Value { return inexact(v, math.Tanh, precisely(tanhDecimal)) }

// Asinh returns the inverse hyperbolic sine of a number.
func Asinh(v value.Value) value.Value { return inexact(v, math.Asinh, precisely(asinhDecimal)) }

// Acosh returns the inverse hyperbolic cosine of a number of at least 1.
func Acosh(v value.Value) value.Value { return inexact(v, math.Acosh, precisely(acoshDecimal)) }

// Atanh returns the inverse hyperbolic tangent of a number from -1 to 1.
func Atanh(v value.Value) value.Value { return inexact(v, math.Atanh, precisely(atanhDecimal)) }

// Atan2 returns the angle of the point (x, y).
func Atan2(y, x value.Value) value.Value {
	if Widest(y, x) != value.Decimal {
		return value.OfDouble(atan2Wide(wide{high: y.Float64()}, wide{high: x.Float64()}))
	}
	return Pack(atan2Decimal(ToDecimal(y), ToDecimal(x)))
}

// Radians converts an angle in degrees.
func Radians(v value.Value) value.Value {
	if v.Kind() == value.Decimal {
		return Multiply(v, Divide(Pack(decPi()), value.OfInt(180)))
	}
	return value.OfDouble(v.Float64() * (math.Pi / 180))
}

// Degrees converts an angle in radians.
func Degrees(v value.Value) value.Value {
	if v.Kind() == value.Decimal {
		return Multiply(v, Divide(value.OfInt(180), Pack(decPi())))
	}
	return value.OfDouble(v.Float64() * (180 / math.Pi))
}

// halfPi is the sum of three doubles, since an angle near a multiple of it cancels the first two.
var halfPi = [...]float64{0x1.921fb54442d18p0, 0x1.1a62633145c07p-54, -0x1.f1976b7ed8fbcp-110}

// The coefficients of the power series of sin(x)/x and of cos x, in -x².
var (
	sinSeries = reciprocals(11, func(n, previous float64) float64 { return max(2*n*(2*n+1)*previous, 1) })
	cosSeries = reciprocals(11, func(n, previous float64) float64 { return max(2*n*(2*n-1)*previous, 1) })
)

func (a wide) negated() wide { return wide{-a.high, -a.low} }

func wideSinCos(x float64) (sin, cos wide) {
	if x == 0 || math.IsNaN(x) || math.Abs(x) > 0x1p40 {
		return wide{high: math.Sin(x)}, wide{high: math.Cos(x)}
	}
	quarters, rest := math.RoundToEven(x/halfPi[0]), wide{high: x}
	for _, part := range halfPi {
		rest = rest.plus(wide{high: part}.times(wide{high: -quarters}))
	}
	square := rest.times(rest).negated()
	sin, cos = rest.times(polynomial(sinSeries, square)), polynomial(cosSeries, square)
	for range int64(quarters) & 3 {
		sin, cos = cos, sin.negated()
	}
	return sin, cos
}

func sinFloat(x float64) float64 {
	sin, _ := wideSinCos(x)
	return sin.high
}

func cosFloat(x float64) float64 {
	_, cos := wideSinCos(x)
	return cos.high
}

func tanFloat(x float64) float64 {
	sin, cos := wideSinCos(x)
	return math.Copysign(sin.over(cos).high, sin.high*cos.high)
}

// atan2Wide corrects Go's angle by the small angle that is left between it and the point.
func atan2Wide(y, x wide) float64 {
	angle := math.Copysign(math.Atan2(y.high, x.high), y.high)
	if size := math.Abs(x.high) + math.Abs(y.high); angle == 0 || math.Abs(y.high) < 0x1p-900 || size > 0x1p900 {
		return angle
	}
	sin, cos := wideSinCos(angle)
	return angle + y.times(cos).plus(x.times(sin).negated()).high/(x.high*cos.high+y.high*sin.high)
}

// otherLeg returns the square root of 1 - x².
func otherLeg(x float64) wide {
	square := exactSum(1, -x).times(exactSum(1, x))
	root := wide{high: math.Sqrt(square.high)}
	if root.high != 0 {
		root.low = square.plus(root.times(root).negated()).high / (2 * root.high)
	}
	return root
}

func asinFloat(x float64) float64 { return atan2Wide(wide{high: x}, otherLeg(x)) }
func acosFloat(x float64) float64 { return atan2Wide(otherLeg(x), wide{high: x}) }
func atanFloat(x float64) float64 { return atan2Wide(wide{high: x}, wide{high: 1}) }

// isSteep holds where e^-|x| is lost beside e^|x|. Go's functions overflow too early there.
func isSteep(x float64) bool { return math.Abs(x) > 22 && math.Abs(x) < expLimit }

func coshFloat(x float64) float64 {
	if isSteep(x) {
		return wideExp(wide{high: math.Abs(x)}.plus(wideLn2.negated()))
	}
	grown := expFloat(math.Abs(x))
	return grown/2 + 0.5/grown
}

func sinhFloat(x float64) float64 {
	if isSteep(x) {
		return math.Copysign(coshFloat(x), x)
	}
	return math.Sinh(x)
}
