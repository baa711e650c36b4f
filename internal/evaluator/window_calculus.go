package evaluator

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeIntegralInput       = 5423900
	codeIntegralNotDate     = 5423901
	codeIntegralNotNumber   = 5423902
	codeDerivativeNotDate   = 5624900
	codeDerivativeNoUnit    = 5624901
	codeDerivativeNotNumber = 5624902
	codeDerivativeInput     = 5624903
	codeScalerInput         = 10487000
)

// slope is the derivative between the ends of a frame.
type slope struct {
	unit        value.Value // milliseconds, or Missing
	first, last point
	entered     int
	fixedStart  bool
}

func derivative(w windowCall) windowFunction {
	unit, _ := pipeline.ConstantOf(w.tree.Args[1])
	return w.sliding(w.args[0], true, func(*partition) (slider, error) {
		return &slope{unit: unit, fixedStart: w.frame.Lower.IsMissing()}, nil
	})
}

func (s *slope) enter(p point) error {
	if s.last, s.entered = p, s.entered+1; s.entered == 1 {
		s.first = p
	}
	return nil
}

func (s *slope) leave(point) { s.entered-- }

func (s *slope) result(frame []point) (value.Value, error) {
	if s.entered == 0 {
		return value.OfNull(), nil
	}
	if !s.fixedStart {
		s.first = frame[0]
	}
	for _, x := range [...]value.Value{s.first.x, s.last.x} {
		switch isDate := x.Kind() == value.Date; {
		case !s.unit.IsMissing() && !isDate:
			return x, fault.New(codeDerivativeNotDate, "with a unit, the sortBy values must be dates, found %s", x.Describe())
		case s.unit.IsMissing() && isDate:
			return x, fault.New(codeDerivativeNoUnit, "sortBy values that are dates need a unit")
		case !isDate && !x.IsNumber():
			return x, fault.New(codeDerivativeNotNumber, "the sortBy values must be numbers, found %s", x.Describe())
		}
	}
	run, _ := distance(s.last.x, s.first.x) // both were checked
	rise, err := subtract(s.last.y, s.first.y)
	switch {
	case err != nil:
		return rise, err
	case rise.IsNullish():
		return rise, fault.New(codeDerivativeInput, "the input cannot be null or missing; fill its gaps first")
	case !rise.IsNumber():
		return rise, fault.New(fault.TypeMismatch, "the input mixes numbers and dates")
	case !run.Truthy():
		return value.OfNull(), nil
	case s.unit.IsMissing():
		return arith.Divide(rise, run), nil
	}
	return arith.Multiply(arith.Divide(rise, run), s.unit), nil
}

// area sums the trapezoids between the points of a frame.
type area struct {
	unit       value.Value // milliseconds, or Missing
	trapezoids slider
	last       point
	points     int
	notNumbers int // the points with a NaN
}

func integral(w windowCall) windowFunction {
	unit, _ := pipeline.ConstantOf(w.tree.Args[1])
	return w.sliding(w.args[0], true, func(*partition) (slider, error) {
		if w.frame.Lower.IsMissing() {
			return &area{unit: unit, trapezoids: growing{&total{}}}, nil
		}
		return &area{unit: unit, trapezoids: summing(narrowTotal)}, nil
	})
}

func (p point) hasNaN() bool { return p.x.IsNaN() || p.y.IsNaN() }

func (a *area) enter(p point) error {
	switch isDate := p.x.Kind() == value.Date; {
	case !p.y.IsNumber() || !isDate && !p.x.IsNumber():
		return fault.New(codeIntegralInput, "expected a number at a number or a date, found %s at %s", p.y.Describe(), p.x.Describe())
	case !a.unit.IsMissing() && !isDate:
		return fault.New(codeIntegralNotDate, "with a unit, the sortBy values must be dates, found %s", p.x.Describe())
	case a.unit.IsMissing() && isDate:
		return fault.New(codeIntegralNotNumber, "sortBy values that are dates need a unit")
	case p.hasNaN():
		a.notNumbers++
	}
	previous := a.last
	if a.last, a.points = p, a.points+1; a.points == 1 {
		return nil
	}
	width, _ := distance(p.x, previous.x) // both were checked
	return a.trapezoids.enter(point{y: arith.Divide(arith.Multiply(arith.Add(p.y, previous.y), width), value.OfDouble(2))})
}

func (a *area) leave(p point) {
	if p.hasNaN() {
		a.notNumbers--
	}
	if a.points--; a.points > 0 {
		a.trapezoids.leave(p)
	}
}

func (a *area) result([]point) (value.Value, error) {
	switch sum, err := a.trapezoids.result(nil); {
	case a.points == 0:
		return value.OfNull(), nil
	case a.notNumbers > 0:
		return value.OfDouble(math.NaN()), nil
	case a.unit.IsMissing():
		return sum, err
	default:
		return arith.Divide(sum, a.unit), err
	}
}

// expMovingAvg computes in decimals whatever its input is, as MongoDB does.
func expMovingAvg(w windowCall) windowFunction {
	asDecimal := func(v value.Value) value.Value { return arith.Pack(arith.ToDecimal(v)) }
	alpha, given := pipeline.ConstantOf(w.tree.Args[2])
	if n, _ := pipeline.ConstantOf(w.tree.Args[1]); !given {
		count, _ := n.Integral()
		alpha = arith.Divide(asDecimal(value.OfInt(2)), arith.Add(value.OfLong(count), value.OfInt(1)))
	}
	alpha = asDecimal(alpha)
	rest := arith.Subtract(value.OfInt(1), alpha)
	return func(p *partition) func() (value.Value, error) {
		mean, widest := value.OfNull(), value.Double
		return func() (value.Value, error) {
			v, err := w.args[0](p.current().doc)
			switch {
			case !v.IsNumber():
			case mean.IsNullish():
				mean, widest = asDecimal(v), max(widest, v.Kind())
			default:
				mean, widest = arith.Add(arith.Multiply(v, alpha), arith.Multiply(mean, rest)), max(widest, v.Kind())
			}
			if widest == value.Decimal || mean.IsNullish() {
				return mean, err
			}
			return value.OfDouble(mean.Float64()), err
		}
	}
}

func minMaxScaler(w windowCall) windowFunction {
	low, _ := pipeline.ConstantOf(w.tree.Args[1])
	high, _ := pipeline.ConstantOf(w.tree.Args[2])
	input := func(doc value.Document) (value.Value, error) {
		v, err := w.args[0](doc)
		if err == nil && !v.IsNumber() {
			err = fault.New(codeScalerInput, "expected a number, found %s", v.Describe())
		}
		return v, err
	}
	extreme := func(sign int) windowFunction {
		return w.sliding(input, false, func(*partition) (slider, error) { return &contenders{sign: sign}, nil })
	}
	least, greatest := extreme(1), extreme(-1)
	return func(p *partition) func() (value.Value, error) {
		parts := [...]func() (value.Value, error){least(p), greatest(p), func() (value.Value, error) { return input(p.current().doc) }}
		return func() (_ value.Value, err error) {
			var got [len(parts)]value.Value
			for i, part := range parts {
				if got[i], err = part(); err != nil {
					return got[i], err
				}
			}
			if value.Equal(got[0], got[1]) {
				return low, nil
			}
			share := arith.Divide(arith.Subtract(got[2], got[0]), arith.Subtract(got[1], got[0]))
			return arith.Add(arith.Multiply(share, arith.Subtract(high, low)), low), nil
		}
	}
}
