package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// rowSet is what a summary is taken over: a group, a window's frame, or the items of an array.
type rowSet struct {
	*builder
	apply      func(f sqlfn.Aggregate, clauses sqlgen.Aggregate, args ...*expr) *expr
	mayBeEmpty bool
	slides     bool // rows also leave it, and SQL's sum stays a double once it has met one
}

func (r rowSet) of(f sqlfn.Aggregate, args ...*expr) *expr {
	return r.apply(f, sqlgen.Aggregate{}, args...)
}

func (r rowSet) where(filter *expr, f sqlfn.Aggregate, args ...*expr) *expr {
	return r.apply(f, sqlgen.Aggregate{Filter: filter}, args...)
}

// orNone adds null to a type if the rows may have no value of t.
func (r rowSet) orNone(result *shape.Type, t term) *shape.Type {
	if r.mayBeEmpty {
		return result.With(value.Null)
	}
	return nullable(result, t)
}

func (r rowSet) count() term {
	return countOf(r.of(sqlfn.Count))
}

// rowBits bounds the rows of one sum: there are fewer than 2 to this power.
const rowBits = 31

func (r rowSet) sum(t term) term {
	if t.fixed != nil && t.Kinds == value.SetOf(value.Int) {
		if t.fixed.Int64() == 1 {
			return r.count()
		}
		return r.multiply(r.count(), t)
	}
	t = r.finite(r.narrowed(r.plain(t), numbers))
	if t.Kinds.Within(gaps) {
		return r.constant(value.OfInt(0))
	}
	span, kinds := t.Span.Scaled(rowBits), t.Kinds&numbers
	total := r.of(sqlfn.Sum, t.sql)
	if overflows := t.Kinds.Has(value.Long) && span.High > longBits; overflows || r.slides && kinds.Has(value.Double) && kinds != doubles {
		integers := r.narrowed(t, value.Integers).sql
		if total = r.of(sqlfn.Sum, integers); overflows {
			total, kinds = r.wideSum(integers), kinds|doubles
		}
		hasDouble := sqlgen.False
		if t.Kinds.Has(value.Double) {
			hasDouble = sqlgen.Infix(r.where(r.is(t, doubles), sqlfn.Count), ">", r.integer(0))
		}
		total = sqlgen.Case(hasDouble, r.of(sqlfn.RealSum, t.sql), total)
	}
	if r.slides && kinds.Has(value.Long) {
		// MongoDB's sliding sum gives an int wherever one fits.
		kinds |= value.Integers
	}
	if kinds.Has(value.Int) {
		kinds |= value.Integers
	}
	if r.mayBeEmpty || t.Kinds.Meets(gaps) {
		total, kinds = sqlgen.Coalesce(total, r.integer(0)), kinds|value.SetOf(value.Int)
	}
	traits, hasLong := signOf(t), sqlgen.False
	if t.hasOwnLongs() && !r.slides {
		traits |= shape.NarrowLong
		hasLong = sqlgen.Infix(r.where(r.is(t, value.SetOf(value.Long)), sqlfn.Count).NotNull(), ">", r.integer(0))
	}
	if span.Overflows() {
		return r.declineType(t, "their sum might overflow")
	}
	return r.withLongs(numberType(kinds, span, traits), total, hasLong)
}

// wideSum adds the high and low halves apart, since SQL's sum fails where MongoDB's becomes a double.
func (r rowSet) wideSum(n *expr) *expr {
	bits, mask := r.integer(32), r.integer(1<<32-1)
	high, low := r.of(sqlfn.Sum, sqlgen.Infix(n, ">>", bits)), r.of(sqlfn.Sum, sqlgen.Infix(n, "&", mask))
	carried := sqlgen.Infix(high, "+", sqlgen.Infix(low, ">>", bits))
	return sqlgen.Infix(sqlgen.Infix(carried, "*", r.integer(1<<32)), "+", sqlgen.Infix(low, "&", mask))
}

// measurable returns the numbers of t, which must be small enough to square and add up.
func (b *builder) measurable(t term) term {
	t = b.finite(b.narrowed(b.plain(t), numbers))
	if t.Span.Product(t.Span).Scaled(2*rowBits + 2).Overflows() {
		return b.declineType(t, "their sum might overflow")
	}
	return t
}

func (r rowSet) average(t term) term {
	if t = r.measurable(t); t.Kinds.Within(gaps) {
		return null()
	}
	span := t.Span.Quotient(shape.Span{High: rowBits})
	return of(r.orNone(numberType(doubles, span, signOf(t)), t), r.of(sqlfn.Average, t.sql))
}

// covariance takes two numbers less some value near their means, which keeps the
// subtraction of squares from cancelling. Both are NULL in a row that does not count.
func (r rowSet) covariance(dx, dy *expr, sample bool) *expr {
	n := r.of(sqlfn.Count, dx)
	drift := sqlgen.Infix(sqlgen.Infix(r.of(sqlfn.RealSum, dx), "*", r.of(sqlfn.RealSum, dy)), "/", n)
	spread := sqlgen.Infix(r.of(sqlfn.RealSum, sqlgen.Infix(dx, "*", dy)), "-", drift)
	if sample {
		n = sqlgen.Infix(n, "-", r.integer(1))
	}
	return sqlgen.Infix(spread, "/", n) // NULL for too few rows
}

