package arith

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Deviation finds a standard deviation in one pass, by Welford's method. It works in
// doubles, whatever it is given. The zero Deviation is empty.
type Deviation struct{ count, mean, squares float64 }

// Add adds a number, and ignores any other value.
func (d *Deviation) Add(v value.Value) {
	if !v.IsNumber() {
		return
	}
	x := v.Float64()
	step := x - d.mean
	d.count++
	d.mean += step / d.count
	// The conversion keeps the compiler from fusing the product with the addition.
	d.squares += float64(step * (x - d.mean))
}

// OfPopulation returns the deviation of the numbers themselves, or null if there are none.
func (d *Deviation) OfPopulation() value.Value { return d.over(d.count) }

// OfSample returns the estimate for what they are drawn from, or null if there are under two.
func (d *Deviation) OfSample() value.Value { return d.over(d.count - 1) }

func (d *Deviation) over(freedom float64) value.Value {
	if freedom <= 0 {
		return value.OfNull()
	}
	return value.OfDouble(math.Sqrt(d.squares / freedom))
}

// Merge adds the numbers of another deviation, by Chan's formula.
func (d *Deviation) Merge(other *Deviation) {
	switch count := d.count + other.count; {
	case d.count == 0:
		*d = *other
	case other.count > 0:
		step := other.mean - d.mean
		d.squares += other.squares + float64(step*step*(d.count*other.count/count))
		d.mean += float64(step * (other.count / count))
		d.count = count
	}
}
