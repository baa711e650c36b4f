package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Frame is the documents that a window function sees, from the current one.
// The zero Frame is the whole partition.
type Frame struct {
	Lower, Upper value.Value    // inclusive offsets; Missing for unbounded
	Range        bool           // they are added to the sort value, not to the position
	Unit         *calendar.Unit // of a range over dates
}

// The codes for a sort value that does not suit a range.
const (
	CodeRangeDateWithoutUnit = 5429413
	CodeRangeNotNumber       = 5429414
	CodeRangeNotDate         = 5429513
)

const (
	codeBoundsReversed    = 5339900
	codeDocumentsUnsorted = 5339901
	codeRangeSortKeys     = 5339902
	codeRangeDescending   = 8947401
)

func (p *parser) frame(spec value.Value, sortBy []SortKey) (frame Frame, err error) {
	if spec.IsMissing() {
		return frame, nil
	}
	args, err := parsing(param{name: "documents"}, param{name: "range"}, param{name: "unit"}).read(spec)
	if err != nil {
		return frame, err
	}
	bounds, unit := args[0], args[2]
	switch frame.Range = !args[1].IsMissing(); {
	case frame.Range && !bounds.IsMissing():
		return frame, fault.New(fault.FailedToParse, "a window has documents or range, not both")
	case frame.Range:
		bounds = args[1]
	case !unit.IsMissing():
		return frame, fault.New(fault.FailedToParse, "only a range has a unit")
	case bounds.IsMissing():
		return frame, nil
	}
	if len(bounds.Array()) != 2 {
		return frame, fault.New(fault.FailedToParse, "a window's bounds are an array of two, found %s", bounds.Describe())
	}
	if !unit.IsMissing() {
		parsed, err := timeUnit(unit)
		if frame.Unit = &parsed; err != nil {
			return frame, err
		}
	}
	for i, bound := range []*value.Value{&frame.Lower, &frame.Upper} {
		if *bound, err = p.bound(bounds.Array()[i], !frame.Range || frame.Unit != nil); err != nil {
			return frame, err
		}
	}
	return frame, frame.check(sortBy)
}

func (p *parser) bound(spec value.Value, whole bool) (value.Value, error) {
	switch spec.Text() {
	case "unbounded":
		return value.Value{}, nil
	case "current":
		spec = value.OfInt(0)
	}
	e, err := p.expression(spec)
	if err != nil || p.awaitsParameter(e) {
		return value.Value{}, err
	}
	bound, _ := ConstantOf(e)
	if n, fits := bound.Integral32(); whole && fits {
		return value.OfLong(int64(n)), nil
	}
	if whole || !bound.IsNumber() {
		return spec, fault.New(fault.FailedToParse,
			`a bound is "unbounded", "current" or a constant number, which is whole unless it is a range of numbers; found %s`, spec.Describe())
	}
	return bound, nil
}

func (f Frame) check(sortBy []SortKey) error {
	switch {
	case !f.Lower.IsMissing() && !f.Upper.IsMissing() && value.Compare(f.Lower, f.Upper) > 0:
		return fault.New(codeBoundsReversed, "the lower bound %s is above the upper bound %s", f.Lower, f.Upper)
	case f.Range && len(sortBy) != 1:
		return fault.New(codeRangeSortKeys, "a range needs a sortBy with exactly one field, found %d", len(sortBy))
	case f.Range && sortBy[0].Descending:
		return fault.New(codeRangeDescending, "a range needs an ascending sortBy")
	case len(sortBy) == 0 && !f.IsWhole():
		return fault.New(codeDocumentsUnsorted, "a window with bounds needs a sortBy")
	}
	return nil
}

// IsWhole reports whether the frame is the whole partition.
func (f Frame) IsWhole() bool { return f.Lower.IsMissing() && f.Upper.IsMissing() }
