package translator

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
)

// scope is what a stage reads: rows, the document that each stands for, and their order.
type scope struct {
	from  *sqlgen.Source
	query *sqlgen.Select // behind from; nil for a table
	table *table.Table   // behind from, if that is a table
	doc   *record
	order []sqlgen.Order // no two rows tie on it

	// inside is the same scope as query itself sees it, where a final ORDER BY does better
	// within that query: only there can it share the sort of a window.
	inside *scope

	empty    bool             // it has no rows, whatever the data
	filtered bool             // the database may run a later condition on rows that are to be dropped
	checked  []*sqlgen.Select // queries whose checks it may skip for rows that a later stage drops
}

// selection starts a query over the scope.
func (s scope) selection() *sqlgen.Select { return &sqlgen.Select{From: s.from} }

// ascending returns keys for ORDER BY.
func ascending(keys ...*expr) []sqlgen.Order { return ordered(keys, false) }

func ordered(keys []*expr, descending bool) (order []sqlgen.Order) {
	for _, key := range keys {
		order = append(order, sqlgen.Order{Expr: key, Descending: descending})
	}
	return order
}

// thenBy joins lists of keys, less those that can decide nothing.
func thenBy(orders ...[]sqlgen.Order) (joined []sqlgen.Order) {
	for _, key := range slices.Concat(orders...) {
		if key.Expr.Varies() && !slices.ContainsFunc(joined, func(earlier sqlgen.Order) bool { return earlier.Expr.Same(key.Expr) }) {
			joined = append(joined, key)
		}
	}
	return joined
}

// varying joins lists of keys to group by, less the constants, which SQL would take for positions.
func varying(lists ...[]*expr) []*expr {
	return slices.DeleteFunc(slices.Concat(lists...), func(e *expr) bool { return !e.Varies() })
}

func reversed(order []sqlgen.Order) []sqlgen.Order {
	order = slices.Clone(order)
	for i := range order {
		order[i].Descending = !order[i].Descending
	}
	return order
}

// carrier makes columns of a query from expressions over its input, and returns them
// as the next query sees them. The printer drops the columns that nothing uses.
type carrier struct {
	*builder
	relation *sqlgen.Relation
	query    *sqlgen.Select
	source   *sqlgen.Source
}

// cte names a query after the current stage. A stage's helper queries have a suffix.
func (b *builder) cte(suffix string, query *sqlgen.Select) *carrier {
	return b.carrierOf(sqlgen.CTE(b.cteName(suffix), query), query)
}

func (b *builder) cteName(suffix string) string {
	name := fmt.Sprintf("%s%s_%d", b.prefix, strings.TrimPrefix(b.stage.Name, "$"), b.stage.Position)
	if suffix != "" {
		name += "_" + suffix
	}
	return name
}

func (b *builder) carrierOf(relation *sqlgen.Relation, query *sqlgen.Select) *carrier {
	return &carrier{builder: b, relation: relation, query: query, source: relation.Use()}
}

// again returns a carrier for another use of the same query.
func (c *carrier) again() *carrier { return c.carrierOf(c.relation, c.query) }

func (c *carrier) column(hint string, e *expr) *expr {
	if e == nil || !e.Varies() {
		return e
	}
	if !c.afford(searchWork(len(c.query.Columns))) {
		return c.source.Column(c.innerName(hint))
	}
	// Merging queries copies a column's expression to each use, which can double it at every stage.
	const heaviest = 400
	if e.Weight() > heaviest {
		c.Fence(c.query)
	}
	var name string
	if i := slices.IndexFunc(c.query.Columns, func(column sqlgen.Column) bool { return column.Expr.Same(e) }); i >= 0 {
		name = c.query.Columns[i].Name
	} else {
		name = c.query.Add(c.innerName(hint), e)
	}
	if sqlgen.IsNull(e) == sqlgen.False {
		return c.source.Column(name).NotNull()
	}
	return c.source.Column(name)
}

func (c *carrier) columns(hint string, exprs []*expr) []*expr {
	carried := make([]*expr, len(exprs))
	for i, e := range exprs {
		carried[i] = c.column(nameOr(e, hint), e)
	}
	return carried
}

// nameOr returns the name of e if it is a column, and else the hint.
func nameOr(e *expr, hint string) string {
	if name := e.ColumnName(); name != "" && name != "rowid" {
		return name
	}
	return hint
}

func (c *carrier) term(hint string, t term) term {
	switch {
	case !c.afford(searchWork(len(hint))), t.fixed != nil:
		return t
	case t.record != nil:
		t.record = c.record(hint+".", t.record)
		return t
	case t.sql != nil:
		t.sql = c.Call(sqlfn.AsColumn, t.sql)
	}
	t.sql, t.tag, t.present = c.column(hint, t.sql), c.column(hint+"_type", t.tag), c.column("has_"+hint, t.present)
	t.letter, t.at, t.holds = c.letter(t.letter), nil, nil
	return t
}

func (c *carrier) letter(l *letter) *letter {
	if l == nil {
		return nil
	}
	return &letter{c.column(nameOr(l.layout, "layout"), l.layout), l.position}
}

func (c *carrier) record(prefix string, r *record) *record {
	carried := *r
	carried.fields, carried.places = slices.Clone(r.fields), slices.Clone(r.places)
	for i, f := range r.fields {
		if f.unreadable == nil {
			carried.fields[i].term = c.term(prefix+f.name, f.term)
		}
	}
	for i, p := range r.places {
		carried.places[i].when = presence{c.letter(p.when.letter), c.column("had_"+prefix+p.name, p.when.condition)}
	}
	if r.whole != nil {
		carried.whole = new(c.term(prefix+"document", *r.whole))
	}
	if row := r.row; row != nil {
		extras := c.columns("stored", []*expr{row.layout, row.overflow})
		carried.row = &storedRow{table: row.table, layout: extras[0], overflow: extras[1]}
		if row.cells != nil {
			carried.row.cells = c.columns("stored", row.cells)
		}
	}
	return &carried
}

func (c *carrier) order(keys []sqlgen.Order) []sqlgen.Order {
	keys = slices.Clone(keys)
	for i, key := range keys {
		hint := "sort_key"
		if key.Expr.ColumnName() == "rowid" {
			hint = "row_id"
		}
		keys[i].Expr = c.column(nameOr(key.Expr, hint), key.Expr)
	}
	return keys
}

// scope returns s, whose expressions are over the query's input, as the next query sees it.
func (c *carrier) scope(s scope) scope {
	s.from, s.query, s.table, s.doc = c.source, c.query, nil, c.record("", s.doc)
	s.order, s.inside = c.order(s.order), nil
	return s
}

// emit ends a stage with the query that gives out's expressions and runs the stage's checks.
func (b *builder) emit(query *sqlgen.Select, out scope) scope {
	out = b.applyChecks(query, out)
	return b.cte("", query).scope(out)
}
