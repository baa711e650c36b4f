package evaluator

import (
	"errors"
	"io"
	"math"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// densifier merges each partition's documents with its grid.
type densifier struct {
	*compiler
	*pipeline.Densify
	next            func(reused record) (record, error) // sorted by partition and value
	lowest, highest value.Value
	given           int64 // how many documents came in
	mayStopEarly    bool  // a later stage may not ask for them all

	ahead     *record     // read, and not yet given
	ended     bool        // next has returned io.EOF
	key       value.Value // of the current partition
	point     value.Value // the next value of its grid; Missing while it has none
	generated int64
	doc       value.Document
}

func (c *compiler) densify(step *pipeline.Densify, following []pipeline.Stage) (transform, error) {
	partitionBy, err := c.expression(step.PartitionBy)
	if partitionBy == nil {
		partitionBy = constant(value.OfDocument(nil))
	}

	return blocking(func(input value.Stream) (value.Stream, error) {
		d := &densifier{compiler: c, Densify: step, mayStopEarly: mayStopEarly(following)}
		s := &sorter{compiler: c, order: ordering{{}, {}}}
		keys := make([]value.Value, 2)
		err := input.Each(func(doc value.Document) (err error) {
			if keys[1], err = d.observe(doc); err == nil {
				keys[0], err = partitionBy(doc)
			}
			if err != nil {
				return fault.InField(err, step.Field.String())
			}
			d.given++
			return s.add(keys, doc)
		})
		if err != nil {
			return nil, err
		}
		if step.PartitionBy == nil && d.lowest.IsMissing() {
			// Explicit bounds give their grid even with no value to densify.
			d.key, d.point = value.OfDocument(nil), step.Lower
		}
		d.next, err = s.sorted()
		return d.document, err
	}), err
}

// observe checks a document's value, and returns it or null.
func (d *densifier) observe(doc value.Document) (value.Value, error) {
	x := doc.Lookup(d.Field)
	switch isDate := x.Kind() == value.Date; {
	case x.IsNullish():
		return value.OfNull(), nil
	case !isDate && !x.IsNumber():
		return x, fault.New(pipeline.CodeDensifyFieldType, "expected a number or a date, found %s", x.Describe())
	case isDate != (d.Unit != nil):
		return x, fault.New(pipeline.CodeDensifyUnit, "dates need a unit and numbers take none, found %s", x.Describe())
	}
	if d.lowest.IsMissing() || value.Compare(x, d.lowest) < 0 {
		d.lowest = x
	}
	if d.highest.IsMissing() || value.Compare(x, d.highest) > 0 {
		d.highest = x
	}
	return x, nil
}

func (d *densifier) document() (value.Document, error) {
	if d.ahead == nil && !d.ended {
		r, err := d.next(record{})
		if d.ended = errors.Is(err, io.EOF); err == nil {
			d.ahead = &r
		} else if !d.ended {
			return nil, err
		}
	}
	if d.ahead == nil || !value.Equal(d.ahead.keys[0], d.key) {
		if d.remains() {
			return d.generate()
		}
		if d.ahead == nil {
			return nil, io.EOF
		}
		d.key, d.point = d.ahead.keys[0], value.Value{}
	}
	if x := d.ahead.keys[1]; !x.IsNullish() {
		if d.point.IsMissing() {
			d.point = d.start(x)
		}
		order := value.Compare(d.point, x)
		if order < 0 && (d.Upper.IsMissing() || d.remains()) {
			return d.generate()
		}
		if order == 0 {
			if err := d.advance(); err != nil {
				return nil, err
			}
		}
	}
	doc := d.ahead.doc
	d.ahead = nil
	return doc, nil
}

func (d *densifier) start(first value.Value) value.Value {
	switch {
	case !d.Lower.IsMissing():
		return d.Lower
	case d.Full:
		return d.lowest
	}
	return first
}

// remains reports whether the grid goes on, whatever documents follow.
func (d *densifier) remains() bool {
	switch {
	case d.point.IsMissing():
		return false
	case d.Full:
		return value.Compare(d.point, d.highest) <= 0
	}
	return !d.Upper.IsMissing() && value.Compare(d.point, d.Upper) < 0
}

func (d *densifier) generate() (value.Document, error) {
	if d.generated++; d.generated > d.Limit || !d.mayStopEarly && d.leastToCome() > float64(d.Limit-d.generated+1) {
		return nil, d.TooMany()
	}
	d.doc = append(d.doc[:0], d.key.Document()...).SetPath(d.Field, d.point)
	if err := d.advance(); err != nil {
		return nil, err
	}
	return d.doc, d.tick()
}

// leastToCome returns how many documents this partition surely still needs, so that a refusal
// does not wait until the limit's worth of them has gone out.
func (d *densifier) leastToCome() float64 {
	end := d.Upper
	switch {
	case d.Full:
		end = d.highest
	case end.IsMissing():
		end = d.ahead.keys[1]
	}
	from, to, step := d.point.Float64(), end.Float64(), d.Step.Float64()
	if d.Unit != nil {
		from, to, step = float64(d.point.Int64()), float64(end.Int64()), step*float64(d.Unit.MostMillis())
	}
	rounding := max(math.Abs(from), math.Abs(to)) * 0x1p-51
	return math.Floor((to-from-rounding)/(step+rounding)) - float64(d.given)
}

// advance adds the step to the last value, so that doubles gather error and months drift, as in MongoDB.
func (d *densifier) advance() error {
	if d.Unit == nil {
		d.point = arith.Add(d.point, d.Step)
		return nil
	}
	millis, err := calendar.Zone{}.Add(d.point.Int64(), *d.Unit, d.Step.Int64())
	d.point = value.OfDate(millis)
	return err
}
