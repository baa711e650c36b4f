package translator

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// sort only changes the keys. The rows are ordered once, where their order is observed.
func (b *builder) sort(in scope, step *pipeline.Sort) scope {
	in = b.dropsRows(in)
	in.order = thenBy(b.orderBy(step.Keys), in.order)
	c := b.cte("", in.selection())
	var names []string
	for _, key := range step.Keys {
		names = append(names, key.Path.String())
	}
	c.relation.Comment("From here on, the order is by " + strings.Join(names, ", ") + ".")
	return c.scope(in)
}

func (b *builder) orderBy(keys []pipeline.SortKey) (order []sqlgen.Order) {
	sortsArrays := false
	for _, key := range keys {
		done := b.working(key.Path.String())
		t := b.sortValue(key.Path)
		if t.Kinds.Has(value.Array) {
			if sortsArrays {
				b.decline("SQL cannot sort by two fields that hold arrays")
			}
			sortsArrays = true
			// An empty array sorts before null.
			length := b.Call(sqlfn.JSONLength, b.narrowed(t, arrays).sql)
			order = append(order, sqlgen.Order{Expr: sqlgen.Not(sqlgen.Infix(length, "=", b.integer(0))), Descending: key.Descending})
			each := b.items(t)
			t = b.choose(b.is(t, arrays), b.firstItem(each, ordered(b.sortKeys(each.item), key.Descending)), t.only(^arrays))
		}
		order = slices.Concat(order, ordered(b.sortKeys(b.orNull(t)), key.Descending))
		done()
	}
	return order
}

// sortValue reads the path of a sort key.
func (b *builder) sortValue(path pipeline.FieldPath) term {
	t := b.field(b.doc, path[0])
	for _, name := range path[1:] {
		if t.Kinds.Has(value.Array) {
			return b.declineType(t, "SQL cannot sort by a field within arrays")
		}
		t = b.member(t, name)
	}
	return t
}

// firstItem returns the first item in an order, or null if there is none.
func (b *builder) firstItem(each *items, order []sqlgen.Order) term {
	return b.fetched(b.orNull(each.item), func(part *expr) *expr {
		query := each.selecting(part)
		query.OrderBy, query.Limit = thenBy(order, ascending(each.position)), b.integer(1)
		return query.Value()
	}, value.Null)
}
