package translator

import (
	"fmt"
	"math"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// isRange reports whether a frame goes by sort values. SQL then cannot break their ties.
func isRange(f pipeline.Frame) bool { return f.Range && !f.IsWhole() }

// checkRange raises the errors of sort values that do not suit a range.
func (w *windowing) checkRange(f pipeline.Frame) {
	x := w.plain(w.solid(w.sortValue))
	if f.Unit != nil {
		w.failIf(w.is(w.expect(x, dates), gaps), pipeline.CodeRangeNotDate, "a range with a unit needs sortBy values that are dates")
	} else {
		w.failIf(w.is(w.finite(x), gaps), pipeline.CodeRangeNotNumber, "a range needs sortBy values that are numbers")
	}
}

// offsets returns a frame's bounds as integers. An unbounded one is nil.
func (w *windowing) offsets(f pipeline.Frame) (offsets [2]*int64) {
	scale := int64(1)
	if f.Unit != nil {
		var fixed bool
		if scale, fixed = f.Unit.Millis(); !fixed {
			w.decline("SQL has no range of months")
		}
	}
	for i, bound := range [...]value.Value{f.Lower, f.Upper} {
		if bound.IsMissing() {
			continue
		}
		// Between whole sort values, a fraction only moves the bound inwards.
		inwards := [...]func(float64) float64{math.Ceil, math.Floor}[i](bound.Float64())
		if x := w.sortValue; f.Range && bound.Truthy() && (x.Span.Low < 0 || x.Span.High >= doubleBits-1) ||
			bound.Kind() == value.Decimal || !(math.Abs(inwards) < 1<<intBits) {
			w.declineType(x, "SQL might round the bounds of such a range otherwise")
			continue
		}
		offsets[i] = new(int64(inwards) * scale)
	}
	if offsets[0] != nil && offsets[1] != nil && *offsets[0] > *offsets[1] {
		w.decline("the range holds no whole number")
	}
	return offsets
}

func frameText(mode string, offsets [2]*int64) string {
	bounds := [...]string{"UNBOUNDED PRECEDING", "UNBOUNDED FOLLOWING"}
	for i, offset := range offsets {
		switch {
		case offset == nil:
		case *offset < 0:
			bounds[i] = fmt.Sprintf("%d PRECEDING", -*offset)
		case *offset > 0:
			bounds[i] = fmt.Sprintf("%d FOLLOWING", *offset)
		default:
			bounds[i] = "CURRENT ROW"
		}
	}
	if bounds[1] == "CURRENT ROW" {
		return mode + " " + bounds[0]
	}
	return mode + " BETWEEN " + bounds[0] + " AND " + bounds[1]
}

// frameRows returns the rows of a frame.
func (w *windowing) frameRows(f pipeline.Frame) rowSet {
	offsets := w.offsets(f)
	window := w.over(frameText("ROWS", offsets)).Over
	if isRange(f) {
		x := w.solid(w.sortValue).sql
		if !x.Varies() {
			w.decline("every document has the same sortBy value")
		}
		window.OrderBy, window.Frame = ascending(x), frameText("RANGE", offsets)
	}
	return rowSet{
		builder:    w.builder,
		mayBeEmpty: f.Lower.Float64() > 0 || f.Upper.Float64() < 0,
		slides:     !f.Lower.IsMissing(),
		apply: func(function sqlfn.Aggregate, clauses sqlgen.Aggregate, args ...*expr) *expr {
			return w.Aggregate(function, sqlgen.Aggregate{Filter: clauses.Filter, Over: window}, args...)
		},
	}
}

func (w *windowing) rowNumber() *expr {
	return w.Aggregate(sqlfn.RowNumber, w.over(runningFrame)).NotNull()
}

// frameEnds adds the passes that read terms at the first and last rows of the frame, and
// give them to use. They are null for an empty frame.
func (w *windowing) frameEnds(o *windowOutput, use func(first, last func(term) term)) {
	reader := func(fetch func(part *expr) *expr) func(term) term {
		return func(t term) term {
			if w.frameRows(o.Frame).mayBeEmpty {
				return w.fetched(w.orNull(t), fetch, value.Null)
			}
			return w.fetched(w.orNull(t), fetch)
		}
	}
	if !isRange(o.Frame) {
		end := func(f sqlfn.Aggregate) func(term) term {
			return reader(func(part *expr) *expr { return w.frameRows(o.Frame).of(f, part) })
		}
		o.then(func() { use(end(sqlfn.FirstValue), end(sqlfn.LastValue)) })
		return
	}
	// Rows that tie come in no set order within a range, so its ends are found by row number.
	numbered := func(i int) func(term) term {
		return reader(func(part *expr) *expr {
			nth := w.Aggregate(sqlfn.NthValue, w.over(wholeFrame), part, sqlgen.Coalesce(o.exprs[i], w.integer(1)))
			return sqlgen.Case(sqlgen.IsNull(o.exprs[i]), sqlgen.Null, nth)
		})
	}
	o.then(
		func() { o.exprs = []*expr{w.rowNumber()} },
		func() {
			rows := w.frameRows(o.Frame)
			o.exprs = []*expr{rows.of(sqlfn.Min, o.exprs[0]), rows.of(sqlfn.Max, o.exprs[0])}
		},
		func() { use(numbered(0), numbered(1)) },
	)
}

// collectFrame adds the passes that make the result an array of its values over the frame.
func (w *windowing) collectFrame(o *windowOutput) {
	w.generates(w.generatedBits) // each row may get a value of every other
	if !isRange(o.Frame) {
		o.then(func() {
			o.result = w.frameRows(o.Frame).pushed(o.result.only(^missingKind), w.isPresent(o.result), nil)
		})
		return
	}
	o.then(
		func() { o.exprs = []*expr{w.rowNumber()} },
		func() {
			numbered := w.with(w.with(&record{}, "n", of(rowCount(), o.exprs[0])), "v", o.result.only(^missingKind))
			o.result = w.frameRows(o.Frame).pushed(numbered.asTerm(), w.isPresent(o.result), nil)
		},
		func() {
			each := w.items(o.result)
			each.order = ascending(w.member(each.item, "n").sql)
			o.result = w.collect(each, w.member(each.item, "v"))
		},
	)
}
