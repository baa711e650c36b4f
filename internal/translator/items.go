package translator

import (
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// items are the items of an array, as the rows of a subquery.
type items struct {
	source   *sqlgen.Source
	joins    []sqlgen.Join
	filter   *expr
	item     term
	position *expr          // ascending with the items
	order    []sqlgen.Order // set when the rows do not come in the order that is wanted
}

// items returns the items of t where it is an array, and none elsewhere.
func (b *builder) items(t term) *items {
	if !b.afford(subqueryWork) {
		t = null()
	}
	nodes := b.Each(b.narrowed(b.solid(t), arrays).sql)
	item := b.fromNodes(nodes, inheritLooseness(t.Items(), t.Type), t.name)
	return &items{source: nodes.Source, filter: truth(t.Items().Kinds != 0), item: item, position: nodes.Key}
}

func (b *builder) fromNodes(nodes sqlfn.Nodes, t *shape.Type, name string) term {
	return b.fromJSON(node{nodes.Value, nodes.Type, func(key string) *expr {
		json := nodes.Value
		if t.Kinds.Meets(texts | doubles) { // a string is no JSON, and neither is an infinity
			json = sqlgen.Case(b.HasNodeType(nodes.Type, value.Object), json, sqlgen.Null)
		}
		return b.Call(sqlfn.JSONValue, json, b.path(sqlfn.Step{Key: &key}))
	}}, t, name)
}

// flattened returns the items of all the arrays that are items of t, and which array each is in.
func (b *builder) flattened(t term) (all *items, array *expr) {
	outer := b.items(t)
	all = b.items(outer.item)
	all.source, all.joins = outer.source, []sqlgen.Join{{Operator: "JOIN", Source: all.source}}
	all.position = sqlgen.Infix(sqlgen.Infix(outer.position, "<<", b.integer(32)), "+", all.position)
	return all, outer.position
}

// derived makes a query over items a table of its own, for a second pass over them.
func (b *builder) derived(name string, query *sqlgen.Select, columns func(c *carrier)) *sqlgen.Source {
	c := b.carrierOf(sqlgen.Derived(name, query), query)
	columns(c)
	c.relation.Complete()
	return c.source
}

func (s *items) where(condition *expr) *items {
	s.filter = sqlgen.And(s.filter, condition)
	return s
}

func (s *items) selecting(columns ...*expr) *sqlgen.Select {
	query := &sqlgen.Select{From: s.source, Joins: s.joins, Where: s.filter}
	for _, column := range columns {
		query.Columns = append(query.Columns, sqlgen.Column{Expr: column})
	}
	return query
}

// any holds when some item meets the condition.
func (s *items) any(condition *expr) *expr {
	query := s.selecting()
	query.Where = sqlgen.And(s.filter, condition)
	return query.Exists()
}

// aggregateOver applies an aggregate within a subquery over the items.
func (b *builder) aggregateOver(s *items, f sqlfn.Aggregate, clauses sqlgen.Aggregate, args ...*expr) *expr {
	// An aggregate that reads only outer columns would belong to the outer query.
	if len(args) > 0 && !args[0].Reads(s.source) && (s.joins == nil || !args[0].Reads(s.joins[0].Source)) {
		clauses.Filter = sqlgen.And(orTrue(clauses.Filter), sqlgen.Infix(s.position, ">=", b.integer(0)))
	}
	return b.Aggregate(f, clauses, args...)
}

func orTrue(condition *expr) *expr {
	if condition == nil {
		return sqlgen.True
	}
	return condition
}

var emptyArray = value.OfArray(nil)

// collect returns the array of a term's values over the items.
func (b *builder) collect(s *items, each term) term {
	if s.filter == sqlgen.False {
		return b.constant(emptyArray)
	}
	each = b.orNull(b.solid(each))
	array := b.aggregateOver(s, sqlfn.JSONItems, sqlgen.Aggregate{OrderBy: s.order}, b.toJSON(each))
	return of(arrayOf(each.Type), s.selecting(array).Value())
}
