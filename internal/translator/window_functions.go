package translator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// plan translates an output's argument, and lists the passes that turn it into the result.
func (w *windowing) plan(o *windowOutput) {
	name, rows := o.Call.Op.Name, func() rowSet { return w.frameRows(o.Frame) }
	if isRange(o.Frame) {
		w.checkRange(o.Frame)
	}
	if name == "$covariancePop" || name == "$covarianceSamp" {
		w.covariance(o, name == "$covarianceSamp")
		return
	}
	if len(o.Call.Args) > 0 {
		o.result = w.operand(o.Call.Args[0])
	}
	switch name {
	case "$locf", "$linearFill":
		o.result = w.orNull(w.plain(w.solid(o.result)))
	case "$count":
		o.then(func() { o.result = rows().count() })
	case "$sum":
		o.then(func() { o.result = rows().sum(o.result) })
	case "$avg":
		o.then(func() { o.result = rows().average(o.result) })
	case "$min", "$max":
		if !ordersNatively(o.result) {
			o.result = w.declineType(o.result, "SQL's min and max might choose another of them")
		}
		o.then(func() { o.result = rows().extreme(o.result, name == "$max") })
	case "$first":
		w.frameEnds(o, func(first, _ func(term) term) { o.result = first(o.result) })
	case "$last":
		w.frameEnds(o, func(_, last func(term) term) { o.result = last(o.result) })
	case "$stdDevPop", "$stdDevSamp":
		w.standardDeviation(o, name == "$stdDevSamp")
	case "$push":
		w.collectFrame(o)
	case "$addToSet":
		w.addToSet(o)
	case "$documentNumber":
		o.then(func() { o.result = countOf(w.rowNumber()) })
	case "$rank":
		o.then(func() { o.result = w.rank(sqlfn.Rank) })
	case "$denseRank":
		o.then(func() { o.result = w.rank(sqlfn.DenseRank) })
	case "$shift":
		o.then(func() { o.result = w.shifted(o.result, o.Frame.Lower.Int64(), w.orNull(w.operand(o.Call.Args[2]))) })
	case "$derivative":
		w.derivative(o)
	case "$integral":
		w.integral(o)
	default:
		w.decline("this function has no SQL form")
	}
}

func (w *windowing) rank(f sqlfn.Aggregate) term {
	return countOf(w.Aggregate(f, sqlgen.Aggregate{Over: &sqlgen.Window{PartitionBy: w.partition, OrderBy: w.sortBy}}))
}

func (w *windowing) shifted(t term, by int64, otherwise term) term {
	f := sqlfn.Lead
	if by < 0 {
		f, by = sqlfn.Lag, -by
	}
	fetch := func(part *expr) *expr { return w.Aggregate(f, w.over(runningFrame), part, w.integer(by)) }
	if otherwise.Kinds == nullKind {
		return w.fetched(w.orNull(t), fetch, value.Null)
	}
	return w.choose(sqlgen.IsNull(fetch(sqlgen.True)), otherwise, w.fetched(w.orNull(t), fetch))
}

func (w *windowing) addToSet(o *windowOutput) {
	switch o.result = w.solid(o.result); {
	case o.Frame.Lower.IsMissing():
		// Only the first appearance of each value is collected.
		o.then(
			func() {
				o.exprs = []*expr{w.Aggregate(sqlfn.RowNumber, w.over(runningFrame, w.identity(o.result, o.result.Type)...))}
			},
			func() { o.result = w.choose(sqlgen.Infix(o.exprs[0], "=", w.integer(1)), o.result, missing()) },
		)
		w.collectFrame(o)
	case w.isNarrow(o.Frame):
		w.collectFrame(o)
		o.then(func() { o.result = w.united(w.array([]term{o.result})) })
	}
}

// isNarrow declines a frame that is too wide to be read again for each row.
func (w *windowing) isNarrow(f pipeline.Frame) bool {
	const widest = 1000
	if f.Upper.IsMissing() || !f.Range && f.Upper.Int64()-f.Lower.Int64() > widest {
		w.decline("SQL would read so wide a frame again for each document")
	}
	return w.declined == nil
}

// moments adds the passes that give use each pair of numbers in the frame less a pair that
// is near their mean, and a way to aggregate the result. Both terms are null where either is.
func (w *windowing) moments(o *windowOutput, use func(rows rowSet, dx, dy *expr) term) {
	f := o.Frame
	if !f.Lower.IsMissing() && !f.Upper.IsMissing() && w.isNarrow(f) {
		// No one pair is near every frame, so each frame is collected and centred by itself.
		pair := w.array(o.terms)
		o.then(
			func() { o.result = w.frameRows(f).pushed(pair, w.is(o.terms[0], numbers), nil) },
			func() {
				each := w.items(o.result)
				deviations, d := w.centred(each, w.itemAt(each.item, 0), w.itemAt(each.item, 1))
				o.result = w.builder.within(deviations, use(w.rowsOf(deviations), d[0], d[1]))
			},
		)
		return
	}
	o.then(
		func() {
			for _, t := range o.terms {
				// The number at the frame's fixed end is in every frame that has any.
				clauses, order := w.over(runningFrame), w.within
				if !f.Lower.IsMissing() {
					order = reversed(order)
				}
				clauses.Over.OrderBy = thenBy(ascending(sqlgen.IsNull(t.sql)), order)
				centre := w.Aggregate(sqlfn.FirstValue, clauses, t.sql)
				if f.IsWhole() {
					centre = w.frameRows(f).of(sqlfn.Average, t.sql)
				}
				o.exprs = append(o.exprs, sqlgen.Infix(w.asReal(t), "-", centre))
			}
		},
		func() { o.result = use(w.frameRows(f), o.exprs[0], o.exprs[1]) },
	)
}

