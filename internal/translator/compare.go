package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// ranks are the sets of plain kinds that compare with each other, lowest first.
var ranks = []value.Kinds{missingKind, nullKind, numbers, texts, objects, arrays, objectIDs, booleans, dates}

// comparisons gives the SQL operator of each comparison.
var comparisons = map[string]string{"$eq": "=", "$gt": ">", "$gte": ">=", "$lt": "<", "$lte": "<="}

// compare holds when x and y are so ordered, as values of any kinds are.
func (b *builder) compare(x term, operator string, y term) *expr {
	if x.fixed != nil && y.fixed != nil {
		return truth(orderIs(operator, value.Compare(*x.fixed, *y.fixed)))
	}
	if !b.afford(len(ranks) * nodeWork) {
		return sqlgen.False
	}
	x, y = b.plain(b.solid(x)), b.plain(b.solid(y))
	var ways []*expr
	var lower value.Kinds
	for _, rank := range ranks {
		switch operator[0] {
		case '<':
			ways = append(ways, sqlgen.And(b.is(x, rank), b.is(y, ^(lower|rank))))
		case '>':
			ways = append(ways, sqlgen.And(b.is(y, rank), b.is(x, ^(lower|rank))))
		}
		ways = append(ways, b.compareWithin(rank, x, operator, y))
		lower |= rank
	}
	return sqlgen.Or(ways...)
}

func orderIs(operator string, order int) bool {
	return order < 0 && operator[0] == '<' || order > 0 && operator[0] == '>' || order == 0 && operator[len(operator)-1] == '='
}

// compareWithin holds when x and y both have a rank, and are so ordered.
func (b *builder) compareWithin(rank value.Kinds, x term, operator string, y term) *expr {
	switch {
	case !x.Kinds.Meets(rank) || !y.Kinds.Meets(rank):
		return sqlgen.False
	case rank.Within(gaps):
		return sqlgen.And(truth(orderIs(operator, 0)), b.is(x, rank), b.is(y, rank))
	case rank.Within(containers):
		return b.compareContainers(b.narrowed(x, rank), operator, b.narrowed(y, rank))
	}
	test := sqlgen.Infix(x.sql, operator, y.sql)
	if operator == "=" && (y.fixed != nil || y.bound) && classTells(x.Type, rank) {
		return test
	}
	return sqlgen.And(test, b.among(x, rank), b.among(y, rank))
}

// compareContainers compares two objects or two arrays. Either may be null, and then it does not hold.
func (b *builder) compareContainers(x term, operator string, y term) *expr {
	if !b.affordType(x.Type) || !b.affordType(y.Type) {
		return sqlgen.False
	}
	both := shape.Union(x.Type, y.Type)
	if operator == "=" {
		return sqlgen.Infix(b.canonical(x, both), "=", b.canonical(y, both))
	}
	if both.Kinds.Has(value.Array) {
		return sqlgen.And(b.is(x, arrays), b.is(y, arrays), sqlgen.Infix(b.arrayOrder(x, y), operator, b.integer(0)))
	}
	return sqlgen.And(b.is(x, objects), b.is(y, objects), lexical(b.objectKeys(x, both), operator, b.objectKeys(y, both)))
}

// lexical compares two lists of sort keys, in which NULLs come in pairs unless an earlier key differs.
func lexical(xs []*expr, operator string, ys []*expr) *expr {
	var cases []*expr
	for i := range min(len(xs), len(ys)) { // they differ only once the stage is declined
		cases = append(cases, sqlgen.Infix(xs[i], "<>", ys[i]), sqlgen.Infix(xs[i], operator[:1], ys[i]))
	}
	return sqlgen.Case(append(cases, truth(orderIs(operator, 0)))...)
}

// threeWay returns -1, 0 or 1.
func (b *builder) threeWay(x, y term) *expr {
	return sqlgen.Case(b.compare(x, "<", y), b.integer(-1), b.compare(x, ">", y), b.integer(1), b.integer(0))
}

// arrayOrder is negative, zero or positive: by the first items that differ, or else by length.
func (b *builder) arrayOrder(x, y term) *expr {
	byLength := sqlgen.Infix(b.Call(sqlfn.JSONLength, x.sql), "-", b.Call(sqlfn.JSONLength, y.sql))
	if x.Items().Kinds == 0 || y.Items().Kinds == 0 {
		return byLength
	}
	xs, ys := b.items(x), b.items(y)
	order := b.threeWay(xs.item, ys.item)
	query := xs.where(sqlgen.Infix(order, "<>", b.integer(0))).selecting(order)
	query.Joins = []sqlgen.Join{{Operator: "JOIN", Source: ys.source, On: sqlgen.Infix(ys.position, "=", xs.position)}}
	query.OrderBy, query.Limit = ascending(xs.position), b.integer(1)
	return sqlgen.Coalesce(query.Value(), byLength)
}

