package arith

import (
	"math"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
)

func TestSeriesNeighbours(t *testing.T) {
	for _, c := range []struct {
		series          string
		below, v, above float64
	}{
		{"R5", 630, 1000, 1600},
		{"R10", 250, 300, 315},
		{"R20", 900, 950, 1000},
		{"R40", 315, 335, 355},
		{"R80", 975, 1000, 1030},
		{"1-2-5", 0.5, 1, 2},
		{"E6", 0.68, 0.8, 1},
		{"E12", 47, 50, 56},
		{"E24", 47, 50, 51},
		{"E48", 487, 500, 511},
		{"E96", 499, 500, 511},
		{"E192", 920, 925, 931},
		{"POWERSOF2", 0.125, 0.25, 0.5},
		{"POWERSOF2", 4, 8, 16},
		{"R5", 0, 0, 0},
		{"R5", math.Inf(1), math.Inf(1), math.Inf(1)},
	} {
		series, v := SeriesNamed(c.series), value.OfDouble(c.v)
		if below, above := series.Below(v), series.Above(v); below.Float64() != c.below || above.Float64() != c.above {
			t.Errorf("%s has %v between %s and %s, want %v and %v", c.series, c.v, below, above, c.below, c.above)
		}
	}
}

func TestSeriesEncloseExtremes(t *testing.T) {
	decimal, _ := ParseDecimal("12.5")
	for _, name := range SeriesNames() {
		for _, v := range []value.Value{value.OfDouble(math.SmallestNonzeroFloat64), value.OfDouble(1.7e308), value.OfLong(math.MaxInt64), decimal} {
			series := SeriesNamed(name)
			if below, above := series.Below(v), series.Above(v); value.Compare(below, v) >= 0 || value.Compare(above, v) <= 0 {
				t.Errorf("%s has %s between %s and %s", name, v, below, above)
			}
		}
	}
}
