package arith_test

import (
	"math"
	"testing"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/value"
)

func TestSumTotal(t *testing.T) {
	long, double := value.OfLong, value.OfDouble
	for name, test := range map[string]struct {
		terms []value.Value
		want  value.Value
	}{
		"no numbers":         {[]value.Value{value.OfString("1"), {}}, value.OfInt(0)},
		"ints that return":   {[]value.Value{value.OfInt(math.MaxInt32), value.OfInt(1), value.OfInt(-2)}, value.OfInt(math.MaxInt32 - 1)},
		"longs that return":  {[]value.Value{long(math.MinInt64), long(-1), long(2)}, long(math.MinInt64 + 1)},
		"below any long":     {[]value.Value{long(math.MinInt64), long(math.MinInt64), long(math.MinInt64)}, double(-0x3p63)},
		"long less a double": {[]value.Value{long(-1<<60 - 1), double(0x1p60)}, double(-1)},
		"compensated":        {[]value.Value{double(1e16), double(1), double(1)}, double(1e16 + 2)},
		"infinite":           {[]value.Value{double(math.Inf(1)), double(1)}, double(math.Inf(1))},
		"opposed infinities": {[]value.Value{double(math.Inf(1)), double(math.Inf(-1))}, double(math.NaN())},
	} {
		var sum arith.Sum
		for _, term := range test.terms {
			sum.Add(term)
		}
		if got := sum.Total(); got.Kind() != test.want.Kind() || !value.Equal(got, test.want) {
			t.Errorf("%s: got %s, want %s", name, got.Describe(), test.want.Describe())
		}
	}
}
