package arith

import (
	"math"
	"math/bits"
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Series is an endless series of preferred numbers, such as 1, 2, 5, 10, 20 and so on.
type Series struct {
	name   string
	decade []float64 // repeated at every power of ten; nil for the powers of two
}

var (
	r20 = []float64{100, 112, 125, 140, 160, 180, 200, 224, 250, 280, 315, 355, 400, 450, 500, 560, 630, 710, 800, 900}
	e24 = []float64{10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91}

	// Unlike ISO 3, MongoDB has no 335 in R40, and in R80 only the numbers that are new to it.
	newInR40 = []float64{106, 118, 132, 150, 170, 190, 212, 236, 265, 300, 375, 425, 475, 530, 600, 670, 750, 850, 950}
	newInR80 = []float64{
		103, 109, 115, 122, 128, 136, 145, 155, 165, 175, 185, 195, 206, 218, 230, 243, 258, 272, 290, 307,
		325, 345, 365, 387, 412, 437, 462, 487, 515, 545, 575, 615, 650, 690, 730, 775, 825, 875, 925, 975,
	}

	allSeries = []Series{
		{"R5", []float64{10, 16, 25, 40, 63}},
		{"R10", every(2, r20)},
		{"R20", r20},
		{"R40", slices.Sorted(slices.Values(slices.Concat(r20, newInR40)))},
		{"R80", newInR80},
		{"1-2-5", []float64{10, 20, 50}},
		{"E6", every(4, e24)},
		{"E12", every(2, e24)},
		{"E24", e24},
		{"E48", every(4, e192())},
		{"E96", every(2, e192())},
		{"E192", e192()},
		{"POWERSOF2", nil},
	}
)

func e192() []float64 {
	decade := make([]float64, 192)
	for i := range decade {
		decade[i] = math.Round(100 * math.Pow(10, float64(i)/192))
	}
	decade[185] = 920 // where IEC 60063 departs from the formula
	return decade
}

func every(nth int, decade []float64) (kept []float64) {
	for run := range slices.Chunk(decade, nth) {
		kept = append(kept, run[0])
	}
	return kept
}

// SeriesNames lists the granularities of $bucketAuto.
func SeriesNames() (names []string) {
	for _, series := range allSeries {
		names = append(names, series.name)
	}
	return names
}

// SeriesNamed returns the series of that name, or nil.
func SeriesNamed(name string) *Series {
	if i := slices.Index(SeriesNames(), name); i >= 0 {
		return &allSeries[i]
	}
	return nil
}

// Above returns the first number of the series that is above v, which is not negative.
// Zero and infinity stay as they are.
func (s *Series) Above(v value.Value) value.Value {
	switch {
	case v.Float64() == 0 || v.IsInf():
		return v
	case s.decade == nil:
		floor, _ := log2Bounds(v)
		return powerOfTwo(floor+1, v)
	}
	// The scale moves a step at a time, to gather the same rounding errors as in MongoDB.
	scale, last := unitLike(v), s.decade[len(s.decade)-1]
	for compareScaled(v, last, scale) >= 0 {
		scale = Multiply(scale, ten)
	}
	for compareScaled(v, last, Divide(scale, ten)) < 0 {
		scale = Divide(scale, ten)
	}
	i := slices.IndexFunc(s.decade, func(number float64) bool { return compareScaled(v, number, scale) < 0 })
	return Multiply(value.OfDouble(s.decade[i]), scale)
}

// Below returns the last number of the series that is below v, which is not negative.
// Zero and infinity stay as they are.
func (s *Series) Below(v value.Value) value.Value {
	switch {
	case v.Float64() == 0 || v.IsInf():
		return v
	case s.decade == nil:
		_, ceiling := log2Bounds(v)
		return powerOfTwo(ceiling-1, v)
	}
	scale, first := unitLike(v), s.decade[0]
	for compareScaled(v, first, Multiply(scale, ten)) > 0 {
		scale = Multiply(scale, ten)
	}
	for compareScaled(v, first, scale) <= 0 {
		scale = Divide(scale, ten)
	}
	i := len(s.decade) - 1
	for compareScaled(v, s.decade[i], scale) <= 0 {
		i--
	}
	return Multiply(value.OfDouble(s.decade[i]), scale)
}

var ten = value.OfInt(10)

func unitLike(v value.Value) value.Value {
	if v.Kind() == value.Decimal {
		return Pack(value.OfInt(1).BigDecimal())
	}
	return value.OfDouble(1)
}

func compareScaled(v value.Value, number float64, scale value.Value) int {
	return value.Compare(v, Multiply(value.OfDouble(number), scale))
}

func log2Bounds(v value.Value) (floor, ceiling int) {
	if v.Kind() == value.Int || v.Kind() == value.Long {
		n := uint64(v.Int64())
		return bits.Len64(n) - 1, bits.Len64(n - 1)
	}
	log := math.Log2(v.Float64())
	if v.Kind() == value.Decimal {
		log = Log(v, value.OfInt(2)).Float64()
	}
	return int(math.Floor(log)), int(math.Ceil(log))
}

func powerOfTwo(n int, like value.Value) value.Value {
	exponent := value.OfInteger(int64(n))
	if like.Kind() == value.Decimal {
		exponent = Pack(exponent.BigDecimal())
	}
	return Pow(value.OfInt(2), exponent)
}