func (w *windowing) standardDeviation(o *windowOutput, sample bool) {
	x := w.measurable(o.result)
	if o.result, o.terms = null(), []term{x, x}; x.Kinds.Within(gaps) {
		return
	}
	w.moments(o, func(rows rowSet, d, _ *expr) term {
		deviation := rows.standardDeviation(x, d, sample)
		if sample || o.Frame.Lower.IsMissing() {
			return deviation
		}
		// MongoDB's sliding form gives an int for one number.
		return w.choose(sqlgen.Infix(rows.of(sqlfn.Count, d), "=", w.integer(1)), w.constant(value.OfInt(0)), deviation)
	})
}

func (w *windowing) covariance(o *windowOutput, sample bool) {
	pair, listed := o.Call.Args[0].(*pipeline.Array)
	if !listed || len(pair.Items) != 2 {
		w.decline("SQL needs the two values written as an array of two")
		return
	}
	x, y := w.measurable(w.value(pair.Items[0])), w.measurable(w.value(pair.Items[1]))
	if o.result = null(); anyAlwaysGap(x, y) {
		return
	}
	for _, t := range [...]term{x, y} {
		if t.Kinds.Has(value.Long) && t.Span.High > doubleBits {
			w.declineType(t, "beside a long past 2^53, SQL would lose the smaller numbers")
		}
	}
	o.terms = []term{w.choose(w.is(y, gaps), null(), x), w.choose(w.is(x, gaps), null(), y)}
	span := x.Span.Sum(x.Span).Product(y.Span.Sum(y.Span))
	span.Low = shape.Widest().Low
	w.moments(o, func(rows rowSet, dx, dy *expr) term {
		return of(numberType(doubles, span, shape.Negative).With(value.Null), rows.covariance(dx, dy, sample))
	})
}

const (
	codeIntegralInput   = 5423900
	codeDerivativeInput = 5624903
)

// along returns the sort value as a number, for a function whose unit, if it has one, calls for dates.
func (w *windowing) along(o *windowOutput) term {
	x, kinds := w.plain(w.solid(w.sortValue)), numbers
	if o.Call.Args[1] != nil {
		kinds = dates
	}
	if !x.Kinds.Within(kinds) {
		return w.declineType(x, "SQL needs it to be "+kinds.String()+" in every document")
	}
	if kinds == dates {
		x.Type = millisecondsOf(x)
	}
	return x
}

func (w *windowing) derivative(o *windowOutput) {
	o.result, o.terms = w.finite(w.plain(w.solid(o.result))), []term{w.along(o)}
	w.frameEnds(o, func(first, last func(term) term) {
		x, y := o.terms[0], o.result
		o.terms = []term{w.subtract(last(x), first(x)), w.subtract(last(y), first(y))}
	})
	o.then(func() {
		run, rise := o.terms[0], o.terms[1]
		lacksInput := sqlgen.And(w.is(run, numbers), w.is(rise, gaps))
		w.failIf(lacksInput, codeDerivativeInput, "the input cannot be null or missing; fill its gaps first")
		o.result = w.quotient(rise, run)
		if o.result.Type = o.result.With(value.Null); o.Call.Args[1] != nil {
			o.result = w.multiply(o.result, w.operand(o.Call.Args[1]))
		}
		o.result.sql = sqlgen.Case(w.versus(run, "=", 0), sqlgen.Null, o.result.sql)
	})
}

func (w *windowing) integral(o *windowOutput) {
	y := w.finite(w.plain(w.solid(o.result)))
	if !o.Frame.IsWhole() && w.frameRows(o.Frame).mayBeEmpty && y.Kinds.Meets(gaps) {
		w.declineType(y, "whether that is an error depends on the frames")
	}
	w.failIf(w.is(y, gaps), codeIntegralInput, "the input must be a number; fill its gaps first")
	o.result, o.terms = y, []term{w.along(o)}
	o.then(func() {
		// Each row has the trapezoid back to the row before it.
		x, y := o.terms[0], o.result
		area := w.multiply(w.add(y, w.shifted(y, -1, null())), w.subtract(x, w.shifted(x, -1, null())))
		o.result = w.firstValue(w.quotient(area, w.constant(value.OfDouble(2))), w.constant(value.OfDouble(0)))
	})
	w.frameEnds(o, func(first, _ func(term) term) {
		// The trapezoid of the frame's first row lies outside it.
		rows := w.frameRows(o.Frame)
		total, points := rows.sum(o.result), rows.of(sqlfn.Count)
		area := w.choose(sqlgen.Infix(points, "=", w.integer(1)), w.constant(value.OfInt(0)), w.subtract(total, first(o.result)))
		if o.result = area; o.Call.Args[1] != nil {
			o.result = w.quotient(area, w.operand(o.Call.Args[1]))
		}
	})
}
