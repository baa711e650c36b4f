package arith

import "math"

// Go's math package is off by one unit in the last place or more where C's is exact,
// as in Log10(1000) and Pow(10, 308), and differs between processors. The functions
// here work with some 70 bits and round once.

// wide is the unevaluated sum of two doubles, of which low is the rounding error of high.
type wide struct{ high, low float64 }

var (
	wideLn2    = wide{math.Ln2, math.Ln2 - 0x1.62e42fefa39efp-1}
	wideLog10E = wide{math.Log10E, math.Log10E - 0x1.bcb7b1526e50ep-2}

	// The coefficients of the power series of e^x in x, and of atanh(x)/x in x².
	expSeries   = reciprocals(18, func(n, previous float64) float64 { return max(n*previous, 1) })
	atanhSeries = reciprocals(15, func(n, _ float64) float64 { return 2*n + 1 })
)

func reciprocals(count int, divisor func(n, previous float64) float64) []wide {
	series, d := make([]wide, count), 0.0
	for n := range series {
		d = divisor(float64(n), d)
		series[n] = wide{high: 1}.over(wide{high: d})
	}
	return series
}

func exactSum(a, b float64) wide {
	sum := a + b
	share := sum - a
	return wide{sum, (a - (sum - share)) + (b - share)}
}

func (a wide) plus(b wide) wide {
	sum := exactSum(a.high, b.high)
	return exactSum(sum.high, sum.low+a.low+b.low)
}

func (a wide) times(b wide) wide {
	product := float64(a.high * b.high)
	return exactSum(product, math.FMA(a.high, b.low, math.FMA(a.low, b.high, math.FMA(a.high, b.high, -product))))
}

func (a wide) over(b wide) wide {
	estimate := a.high / b.high
	return exactSum(estimate, a.plus(b.times(wide{high: -estimate})).high/b.high)
}

// polynomial sums a series. Only its first terms are large enough to need the low half.
func polynomial(series []wide, x wide) wide {
	const wideTerms = 5
	var sum wide
	for n := len(series) - 1; n >= wideTerms; n-- {
		sum.high = math.FMA(sum.high, x.high, series[n].high)
	}
	for n := wideTerms - 1; n >= 0; n-- {
		sum = sum.times(x).plus(series[n])
	}
	return sum
}

// wideLog takes a positive, finite x as m × 2^k, and ln m as 2 atanh((m-1)/(m+1)).
func wideLog(x float64) wide {
	m, k := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, k = 2*m, k-1
	}
	ratio := wide{high: m - 1}.over(exactSum(m, 1))
	half := ratio.times(polynomial(atanhSeries, ratio.times(ratio)))
	return wideLn2.times(wide{high: float64(k)}).plus(wide{2 * half.high, 2 * half.low})
}

// expLimit is beyond the logarithm of any double.
const expLimit = 750

func wideExp(x wide) float64 {
	k := math.RoundToEven(x.high / math.Ln2)
	return math.Ldexp(polynomial(expSeries, x.plus(wideLn2.times(wide{high: -k}))).high, int(k))
}

func isPositiveFinite(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

func expFloat(x float64) float64 {
	if math.Abs(x) < expLimit {
		return wideExp(wide{high: x})
	}
	return math.Exp(x)
}

func lnFloat(x float64) float64 {
	if isPositiveFinite(x) {
		return wideLog(x).high
	}
	return math.Log(x)
}

func log10Float(x float64) float64 {
	if isPositiveFinite(x) {
		return wideLog(x).times(wideLog10E).high
	}
	return math.Log(x)
}

func powFloat(x, y float64) float64 {
	switch {
	case y == 2:
		return x * x
	case !isPositiveFinite(math.Abs(x)) || !isPositiveFinite(math.Abs(y)) || x < 0 && y != math.Trunc(y):
		return math.Pow(x, y)
	case x < 0 && math.Mod(y, 2) != 0:
		return -powFloat(-x, y)
	}
	logarithm := wideLog(math.Abs(x))
	if estimate := logarithm.high * y; math.Abs(estimate) >= expLimit {
		return math.Exp(estimate)
	}
	if power, ok := wholePower(x, y); ok {
		return power
	}
	return wideExp(logarithm.times(wide{high: y}))
}

// wholePower multiplies out a small whole exponent. That is faster, and it is exact
// where the power lies halfway between two doubles, as 10^23 does.
func wholePower(x, y float64) (power float64, ok bool) {
	if size := math.Abs(x); y < 1 || y > 40 || y != math.Trunc(y) || size < 0x1p-20 || size > 0x1p24 {
		return 0, false
	}
	product, square := wide{high: 1}, wide{high: x}
	for n := int(y); n > 1; n >>= 1 {
		if n&1 == 1 {
			product = product.times(square)
		}
		square = square.times(square)
	}
	return product.times(square).high, true
}
