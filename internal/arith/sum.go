package arith

import (
	"math"
	"math/bits"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
)

// Sum totals numbers: integers exactly, doubles with compensation for rounding, and
// decimals apart from both. Only the total is widened, so an overflow on the way does no
// harm. The zero Sum is empty.
type Sum struct {
	widest   value.Kind
	count    int64
	integers int128
	doubles  compensated
	decimals value.Value // Missing until the first one
}

// Add adds a number, and ignores any other value.
func (s *Sum) Add(v value.Value) {
	switch v.Kind() {
	case value.Int, value.Long:
		s.integers.add(v.Int64())
	case value.Double:
		s.doubles.add(v.Float64())
	case value.Decimal:
		if s.decimals.IsMissing() {
			s.decimals = value.OfInt(0)
		}
		s.decimals = Add(s.decimals, v)
	default:
		return
	}
	s.widest = max(s.widest, v.Kind())
	s.count++
}

// Total returns the sum in the widest kind that was added, or a wider one if it does not fit.
func (s *Sum) Total() value.Value {
	if s.widest == value.Decimal {
		return Add(s.decimals, s.binary().decimal())
	}
	if n, fits := s.integers.narrow(); fits && s.widest != value.Double {
		return Integer(max(s.widest, value.Int), n)
	}
	return value.OfDouble(s.binary().float())
}

// Mean returns the average as a double or a decimal, or null if no number was added.
func (s *Sum) Mean() value.Value {
	if s.count == 0 {
		return value.OfNull()
	}
	return Divide(s.Total(), value.OfLong(s.count))
}

// binary returns the sum of all but the decimals.
func (s *Sum) binary() compensated {
	total := s.doubles
	if n, fits := s.integers.narrow(); fits && int64(int32(n)) == n {
		total.add(float64(n))
		return total
	}
	// Each of these parts is exact as a double.
	total.add(float64(s.integers.high)*0x1p64 + float64(s.integers.low>>48<<48))
	total.add(float64(s.integers.low & (1<<48 - 1)))
	return total
}

// ArgumentMean is the average that the expression $avg gives. Unlike the accumulator, that
// totals longs in a pair of doubles and reads only the greater, so it loses a small total
// that is left when huge longs cancel. The zero ArgumentMean is empty.
type ArgumentMean struct {
	sum             Sum
	greater, lesser float64
}

// Add adds a number, and ignores any other value.
func (m *ArgumentMean) Add(v value.Value) {
	m.sum.Add(v)
	if !v.Is(value.Integers) {
		return
	}
	low := v.Int64() % (1 << 32)
	for _, part := range [...]int64{low, v.Int64() - low} {
		carried := compensated{rounded: float64(part)}
		carried.add(m.lesser)
		total := compensated{m.greater, carried.lost}
		total.add(carried.rounded)
		m.greater, m.lesser = total.rounded, total.lost
	}
}

// Value returns the average as a double or a decimal, or null if no number was added.
func (m *ArgumentMean) Value() value.Value {
	if m.sum.widest == value.Long {
		return value.OfDouble(m.greater / float64(m.sum.count))
	}
	return m.sum.Mean()
}

type int128 struct {
	high int64
	low  uint64
}

func (i *int128) add(n int64) {
	var carry uint64
	i.low, carry = bits.Add64(i.low, uint64(n), 0)
	i.high += n>>63 + int64(carry)
}

func (i int128) narrow() (n int64, fits bool) {
	return int64(i.low), i.high == int64(i.low)>>63
}

// compensated is a sum of doubles by Neumaier's method, which SQLite uses too.
type compensated struct{ rounded, lost float64 }

func (c *compensated) add(x float64) {
	next := c.rounded + x
	if math.Abs(c.rounded) > math.Abs(x) {
		c.lost += c.rounded - next + x
	} else {
		c.lost += x - next + c.rounded
	}
	c.rounded = next
}

func (c compensated) isFinite() bool { return math.Abs(c.rounded) <= math.MaxFloat64 }

func (c compensated) float() float64 {
	if !c.isFinite() {
		return c.rounded
	}
	return c.rounded + c.lost
}

// decimal keeps 34 digits, where other conversions of a double keep 15.
func (c compensated) decimal() value.Value {
	if !c.isFinite() {
		return widened(c.rounded)
	}
	return Add(widened(c.rounded), widened(c.lost))
}

func widened(f float64) value.Value {
	var d apd.Decimal
	if _, err := decimal128.Round(&d, value.OfDouble(f).BigDecimal()); err != nil {
		d.Form = apd.NaN
	}
	return Pack(&d)
}

// Merge adds the numbers of another sum.
func (s *Sum) Merge(other *Sum) {
	s.widest, s.count = max(s.widest, other.widest), s.count+other.count
	low, carry := bits.Add64(s.integers.low, other.integers.low, 0)
	s.integers = int128{s.integers.high + other.integers.high + int64(carry), low}
	if other.widest >= value.Double {
		s.doubles.add(other.doubles.rounded)
		s.doubles.lost += other.doubles.lost
	}
	if s.decimals.IsMissing() {
		s.decimals = other.decimals
	} else if !other.decimals.IsMissing() {
		s.decimals = Add(s.decimals, other.decimals)
	}
}
