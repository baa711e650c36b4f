package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func locf(w windowCall) windowFunction {
	return func(p *partition) func() (value.Value, error) {
		carried := value.OfNull()
		return func() (value.Value, error) {
			v, err := w.args[0](p.current().doc)
			if !v.IsNullish() {
				carried = v
			}
			return carried, err
		}
	}
}

const codeRepeatedSortValue = 6050106

// point is a document's sort value and the value to fill.
type point struct{ x, y value.Value }

func (p point) size() int64 { return p.x.Size() + p.y.Size() }

// interpolator fills one partition between its original values.
type interpolator struct {
	*partition
	readX, readY evaluator

	previousX value.Value
	before    point       // the last known point, if any
	slope     value.Value // across the current gap: missing until looked for, null if it has no end
}

func linearFill(w windowCall) windowFunction {
	readX := w.sortValue()
	return func(p *partition) func() (value.Value, error) {
		return (&interpolator{partition: p, readX: readX, readY: w.args[0]}).fill
	}
}

func (f *interpolator) point(r *record) (p point, err error) {
	if p.y, err = f.readY(r.doc); err != nil {
		return p, err
	}
	if !p.y.IsNumber() && !p.y.IsNullish() {
		return p, fault.New(fault.TypeMismatch, "the value to fill must be a number, null or missing, found %s", p.y.Describe())
	}
	p.x, err = f.readX(r.doc)
	return p, err
}

func (f *interpolator) fill() (value.Value, error) {
	here, err := f.point(f.current())
	if err == nil {
		err = f.checkSortValue(here.x)
	}
	switch {
	case err != nil:
		return value.Value{}, err
	case !here.y.IsNullish():
		f.before, f.slope = here, value.Value{}
		return here.y, nil
	case f.before.y.IsMissing():
		return value.OfNull(), nil
	case f.slope.IsMissing():
		if f.slope, err = f.slopeAhead(); err != nil {
			return value.Value{}, err
		}
	}
	if f.slope.IsNullish() {
		return f.slope, nil
	}
	run, err := distance(here.x, f.before.x)
	return arith.Add(f.before.y, arith.Multiply(run, f.slope)), err
}

// dateLike values pass MongoDB's check of a sort value, though only dates can be subtracted.
var dateLike = value.SetOf(value.Date, value.Timestamp, value.ObjectID)

func (f *interpolator) checkSortValue(x value.Value) error {
	previous := f.previousX
	f.previousX = x
	switch {
	case x.Kind() == value.String:
		return fault.New(fault.TypeMismatch, "the sortBy field must be a number or a date, found %s; convert it with $toDate", x.Describe())
	case !x.Is(value.Numbers | dateLike):
		return fault.New(fault.TypeMismatch, "the sortBy field must be a number or a date, found %s", x.Describe())
	case previous.IsMissing():
		return nil
	case value.Equal(x, previous):
		return fault.New(codeRepeatedSortValue, "the sortBy value %s is repeated within a partition", x)
	case x.IsNumber() != previous.IsNumber():
		return fault.New(fault.TypeMismatch, "the sortBy field mixes numbers and dates, found %s after %s", x, previous)
	}
	return nil
}

func (f *interpolator) slopeAhead() (value.Value, error) {
	for position := f.position + 1; ; position++ {
		r, err := f.at(position)
		if r == nil {
			return value.OfNull(), err
		}
		after, err := f.point(r)
		if err != nil {
			return value.Value{}, err
		}
		if !after.y.IsNullish() {
			width, err := distance(after.x, f.before.x)
			return arith.Divide(arith.Subtract(after.y, f.before.y), width), err
		}
	}
}

func distance(to, from value.Value) (value.Value, error) {
	switch {
	case to.IsNumber() && from.IsNumber():
		return arith.Subtract(to, from), nil
	case to.Kind() == value.Date && from.Kind() == value.Date:
		return arith.Subtract(value.OfLong(to.Int64()), value.OfLong(from.Int64())), nil
	}
	return value.OfInt(0), fault.New(fault.TypeMismatch, "cannot measure from the sortBy value %s to %s", from.Describe(), to.Describe())
}
