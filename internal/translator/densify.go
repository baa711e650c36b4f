package translator

import (
	"fmt"
	"math"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// grid is the points of a $densify, as some query sees them.
type grid struct {
	key        term // the partition
	point, end *expr
}

func (g grid) through(c *carrier) grid {
	// The point changes from row to row even where it starts as a constant.
	point := c.source.Column(c.query.Add("point", g.point)).NotNull()
	return grid{c.term("part", g.key), point, c.column("last", g.end)}
}

// densify builds each partition's grid with a recursive CTE, and adds the points that no document has.
func (b *builder) densify(in scope, step *pipeline.Densify) scope {
	defer b.working(step.Field.String())()
	if b.copies *= 3; b.copies > mostCopies {
		b.decline("SQL would expand the stages before it too many times")
	}
	input := b.cte("input", b.dropsRows(in).selection())
	input.relation.Materialize()
	read := func(c *carrier) (s scope, key, x term) {
		s = c.scope(in)
		b.doc, s.checked, s.filtered = s.doc, nil, false
		if key = (&record{}).asTerm(); step.PartitionBy != nil {
			key = b.operand(step.PartitionBy)
		}
		return s, key, b.plain(b.solid(b.throughObjects(s.doc.asTerm(), step.Field)))
	}
	s, key, x := read(input)
	pointType := b.pointType(step, x)
	if hasTwins(key.Type) {
		b.declineType(key, "SQL might copy another of its equal values")
	}
	if b.declined != nil {
		return in
	}
	from, g := b.gridPoints(step, s, key, x, pointType)

	s, key, x = read(input.again())
	query := &sqlgen.Select{From: from, Where: sqlgen.Infix(x.sql, "IS", sqlgen.Null)}
	taken := sqlgen.And(b.same(b.sortKeys(key), b.sortKeys(g.key)), sqlgen.Infix(x.sql, "=", g.point))
	query.Joins = []sqlgen.Join{{Operator: "LEFT JOIN", Source: s.from, On: taken}}
	added := b.cte("added", query).scope(scope{doc: b.withPath(b.expanded(g.key), step.Field, of(pointType, g.point))})

	s, _, _ = read(input.again())
	out := b.union(s, added, false)
	b.doc = out.doc
	order := ascending(b.throughObjects(out.doc.asTerm(), step.Field).sql)
	if step.PartitionBy != nil {
		order = thenBy(ascending(b.sortKeys(b.operand(step.PartitionBy))...), order)
	}
	out.order = thenBy(order, out.order)
	return b.emitUnion(out)
}

// pointType declines a grid whose points SQL could not type or might never end.
func (b *builder) pointType(step *pipeline.Densify, x term) *shape.Type {
	start, size := x.Without(gaps), shape.Describing(step.Step)
	if !step.Lower.IsMissing() {
		start = shape.Union(shape.Describing(step.Lower), shape.Describing(step.Upper))
	}
	if start.Kinds == 0 || !x.sql.Varies() && !x.Kinds.Within(gaps) {
		return b.declineType(x, "it is the same in every document").Type
	}
	if step.Unit != nil {
		b.inCalendar(b.expect(x, dates))
		if step.Step.Int64() > math.MaxInt16 && *step.Unit > calendar.Second || step.Step.Int64() > math.MaxInt32 {
			b.decline("so long a step might leave the years that SQL knows")
		}
		return b.inCalendar(term{Type: start}).Type
	}
	b.finite(x)
	points := withTraits(shape.Union(start, size), shape.WholeDouble|shape.LongFraction).Only(start.Kinds | size.Kinds)
	points.Span = start.Span.Union(size.Span)
	const roomToAdvance = 50 // bits between the largest point and the step
	if !isPlain(points) || points.Has(shape.Infinite|shape.NarrowLong) || points.Span.High >= longBits-1 || x.Has(shape.NegativeZero) ||
		points.Kinds.Has(value.Double) && step.Step.Float64() < math.Ldexp(1, points.Span.High-roomToAdvance) {
		b.declineType(term{Type: points, name: "the grid"}, "SQL cannot count through it exactly")
	}
	if points.Kinds.Has(value.Long) && points.Kinds.Has(value.Int) {
		b.declineType(term{Type: points, name: "the grid"}, "SQL cannot tell its ints from its longs")
	}
	return points
}

func (b *builder) gridPoints(step *pipeline.Densify, s scope, key, x term, pointType *shape.Type) (*sqlgen.Source, grid) {
	if hasTwins(x.Type) && step.Full && step.PartitionBy != nil {
		b.declineType(x, "SQL might start from another of its equal values")
	}
	bounds := &sqlgen.Select{From: s.from, Where: b.is(x, ^gaps), GroupBy: b.sortKeys(key), Keep: true}
	rows, count := rowSet{builder: b, apply: b.Aggregate}, b.Aggregate(sqlfn.Count, sqlgen.Aggregate{})
	g, below := grid{key, rows.of(sqlfn.Min, x.sql), rows.of(sqlfn.Max, x.sql)}, "<="
	everywhere := sqlgen.Aggregate{Over: &sqlgen.Window{}}
	switch {
	case !step.Lower.IsMissing():
		g.point, g.end, below = b.constant(step.Lower).sql, b.constant(step.Upper).sql, "<"
	case step.Full && len(bounds.GroupBy) > 0:
		g.point, g.end = b.Aggregate(sqlfn.Min, everywhere, g.point), b.Aggregate(sqlfn.Max, everywhere, g.end)
	}
	if step.PartitionBy != nil && len(bounds.GroupBy) == 0 {
		bounds.Having = sqlgen.Infix(count, ">", b.integer(0))
	}
	c := b.cte("bounds", bounds)
	b.Fence(bounds)
	count = c.column("documents", count)
	g = g.through(c)
	surplus := sqlgen.Infix(b.leastPoints(step, g), "-", count)
	if len(bounds.GroupBy) > 0 {
		c = b.cte("sized", &sqlgen.Select{From: c.source})
		g, surplus = g.through(c), c.column("surplus", b.Aggregate(sqlfn.RealSum, everywhere, surplus))
	}

	first := &sqlgen.Select{From: c.source, Where: sqlgen.Infix(g.point, below, g.end)}
	b.failIf(sqlgen.Infix(surplus, ">", b.integer(step.Limit)), pipeline.CodeDensifyTooMany,
		fmt.Sprintf("it would pass the limit of %d new documents; see --densify-limit or WithDensifyLimit", step.Limit))
	b.applyChecks(first, scope{})
	points := b.carrierOf(sqlgen.Derived("grid", first), first)
	g = g.through(points)
	points.relation.Recur(func(previous *sqlgen.Source) *sqlgen.Select {
		end := g.end
		if end.IsColumn() {
			end = previous.Column(end.ColumnName())
		}
		following := b.nextPoint(step, of(pointType, previous.Column(g.point.ColumnName())))
		next := &sqlgen.Select{From: previous, Where: sqlgen.Infix(following, below, end)}
		for _, column := range first.Columns {
			if column.Expr = previous.Column(column.Name); column.Name == g.point.ColumnName() {
				column.Expr = following
			}
			next.Columns = append(next.Columns, column)
		}
		return next
	})
	return points.source, g
}

// leastPoints returns a lower bound on the number of points in a partition's grid.
func (b *builder) leastPoints(step *pipeline.Densify, g grid) *expr {
	size := step.Step.Float64()
	if step.Unit != nil {
		size *= float64(step.Unit.MostMillis())
	}
	return sqlgen.Infix(sqlgen.Infix(g.end, "-", g.point), "/", b.real(size))
}

func (b *builder) nextPoint(step *pipeline.Densify, point term) *expr {
	if step.Unit == nil {
		return sqlgen.Infix(point.sql, "+", b.constant(step.Step).sql)
	}
	return b.dateAfter(point, *step.Unit, b.constant(step.Step)).sql
}
