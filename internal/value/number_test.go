package value_test

import (
	"math"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"
)

func TestWholeNumbers(t *testing.T) {
	for _, c := range []struct {
		number               any
		truncated            int64
		fits, whole, whole32 bool
	}{
		{-3, -3, true, true, true},
		{int64(1 << 31), 1 << 31, true, true, false},
		{-2.9, -2, true, false, false},
		{float64(math.MinInt64), math.MinInt64, true, true, false},
		{decimal("-2.9"), -2, true, false, false},
		{decimal("1.20E+2"), 120, true, true, true},
		{decimal("0E+6111"), 0, true, true, true},
		{decimal("1E-6176"), 0, true, false, false},
		{decimal("9223372036854775807.5"), math.MaxInt64, true, false, false},
		{decimal("-9223372036854775808"), math.MinInt64, true, true, false},
		{number: float64(1 << 63)},
		{number: math.NaN()},
		{number: decimal("9223372036854775808")},
		{number: decimal("1E+6111")},
		{number: decimal("Infinity")},
		{number: "1"},
		{number: true},
	} {
		v := of(c.number)
		if n, ok := v.Truncated(); ok != c.fits || ok && n != c.truncated {
			t.Errorf("%s: Truncated gave %d, %t", v.Describe(), n, ok)
		}
		if n, ok := v.Integral(); ok != c.whole || ok && n != c.truncated {
			t.Errorf("%s: Integral gave %d, %t", v.Describe(), n, ok)
		}
		if n, ok := v.Integral32(); ok != c.whole32 || ok && int64(n) != c.truncated {
			t.Errorf("%s: Integral32 gave %d, %t", v.Describe(), n, ok)
		}
	}
}

func TestDecimalAsDouble(t *testing.T) {
	for text, want := range map[string]float64{
		"0.1": 0.1, "-0": math.Copysign(0, -1), "1E+400": math.Inf(1), "-Infinity": math.Inf(-1), "1E-400": 0, "NaN": math.NaN(),
	} {
		checkSame(t, value.OfDouble(of(decimal(text)).Float64()), want)
	}
}

func TestBigDecimalIsExact(t *testing.T) {
	const exponentZero = 6176 << 49
	for want, x := range map[string]any{
		"0.1000000000000000055511151231257827021181583404541015625": 0.1,
		"-9223372036854775808":                 int64(math.MinInt64),
		"-9.999999999999999999999999999999999": decimal("-9.999999999999999999999999999999999"),
		"1.50":                                 decimal("1.50"),
		"-Infinity":                            math.Inf(-1),
		// IEEE 754 reads a coefficient of more than 34 digits as zero, in either of its forms.
		"0":  bson.NewDecimal128(exponentZero|(1<<49-1), 0),
		"-0": bson.NewDecimal128(7<<61|exponentZero>>2, 1),
	} {
		if got := of(x).BigDecimal().String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPackDecimalInvertsBigDecimal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, v := range rapid.SliceOfN(arbitrary.Number(), 10, 10).Draw(t, "numbers") {
			if v.Kind() == value.Double {
				continue // its exact form can pass 34 digits
			}
			if got, want := value.PackDecimal(v.BigDecimal()).Decimal128(), decimal(v.String()); got != want {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
	})
}
