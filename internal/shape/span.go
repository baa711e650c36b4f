package shape

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Span bounds finite numbers, and dates as milliseconds: each is at most 2^High in
// magnitude and a multiple of 2^Low. It proves that arithmetic cannot overflow.
// The zero Span holds -1, 0 and 1.
type Span struct {
	High, Low int
}

const (
	maxHigh      = 1024
	minLow       = -1074
	mantissaBits = 53
)

// Union returns a span that holds both.
func (s Span) Union(other Span) Span { return Span{max(s.High, other.High), min(s.Low, other.Low)} }

// Sum bounds a sum or difference.
func (s Span) Sum(other Span) Span { return s.Union(other).Scaled(1) }

// Product bounds a product.
func (s Span) Product(other Span) Span { return Span{s.High + other.High, s.Low + other.Low}.clamped() }

// Quotient bounds s divided by a number of the other span that is not zero.
func (s Span) Quotient(other Span) Span {
	return Span{s.High - other.Low, s.Low - other.High - mantissaBits}.clamped()
}

// Scaled bounds a sum of up to 2^bits numbers of the span.
func (s Span) Scaled(bits int) Span { return Span{s.High + bits, s.Low}.clamped() }

// Overflows reports whether a double of this span may be infinite.
func (s Span) Overflows() bool { return s.High >= maxHigh }

func (s Span) clamped() Span { return Span{min(s.High, maxHigh), max(s.Low, minLow)} }

// Widest returns the span of every finite double.
func Widest() Span { return Span{maxHigh - 1, minLow} }

// SpanOf returns the tightest span of one number or date.
func SpanOf(v value.Value) Span {
	f := v.Float64()
	if v.Kind() == value.Date {
		f = float64(v.Int64())
	}
	if f == 0 || math.IsInf(f, 0) || math.IsNaN(f) {
		return Span{}
	}
	_, exponent := math.Frexp(f)
	if f == math.Trunc(f) {
		return Span{High: exponent}
	}
	return Span{max(exponent, 0), max(exponent-mantissaBits, minLow)}
}

// coarse widens a span to one of a few steps, so that a stored shape seldom changes.
func (s Span) coarse() Span {
	wide := Span{maxHigh, minLow}
	for _, step := range [...]int{8, 16, 24, 31, 42, 45, 53, 62, 63, 128, 512} {
		if s.High <= step {
			wide.High = step
			break
		}
	}
	for _, step := range [...]int{0, -80, -160, -512} {
		if s.Low >= step {
			wide.Low = step
			break
		}
	}
	return wide
}

// ordinarySpan is what is assumed of a kind when there is no data to look at.
func ordinarySpan(k value.Kind) Span {
	switch k {
	case value.Int:
		return Span{High: 31}
	case value.Date:
		return Span{High: 43} // which leaves room to move one and stay in the calendar
	case value.Long:
		return Span{High: 53}
	case value.Double:
		return Span{High: 128, Low: -160}
	default:
		return Span{}
	}
}