// hasTwins reports whether two values of a type may be equal and yet differ, as 1 and 1.0 do.
func hasTwins(t *shape.Type) bool {
	return t.Anywhere(func(t *shape.Type) bool {
		return t.Has(shape.NegativeZero) || t.Has(shape.WholeDouble) && t.Kinds.Meets(value.Integers) ||
			t.Has(shape.NarrowLong) && t.Kinds.Has(value.Int)
	})
}

// canonical returns text that is the same for equal containers of a type, or NULL where t is.
func (b *builder) canonical(t term, within *shape.Type) *expr {
	if within.Anywhere(func(t *shape.Type) bool { return !isPlain(t) }) {
		return b.decline("%s holds values that SQL cannot compare, such as decimals or NaN", t.name).sql
	}
	if !hasTwins(within) && !within.Anywhere(func(t *shape.Type) bool { return t.Has(shape.LooseJSON) }) {
		return t.sql
	}
	if within.Anywhere(func(t *shape.Type) bool { return t.Has(shape.NarrowLong) && t.Kinds&numbers != value.SetOf(value.Long) }) {
		return b.decline("%s mixes longs with other numbers, which SQL cannot compare within JSON", t.name).sql
	}
	nodes := b.Tree(t.sql)
	whole := b.Call(sqlfn.ToInteger, nodes.Atom)
	content := sqlgen.Case(
		sqlgen.And(b.HasNodeType(nodes.Type, value.Double), sqlgen.Infix(nodes.Atom, "=", whole)), whole,
		b.HasNodeType(nodes.Type, value.Long, value.Double, value.String), b.Call(sqlfn.ExactDouble, nodes.Atom),
		b.asJSON(b.Call(sqlfn.JSONArray, nodes.Type)),
	).InPlace()
	listing := b.Aggregate(sqlfn.JSONFields, sqlgen.Aggregate{}, nodes.Key, content)
	query := &sqlgen.Select{Columns: []sqlgen.Column{{Expr: listing}}, From: nodes.Source}
	return sqlgen.Case(sqlgen.IsNull(t.sql), sqlgen.Null, query.Value())
}

// identity returns expressions that are all the same, NULLs included, for two terms of a
// type exactly when those are equal.
func (b *builder) identity(t term, within *shape.Type) []*expr {
	t = b.plain(b.solid(t))
	native := t.sql
	if t.Kinds.Meets(containers) {
		part := b.narrowed(t, containers)
		if text := b.canonical(part, within.Only(containers)); text != part.sql {
			native = sqlgen.Case(b.among(t, containers), text, t.sql)
		}
	}
	if within.Kinds.Meets(storedAs[sqlfn.Text]) && !within.Kinds.Within(storedAs[sqlfn.Text]|gaps) && native.IsColumn() &&
		slices.ContainsFunc(b.read, func(t *table.Table) bool { return t.Plain }) {
		native = b.Call(sqlfn.Bare, native) // or a column of numbers would equal "12"
	}
	sharesClass := func(rank value.Kinds) bool { return within.Kinds.Meets(rank) && !classTells(within, rank) }
	if gaps.Within(within.Kinds) || slices.ContainsFunc(ranks, sharesClass) ||
		within.Kinds.Has(value.Double) && within.Kinds.Meets(booleans|dates) {
		return []*expr{b.rankOf(t, 1, 0), native}
	}
	return []*expr{native}
}

// rankOf returns the place of t's kind among the ranks, times a scale, plus an offset.
func (b *builder) rankOf(t term, scale, offset int) *expr {
	var cases []*expr
	rest := t.Kinds
	for i, rank := range ranks {
		if !rest.Meets(rank) {
			continue
		}
		number := b.integer(int64(i*scale + offset))
		if rest &^= rank; rest == 0 {
			return sqlgen.Case(append(cases, number)...)
		}
		cases = append(cases, b.is(t, rank), number)
	}
	return sqlgen.Null
}

// same holds when two identities are.
func (b *builder) same(xs, ys []*expr) *expr {
	if len(xs) != len(ys) { // which happens only once the stage is declined
		return sqlgen.False
	}
	tests := make([]*expr, len(xs))
	for i := range xs {
		if tests[i] = b.Call(sqlfn.Same, xs[i], ys[i]); sqlgen.IsNull(xs[i]) == sqlgen.False || sqlgen.IsNull(ys[i]) == sqlgen.False {
			tests[i] = sqlgen.Infix(xs[i], "=", ys[i])
		}
	}
	return sqlgen.And(tests...)
}
