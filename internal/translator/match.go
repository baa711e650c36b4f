package translator

import (
	"slices"
	"strconv"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (b *builder) match(in scope, step *pipeline.Match) scope {
	query := in.selection()
	query.Where = b.predicate(step.Predicate, in.doc.asTerm())
	out := b.emit(query, b.dropsRows(in))
	out.filtered = true
	return out
}

// predicate tests a document or, within $elemMatch, an item.
func (b *builder) predicate(p pipeline.Predicate, subject term) *expr {
	if b.declined != nil || !b.afford(nodeWork) {
		return sqlgen.False
	}
	switch p := p.(type) {
	case *pipeline.And:
		all := sqlgen.True
		for _, part := range p.Terms {
			all = sqlgen.And(all, guarded(b, all, func() *expr { return b.predicate(part, subject) }))
		}
		return all
	case *pipeline.Or:
		some := sqlgen.False
		for _, part := range p.Terms {
			some = sqlgen.Or(some, guarded(b, sqlgen.Not(some), func() *expr { return b.predicate(part, subject) }))
		}
		return some
	case *pipeline.Not:
		return sqlgen.Not(b.predicate(p.Term, subject))
	case *pipeline.ExprTest:
		return b.truthy(b.value(p.Expr))
	case *pipeline.FieldTest:
		defer b.working(p.Path.String())()
		defer b.applying(p.Op)()
		return b.fieldTest(p, subject)
	case *pipeline.ElemMatch:
		defer b.working(p.Path.String())()
		return b.elemMatch(p, subject)
	}
	return b.decline("this condition has no SQL form").sql
}

// reaches holds when the path leads from t to an accepted value or, if items count, to an array with one.
func (b *builder) reaches(t term, path pipeline.FieldPath, itemsCount bool, accepts valueTest) *expr {
	hasItems := t.Kinds.Has(value.Array) && t.Item != nil
	if len(path) == 0 {
		if !itemsCount || !hasItems {
			return accepts(t)
		}
		each := b.items(t)
		return sqlgen.Or(accepts(t), each.any(accepts(each.item)))
	}
	direct := sqlgen.False
	if t.Kinds != arrays {
		direct = sqlgen.And(b.is(t, ^arrays), b.reaches(b.member(t, path[0]), path[1:], itemsCount, accepts))
	}
	if !hasItems {
		return direct
	}
	each := b.items(t)
	inItem := sqlgen.And(b.is(each.item, objects), b.reaches(b.member(each.item, path[0]), path[1:], itemsCount, accepts))
	return sqlgen.Or(direct, each.any(inItem), b.reachesPosition(t, path, itemsCount, accepts))
}

// reachesPosition tries the first name of a path as a position in an array.
func (b *builder) reachesPosition(t term, path pipeline.FieldPath, itemsCount bool, accepts valueTest) *expr {
	position, err := strconv.ParseInt(path[0], 10, 32)
	if err != nil || position < 0 || strconv.FormatInt(position, 10) != path[0] {
		return sqlgen.False
	}
	item := b.itemAt(t, int(position))
	if len(path) == 1 {
		return sqlgen.And(b.isPresent(item), accepts(item))
	}
	return sqlgen.And(b.is(item, containers), b.reaches(item, path[1:], itemsCount, accepts))
}

// queryCompare compares only within the operand's rank, unlike the expression operators.
func (b *builder) queryCompare(t term, operator string, operand term) *expr {
	t, operand = b.plain(t), b.plain(operand)
	if operand.Kinds == nullKind {
		return sqlgen.And(truth(orderIs(operator, 0)), b.is(t, gaps))
	}
	rank := ranks[slices.IndexFunc(ranks, operand.Kinds.Within)]
	switch {
	case !t.Kinds.Meets(rank):
		return sqlgen.False
	case t.fixed != nil:
		return b.compare(t, operator, operand)
	}
	return b.compareWithin(rank, b.solid(t), operator, operand)
}

// queryIn makes one IN list of the scalars of each rank.
func (b *builder) queryIn(t term, operands []value.Value) *expr {
	var ways []*expr
	t = b.plain(t)
	lists := make([][]*expr, len(ranks))
	for _, v := range operands {
		if b.declined != nil {
			break
		}
		operand := b.plain(b.constant(v))
		if rank := slices.IndexFunc(ranks, operand.Kinds.Within); v.Is(gaps|containers) || t.fixed != nil {
			ways = append(ways, b.queryCompare(t, "=", operand))
		} else if t.Kinds.Meets(ranks[rank]) {
			lists[rank] = append(lists[rank], operand.sql)
		}
	}
	for i, list := range lists {
		if list != nil {
			ways = append(ways, sqlgen.And(sqlgen.In(t.sql, list...), b.among(t, ranks[i])))
		}
	}
	return sqlgen.Or(ways...)
}
