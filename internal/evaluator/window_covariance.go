package evaluator

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/value"
)

// covariance is updated as each pair enters and leaves, by Welford's method in the widest
// type of its numbers. Removal leaves rounding errors behind, so a sliding frame of finite
// doubles goes by merged moments instead.
type covariance struct {
	moments  *merging[comoment] // nil if nothing leaves
	sample   bool
	pairs    int // those that are finite
	xs, ys   removableSum
	products removableSum
}

func covarianceOf(sample bool) func(windowCall) windowFunction {
	return overFrame(func(w windowCall) slider {
		c := &covariance{sample: sample}
		if !w.frame.Lower.IsMissing() {
			c.moments = &merging[comoment]{add: (*comoment).add, merge: (*comoment).merge, finish: (*comoment).total}
		}
		return c
	})
}

// comoment is the sum of the products of two numbers' deviations from their means.
type comoment struct{ count, meanX, meanY, products float64 }

func (m *comoment) add(pair value.Value) {
	m.merge(&comoment{count: 1, meanX: pair.Array()[0].Float64(), meanY: pair.Array()[1].Float64()})
}

func (m *comoment) merge(other *comoment) {
	if m.count == 0 {
		*m = *other
		return
	}
	dx, dy, share := other.meanX-m.meanX, other.meanY-m.meanY, other.count/(m.count+other.count)
	m.products += other.products + float64(dx*dy*m.count*share)
	m.meanX, m.meanY, m.count = m.meanX+float64(dx*share), m.meanY+float64(dy*share), m.count+other.count
}

func (m *comoment) total() value.Value { return value.OfDouble(m.products) }

// removableSum counts what is not finite apart, so that it can be taken out again.
type removableSum struct {
	finite                   arith.Sum
	notNumbers, above, below int
}

// change adds a number, or with the sign -1 removes it.
func (s *removableSum) change(v value.Value, sign int) {
	switch {
	case v.IsNaN():
		s.notNumbers += sign
	case v.IsInf() && v.Float64() > 0:
		s.above += sign
	case v.IsInf():
		s.below += sign
	default:
		s.finite.Add(arith.Multiply(v, value.OfInt(int32(sign))))
	}
}

func (s *removableSum) total() value.Value {
	switch {
	case s.notNumbers > 0 || s.above > 0 && s.below > 0:
		return value.OfDouble(math.NaN())
	case s.above > 0:
		return value.OfDouble(math.Inf(1))
	case s.below > 0:
		return value.OfDouble(math.Inf(-1))
	}
	return s.finite.Total()
}

func (c *covariance) enter(p point) error {
	if x, y, finite := c.pair(p, 1); finite {
		dx := c.fromMean(x, &c.xs)
		c.count(x, y, 1)
		if c.pairs > 1 {
			c.addProduct(dx, c.fromMean(y, &c.ys), 1)
		}
		if c.moments != nil {
			return c.moments.enter(p)
		}
	}
	return nil
}

func (c *covariance) leave(p point) {
	x, y, finite := c.pair(p, -1)
	if finite {
		c.moments.leave(p)
	}
	switch {
	case !finite:
	case c.pairs == 1:
		c.pairs, c.xs, c.ys, c.products.finite = 0, removableSum{}, removableSum{}, arith.Sum{}
	default:
		dy := c.fromMean(y, &c.ys)
		c.count(x, y, -1)
		c.addProduct(c.fromMean(x, &c.xs), dy, -1)
	}
}

// pair returns a point's two numbers if both are finite. One that is not goes straight into the products.
func (c *covariance) pair(p point, sign int) (x, y value.Value, finite bool) {
	items := p.y.Array()
	if len(items) != 2 || !items[0].IsNumber() || !items[1].IsNumber() {
		return x, y, false
	}
	x, y = items[0], items[1]
	if x.IsNaN() || y.IsNaN() || x.IsInf() || y.IsInf() {
		c.addProduct(arith.Add(x, y), value.OfInt(1), sign)
		return x, y, false
	}
	return x, y, true
}

func (c *covariance) addProduct(dx, dy value.Value, sign int) {
	product := arith.Multiply(dx, dy)
	if product.Kind() == value.Decimal && (product.IsInf() || product.IsNaN()) {
		c.products.finite.Add(arith.Pack(arith.ToDecimal(value.OfInt(0)))) // so that the result is a decimal too
	}
	c.products.change(product, sign)
}

func (c *covariance) count(x, y value.Value, sign int) {
	c.pairs += sign
	c.xs.change(x, sign)
	c.ys.change(y, sign)
}

func (c *covariance) fromMean(v value.Value, sum *removableSum) value.Value {
	return arith.Subtract(v, arith.Divide(sum.total(), value.OfLong(int64(max(c.pairs, 1)))))
}

func (c *covariance) result([]point) (value.Value, error) {
	freedom := c.pairs
	if c.sample {
		freedom--
	}
	switch {
	case freedom <= 0:
		return value.OfNull(), nil
	case c.pairs == 1:
		return value.OfDouble(0), nil
	}
	total := c.products.total()
	if c.products.finite.Total().Kind() == value.Decimal {
		total = arith.Pack(arith.ToDecimal(total))
	} else if c.moments != nil && !total.IsInf() && !total.IsNaN() {
		total, _ = c.moments.result(nil) // which cannot fail
	}
	return arith.Divide(total, value.OfDouble(float64(freedom))), nil
}
