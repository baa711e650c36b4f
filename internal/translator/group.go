package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

// grouping is a $group under way. It takes up to three queries: windows over the input
// for what SQL's aggregates lack, the GROUP BY, and a last step on what that collected.
type grouping struct {
	*builder
	keys     []*expr
	order    []sqlgen.Order // of the input
	windowed bool
}

// accumulation is one field of a group.
type accumulation struct {
	pipeline.Accumulation
	arg       term
	helper    *expr // a window's result that the summary needs
	summarize func(rows rowSet, a accumulation) term
	finish    func(collected term) term // nil for none
}

func (b *builder) group(in scope, step *pipeline.Group) scope {
	done := b.working(step.KeyName)
	key := b.orNull(b.operand(step.Key))
	g := &grouping{builder: b, keys: b.sortKeys(key), order: in.order}
	if hasTwins(key.Type) && key.fixed == nil {
		key = g.first(key, g.order)
	}
	done()
	fields := make([]accumulation, len(step.Fields))
	for i, field := range step.Fields {
		done := b.accumulating(field)
		fields[i] = g.accumulation(field)
		if done(); !b.afford(nodeWork+len(g.keys)) || b.declined != nil {
			return in
		}
	}
	for i := range b.checks {
		_ = pipeline.WithGroupCode(&b.checks[i].err) // which changes it in place
	}
	query := in.selection()
	in = b.applyChecks(query, in)
	if g.windowed {
		c := b.cte("input", query)
		key, g.keys, g.order = c.term(step.KeyName, key), c.columns("key", g.keys), c.order(g.order)
		for i, field := range fields {
			fields[i].arg, fields[i].helper = c.term(field.Name, field.arg), c.column(field.Name+"_step", field.helper)
		}
		query = &sqlgen.Select{From: c.source}
	}

	rows := rowSet{builder: b, apply: b.Aggregate}
	if query.GroupBy = g.keys; len(g.keys) == 0 {
		// Without keys SQL gives one row even for no input.
		query.Having, query.Keep = sqlgen.Infix(rows.count().sql, ">", b.integer(0)), true
		query.Add("count", rows.count().sql)
	}
	in.doc, in.order = b.with(&record{}, step.KeyName, key), ascending(g.keys...)
	for _, field := range fields {
		done := b.accumulating(field.Accumulation)
		in.doc = b.with(in.doc, field.Name, field.summarize(rows, field))
		done()
	}
	if !slices.ContainsFunc(fields, func(a accumulation) bool { return a.finish != nil }) {
		return b.emit(query, in)
	}
	in = b.cte("collected", query).scope(in)
	for _, field := range fields {
		if field.finish != nil {
			in.doc = in.doc.replacing(field.Name, field.finish(b.field(in.doc, field.Name)))
		}
	}
	return b.emit(in.selection(), in)
}

func (b *builder) accumulating(field pipeline.Accumulation) (done func()) {
	return b.computing(field.Name, field.Call.Op)
}

// over returns the clauses of a window over each group.
func (g *grouping) over(order []sqlgen.Order, alsoBy ...*expr) sqlgen.Aggregate {
	g.windowed = true
	window := &sqlgen.Window{PartitionBy: varying(g.keys, alsoBy), OrderBy: order}
	if len(order) > 0 {
		window.Frame = runningFrame
	}
	return sqlgen.Aggregate{Over: window}
}

// first gives every row of a group the value of its first row in an order.
func (g *grouping) first(t term, order []sqlgen.Order) term {
	if t = g.orNull(t); t.fixed != nil {
		return t
	}
	return g.fetched(t, func(part *expr) *expr { return g.Aggregate(sqlfn.FirstValue, g.over(order), part) })
}

// anyRow is the summary of a term that is the same in all the rows of a group.
func anyRow(_ rowSet, a accumulation) term { return a.arg }

func (g *grouping) accumulation(field pipeline.Accumulation) accumulation {
	a := accumulation{Accumulation: field, arg: missing(), summarize: anyRow}
	if len(field.Call.Args) > 0 {
		a.arg = g.operand(field.Call.Args[0])
	}
	switch name := field.Call.Op.Name; name {
	case "$count":
		a.summarize = func(rows rowSet, _ accumulation) term { return rows.count() }
	case "$sum":
		a.summarize = func(rows rowSet, a accumulation) term { return rows.sum(a.arg) }
	case "$avg":
		a.summarize = func(rows rowSet, a accumulation) term { return rows.average(a.arg) }
	case "$first":
		a.arg = g.first(a.arg, g.order)
	case "$last":
		a.arg = g.first(a.arg, reversed(g.order))
	case "$min", "$max":
		if ordersNatively(a.arg) {
			a.summarize = func(rows rowSet, a accumulation) term { return rows.extreme(a.arg, name == "$max") }
		} else {
			a.arg = g.first(a.arg, thenBy(g.extremeFirst(g.plain(a.arg), name == "$max"), g.order))
		}
	case "$stdDevPop", "$stdDevSamp":
		a.arg = g.measurable(a.arg)
		a.helper = sqlgen.Infix(a.arg.sql, "-", g.Aggregate(sqlfn.Average, g.over(nil), a.arg.sql))
		a.summarize = func(rows rowSet, a accumulation) term {
			return rows.standardDeviation(a.arg, a.helper, name == "$stdDevSamp")
		}
	default:
		g.collecting(&a)
	}
	return a
}

// collecting sets up the accumulators that start from an array of their values.
func (g *grouping) collecting(a *accumulation) {
	a.summarize = func(rows rowSet, a accumulation) term {
		kept := g.isPresent(a.arg)
		if a.helper != nil {
			kept = sqlgen.And(kept, sqlgen.Infix(a.helper, "=", g.integer(1)))
		}
		return rows.pushed(a.arg.only(^missingKind), kept, g.order)
	}
	switch a.Call.Op.Name {
	case "$push":
	case "$addToSet":
		a.arg = g.solid(a.arg)
		a.helper = g.Aggregate(sqlfn.RowNumber, g.over(g.order, g.identity(a.arg, a.arg.Type)...))
	case "$mergeObjects":
		a.arg, a.finish = g.require(a.arg, objects|gaps, codeAccumulatedNotObject, expectedObject), g.mergedItems
	case "$concatArrays", "$setUnion":
		g.failIf(g.is(a.arg, ^(arrays|missingKind)), fault.TypeMismatch, expectedArray)
		a.arg = g.narrowed(g.solid(a.arg), arrays)
		a.finish = g.concatenated
		if a.Call.Op.Name == "$setUnion" {
			a.finish = g.united
		}
	default:
		g.decline("this accumulator has no SQL form")
	}
}

// pushed returns the array of t over the rows that meet a condition.
func (r rowSet) pushed(t term, kept *expr, order []sqlgen.Order) term {
	if kept == sqlgen.False {
		return r.constant(emptyArray)
	}
	t = r.solid(t)
	return of(arrayOf(t.Type), r.apply(sqlfn.JSONItems, sqlgen.Aggregate{OrderBy: order, Filter: kept}, r.toJSON(t)))
}
