package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeRepeatedSortValue = 6050106
	repeatedSortValue     = "a sortBy value is repeated within a partition"
)

func (o *windowOutput) isLinear() bool { return o.Call.Op.Name == "$linearFill" }
func (o *windowOutput) isFill() bool   { return o.isLinear() || o.Call.Op.Name == "$locf" }
func (o *windowOutput) isFramed() bool { return !o.isFill() }

// hasGaps reports whether the output is a fill with something to do.
func (o *windowOutput) hasGaps() bool {
	return o.isFill() && o.result.Kinds.Meets(gaps) && !o.result.Kinds.Within(gaps)
}

// fill replaces the arguments of $locf and $linearFill with their results, and returns
// the query that gives those.
//
// SQL has no IGNORE NULLS. A running count of the values numbers the runs instead:
// each value shares its number with the gap after it.
func (w *windowing) fill() *sqlgen.Select {
	linear := slices.IndexFunc(w.outputs, (*windowOutput).isLinear)
	if linear < 0 && !w.has((*windowOutput).hasGaps) {
		return w.selection()
	}
	if linear >= 0 && len(w.sortBy) > 0 {
		w.within = w.sortBy // a tie is an error
	}
	for _, output := range w.outputs {
		if output.hasGaps() {
			output.run = w.Aggregate(sqlfn.Count, w.over(runningFrame), output.result.sql).NotNull()
		}
	}
	runs := w.cte("runs", w.selection())
	var previous *expr
	if linear >= 0 {
		previous = w.Aggregate(sqlfn.Lag, w.over(runningFrame), w.solid(w.sortValue).sql)
	}
	w.advance(runs)
	query := w.selection()
	if linear >= 0 {
		runs.relation.Materialize()
		w.filtered = false
		w.checkSortValues(w.outputs[linear], runs.column("previous_"+w.step.SortBy[0].Path.String(), previous))
	}
	w.eachOutput(func(output *windowOutput) {
		switch {
		case output.isLinear():
			output.result = w.interpolated(output, runs, query)
		case output.hasGaps():
			output.result = w.fetched(output.result, func(part *expr) *expr {
				return w.Aggregate(sqlfn.FirstValue, w.over(runningFrame, output.run), part)
			})
		}
	})
	if w.has((*windowOutput).hasRun) {
		runs.relation.Comment("A value and the gap after it share a run number.")
	}
	return query
}

func (o *windowOutput) hasRun() bool { return o.run != nil }

func (w *windowing) checkSortValues(output *windowOutput, previous *expr) {
	defer w.computing(output.Path.String(), output.Call.Op)()
	w.failIf(sqlgen.Infix(w.checkSortKinds().sql, "=", previous), codeRepeatedSortValue, repeatedSortValue)
}

// checkSortKinds returns the sort value of a linear fill.
func (w *windowing) checkSortKinds() term {
	x := w.plain(w.solid(w.sortValue))
	if !x.Kinds.Within(numbers|gaps) && !x.Kinds.Within(dates|gaps) {
		w.declineType(x, "SQL interpolates only along numbers or along dates")
	}
	w.failIf(w.is(x, gaps), fault.TypeMismatch, "the sortBy field must be a number or a date")
	return x
}

// interpolated joins each gap to the segment between the values on either side of it.
func (w *windowing) interpolated(output *windowOutput, runs *carrier, query *sqlgen.Select) term {
	x, y := w.solid(w.sortValue), w.expect(output.result, numbers)
	if !output.hasGaps() || w.declined != nil {
		return y
	}
	filled := w.interpolatedType(x, y)
	name := output.Path.String()

	// The same columns, as a second use of the runs sees them.
	known := runs.again()
	at := func(e *expr) *expr {
		if e.IsColumn() {
			return known.source.Column(e.ColumnName())
		}
		return e
	}
	window := &sqlgen.Window{OrderBy: ascending(at(output.run))}
	for _, key := range w.partition {
		window.PartitionBy = append(window.PartitionBy, at(key))
	}
	before := func(e *expr) *expr { return w.Aggregate(sqlfn.Lag, sqlgen.Aggregate{Over: window}, at(e)) }
	segments := w.cte(w.ColumnName(name), &sqlgen.Select{From: known.source, Where: sqlgen.Not(sqlgen.IsNull(at(y.sql)))})
	segments.relation.Comment("The line from each known " + name + " back to the one before it.")
	segments.relation.Materialize()
	partition := segments.columns("part", window.PartitionBy)
	run := segments.column(output.run.ColumnName(), at(output.run))
	x0, y0 := segments.column("x0", before(x.sql)), segments.column("y0", before(y.sql))
	slope := segments.column("slope", w.slope([...]*expr{before(x.sql), at(x.sql)}, [...]*expr{before(y.sql), at(y.sql)}))

	query.Joins = append(query.Joins, sqlgen.Join{Operator: "LEFT JOIN", Source: segments.source, On: sqlgen.And(
		sqlgen.IsNull(y.sql), w.same(partition, w.partition), sqlgen.Infix(run, "=", sqlgen.Infix(output.run, "+", w.integer(1))),
	)})
	return w.firstValue(y, of(filled, pointOn(x0, y0, slope, x.sql)))
}

func (b *builder) slope(xs, ys [2]*expr) *expr {
	return sqlgen.Infix(b.Call(sqlfn.ToReal, sqlgen.Infix(ys[1], "-", ys[0])), "/", sqlgen.Infix(xs[1], "-", xs[0]))
}

// pointOn computes in MongoDB's order, which decides the last bit.
func pointOn(x0, y0, slope, x *expr) *expr {
	return sqlgen.Infix(y0, "+", sqlgen.Infix(sqlgen.Infix(x, "-", x0), "*", slope))
}

// interpolatedType declines where some step could give NaN, which SQL turns into NULL.
func (w *windowing) interpolatedType(x, y term) *shape.Type {
	run, rise := x.Span.Sum(x.Span), y.Span.Sum(y.Span)
	span := y.Span.Sum(run.Product(rise.Quotient(run)))
	for _, t := range []term{x, y} {
		if t.Has(shape.Infinite) || span.Overflows() {
			w.declineType(t, "interpolating so far might give NaN")
		}
	}
	if x.Kinds.Has(value.Long) && x.Kinds.Has(value.Double) && x.Span.High > doubleBits {
		w.declineType(x, "two of them might be too close to subtract")
	}
	if w.copies *= 2; w.copies > mostCopies {
		w.decline("SQL would expand so many linear fills to too large a query")
	}
	filled := withTraits(shape.Of(value.Double, value.Null), y.Traits&shape.NegativeZero)
	filled.Span = shape.Span{High: y.Span.High + 1, Low: span.Low}
	return filled
}