// standardDeviation takes t's deviations, as [rowSet.covariance] does.
func (r rowSet) standardDeviation(t term, deviation *expr, sample bool) term {
	if t.Kinds.Within(gaps) {
		return null()
	}
	variance := r.Call(sqlfn.Greatest, r.covariance(deviation, deviation, sample), r.real(0))
	span := shape.Span{High: t.Span.High + 1, Low: max(t.Span.Low-3*doubleBits, shape.Widest().Low)}
	return of(numberType(doubles, span, 0).With(value.Null), r.Call(sqlfn.Sqrt, variance))
}

// ordersNatively reports whether SQL's min and max are right for the values of t, and
// cannot meet a tie between values that differ.
func ordersNatively(t term) bool {
	values := t.Kinds &^ gaps
	return isPlain(t.Type) && !needsTag(t.Type) && !hasTwins(t.Type) && !values.Meets(containers) &&
		(values.Within(numbers|texts) || values.Len() == 1)
}

// extreme is $min or $max for a term that [ordersNatively].
func (r rowSet) extreme(t term, highest bool) term {
	f := sqlfn.Min
	if highest {
		f = sqlfn.Max
	}
	return term{Type: r.orNone(t.Without(gaps), t), sql: r.of(f, t.sql), widened: t.widened}.settled()
}

// extremeFirst returns the order that puts the lowest or highest value first, and null and missing last.
func (b *builder) extremeFirst(t term, highest bool) []sqlgen.Order {
	return thenBy(ascending(b.is(t, gaps)), ordered(b.sortKeys(b.orNull(t)), highest))
}

// summaryOperators are the accumulators as expressions: over one array, or over their arguments.
func summaryOperators() map[string]operator {
	over := func(summarize func(b *builder, each *items) term) operator {
		return eager(func(b *builder, args []term) term {
			list := b.array(args)
			if only := args[0]; len(args) == 1 && only.Kinds.Within(arrays|gaps) {
				list = only
			} else if len(args) == 1 {
				list = b.choose(b.is(only, arrays), only.only(arrays), b.array([]term{only.only(^arrays)}))
			}
			return summarize(b, b.items(list))
		})
	}
	numeric := func(summarize func(rowSet, term) term) operator {
		return over(func(b *builder, each *items) term { return b.within(each, summarize(b.rowsOf(each), each.item)) })
	}
	extreme := func(highest bool) operator {
		return over(func(b *builder, each *items) term { return b.extremeItem(each, highest) })
	}
	deviation := func(sample bool) operator {
		return over(func(b *builder, each *items) term { return b.deviationOfItems(each, sample) })
	}
	sumOfList := numeric(rowSet.sum)
	return map[string]operator{
		"$sum": func(b *builder, call *pipeline.Call) term { return b.sumOfArguments(call, sumOfList) },
		"$avg": numeric(rowSet.average),
		"$min": extreme(false), "$max": extreme(true),
		"$stdDevPop": deviation(false), "$stdDevSamp": deviation(true),
	}
}

// sumOfArguments writes a sum of integers, or of two numbers, with plus signs.
func (b *builder) sumOfArguments(call *pipeline.Call, otherwise operator) term {
	if len(call.Args) < 2 || slices.ContainsFunc(call.Args, func(e pipeline.Expr) bool { return pipeline.Children(e) != nil }) {
		return otherwise(b, call)
	}
	var total term
	for i, e := range call.Args {
		arg := b.firstValue(b.narrowed(b.value(e), numbers), b.constant(value.OfInt(0)))
		if len(call.Args) > 2 && arg.Kinds != value.SetOf(value.Int) || arg.Span.High > doubleBits {
			return otherwise(b, call)
		}
		if i > 0 {
			arg = b.add(total, arg)
		}
		total = arg
	}
	return total
}

func (b *builder) rowsOf(each *items) rowSet {
	return rowSet{builder: b, mayBeEmpty: true, apply: func(f sqlfn.Aggregate, clauses sqlgen.Aggregate, args ...*expr) *expr {
		return b.aggregateOver(each, f, clauses, args...)
	}}
}

// within returns a summary of some items as subqueries.
func (b *builder) within(each *items, summary term) term {
	if summary.fixed != nil {
		return summary
	}
	return b.fetched(summary, func(part *expr) *expr { return each.selecting(part).Value() })
}

func (b *builder) extremeItem(each *items, highest bool) term {
	if ordersNatively(each.item) {
		return b.within(each, b.rowsOf(each).extreme(each.item, highest))
	}
	return b.firstItem(each, b.extremeFirst(each.item, highest))
}

func (b *builder) deviationOfItems(each *items, sample bool) term {
	x := b.measurable(each.item)
	deviations, d := b.centred(each, x)
	return b.within(deviations, b.rowsOf(deviations).standardDeviation(x, d[0], sample))
}

// centred returns rows with each of some numbers less its mean over the items.
func (b *builder) centred(each *items, numbers ...term) (rows *items, deviations []*expr) {
	rows = &items{filter: sqlgen.True}
	rows.source = b.derived("deviations", each.selecting(), func(c *carrier) {
		for _, x := range numbers {
			mean := b.Aggregate(sqlfn.Average, sqlgen.Aggregate{Over: &sqlgen.Window{}}, x.sql)
			deviations = append(deviations, c.column("d", sqlgen.Infix(x.sql, "-", mean)))
		}
	})
	return rows, deviations
}
