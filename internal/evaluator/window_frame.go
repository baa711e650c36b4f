package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// queue is a first-in, first-out list that reuses its memory.
type queue[T any] struct {
	held []T
	head int
}

func (q *queue[T]) items() []T { return q.held[q.head:] }

func (q *queue[T]) push(item T) {
	if q.head > len(q.held)/2 && len(q.held) == cap(q.held) {
		q.held, q.head = q.held[:copy(q.held, q.items())], 0
	}
	q.held = append(q.held, item)
}

func (q *queue[T]) pop() T {
	q.head++
	return q.held[q.head-1]
}

// slider is the state of a function over a frame. Values leave in the order in which they entered.
type slider interface {
	enter(p point) error
	leave(p point)
	// result takes the points that are in the frame, unless none can ever leave.
	result(frame []point) (value.Value, error)
}

// framer moves a frame along one partition. The points are each document's sort value,
// where that is needed, and the function's input.
type framer struct {
	*partition
	pipeline.Frame
	readX, readY evaluator
	slider       slider
	kept         *holding // by the points

	points     queue[point] // from the position first on
	first, end int          // the frame is the positions from first to just before end
	latest     value.Value  // the result, while the frame has not changed
}

// overFrame makes a window function of a slider whose input is the first argument.
func overFrame(start func(windowCall) slider) func(windowCall) windowFunction {
	return func(w windowCall) windowFunction {
		return w.sliding(w.args[0], false, func(*partition) (slider, error) { return start(w), nil })
	}
}

func (w windowCall) sliding(input evaluator, needsX bool, start func(*partition) (slider, error)) windowFunction {
	readX := constant(value.Value{})
	if needsX || w.frame.Range {
		readX = w.sortValue()
	}
	kept := w.holding()
	return func(p *partition) func() (value.Value, error) {
		kept.release()
		s, err := start(p)
		if err != nil {
			return func() (value.Value, error) { return value.Value{}, err }
		}
		return (&framer{partition: p, Frame: w.frame, readX: readX, readY: input, slider: s, kept: kept}).next
	}
}

// point returns the point at a position, reading ahead to it. There is none past the partition's end.
func (f *framer) point(position int) (_ point, found bool, err error) {
	for read := f.first + len(f.points.items()); read <= position; read++ {
		r, err := f.at(read)
		if r == nil {
			return point{}, false, err
		}
		var p point
		if p.x, err = f.readX(r.doc); err == nil && f.Range && !f.IsWhole() {
			err = f.checkSortValue(p.x)
		}
		if err == nil {
			p.y, err = f.readY(r.doc)
		}
		if err == nil {
			err = f.kept.add(p.size())
		}
		if err != nil {
			return p, false, err
		}
		f.points.push(p)
	}
	return f.points.items()[position-f.first], true, nil
}

func (f *framer) pop() point {
	p := f.points.pop()
	f.kept.drop(p.size())
	return p
}

func (f *framer) checkSortValue(x value.Value) error {
	switch isDate := x.Kind() == value.Date; {
	case f.Unit != nil && !isDate:
		return fault.New(pipeline.CodeRangeNotDate, "a range with a unit needs sortBy values that are dates, found %s", x.Describe())
	case f.Unit == nil && isDate:
		return fault.New(pipeline.CodeRangeDateWithoutUnit, "a range over dates needs a unit")
	case f.Unit == nil && !x.IsNumber():
		return fault.New(pipeline.CodeRangeNotNumber, "a range needs sortBy values that are numbers, found %s", x.Describe())
	}
	return nil
}

// limits returns the frame's bounds as positions or as sort values. An unbounded one is Missing.
func (f *framer) limits() (limits [2]value.Value, err error) {
	// The current document is read now, since it will be gone when a frame behind it gets there.
	if f.position >= f.first {
		if _, _, err := f.point(f.position); err != nil {
			return limits, err
		}
	}
	here := value.OfLong(int64(f.position))
	if f.Range {
		if here, err = f.readX(f.current().doc); err != nil {
			return limits, err
		}
	}
	for i, offset := range [...]value.Value{f.Lower, f.Upper} {
		switch {
		case offset.IsMissing():
		case f.Unit == nil:
			limits[i] = arith.Add(here, offset)
		default:
			millis, err := calendar.Zone{}.Add(here.Int64(), *f.Unit, offset.Int64())
			if limits[i] = value.OfDate(millis); err != nil {
				return limits, err
			}
		}
	}
	return limits, nil
}

// compare orders a point against a limit.
func (f *framer) compare(p point, position int, limit value.Value) int {
	if f.Range {
		return value.Compare(p.x, limit)
	}
	return position - int(limit.Int64())
}

func (f *framer) next() (value.Value, error) {
	limits, err := f.limits()
	for err == nil {
		var p point
		var found bool
		if p, found, err = f.point(f.end); !found || !limits[1].IsMissing() && f.compare(p, f.end, limits[1]) > 0 {
			break
		}
		f.end, f.latest, err = f.end+1, value.Value{}, f.slider.enter(p)
		if limits[0].IsMissing() {
			f.pop() // it will never leave, so it need not be kept
			f.first++
		}
	}
	if err != nil {
		return value.Value{}, err
	}
	for f.first < f.end && f.compare(f.points.items()[0], f.first, limits[0]) < 0 {
		f.slider.leave(f.pop())
		f.first, f.latest = f.first+1, value.Value{}
	}
	if f.latest.IsMissing() {
		f.latest, err = f.slider.result(f.points.items()[:f.end-f.first])
	}
	return f.latest, err
}
