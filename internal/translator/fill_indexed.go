package translator

import (
	"fmt"
	"slices"

	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
)

// reach is how many rows an ordered subquery looks through for a value. An index does not
// skip gaps, so without a bound one long gap would take quadratic time.
const reach = 32

// seeker fills gaps in a table by looking along an index on its partition and sort keys.
type seeker struct {
	*windowing
	keys []string // the columns of the partition, and then that of the sort key
}

// seeker returns nil unless the stage only fills plain columns of a table, along plain columns.
func (w *windowing) seeker() *seeker {
	if w.table == nil || len(w.order) != 1 || len(w.sortBy) != 1 || w.sortBy[0].Descending || w.sortValue.Kinds.Meets(gaps) ||
		len(w.checks) > 0 || !w.has((*windowOutput).hasGaps) {
		return nil
	}
	for _, o := range w.outputs {
		if !o.isFill() || len(o.Path) > 1 || o.hasGaps() && (!o.result.sql.IsColumn() || needsTag(o.result.Type)) {
			return nil
		}
	}
	s := &seeker{windowing: w}
	for _, key := range append(slices.Clone(w.partition), w.sortBy[0].Expr) {
		s.keys = append(s.keys, key.ColumnName())
	}
	// The index that keeps _id unique has a second key, which spoils its order.
	if slices.Contains(s.keys, "") || slices.Equal(s.keys, []string{"_id"}) || w.sortValue.sql.ColumnName() != s.keys[len(s.keys)-1] {
		return nil
	}
	if !slices.ContainsFunc(w.table.Indexes, s.isServedBy) {
		w.suggestIndex(w.table, s.keys...)
		return nil
	}
	return s
}

func (s *seeker) isServedBy(index table.Index) bool {
	n := len(s.keys)
	return !index.Partial && len(index.Columns) >= n && index.Columns[n-1] == s.keys[n-1] &&
		slices.Equal(slices.Sorted(slices.Values(index.Columns[:n])), slices.Sorted(slices.Values(s.keys)))
}

func (s *seeker) sortColumn() string { return s.keys[len(s.keys)-1] }

// fillAlongIndex translates the stage. Where a gap is out of reach, the value comes from
// the form with windows, which SQL computes only if some row asks for it.
func (s *seeker) fillAlongIndex() scope {
	far, query := s.withWindows(), s.selection()
	if linear := slices.IndexFunc(s.outputs, (*windowOutput).isLinear); linear >= 0 {
		s.checkRepeats(s.outputs[linear])
		s.within = s.sortBy
	}
	s.eachOutput(func(o *windowOutput) {
		switch {
		case o.isLinear() && !o.hasGaps():
			o.result = s.expect(o.result, numbers)
		case o.isLinear():
			o.result = s.between(o, query, far)
		case o.hasGaps():
			value := o.result.sql.ColumnName()
			distant := sqlgen.Case(s.goesOn(before), far(o), sqlgen.Null)
			o.result = of(o.result.Type, sqlgen.Coalesce(o.result.sql, s.nearest(before, value, value), distant))
		}
	})
	return s.finish(query)
}

// withWindows returns a way to read an output from the same stage translated with windows.
func (s *seeker) withWindows() func(*windowOutput) *expr {
	prefix, doc, raised := s.prefix, s.builder.doc, s.raised
	s.prefix += "far_"
	in := s.collection(s.table.Collection)
	s.builder.doc = in.doc
	w := s.builder.windowing(in, s.step)
	w.rowID = in.order[0].Expr
	query := w.fill()
	s.checks = nil // the rows are checked where they are read
	c := s.cte("", query)
	c.relation.Materialize()
	c.relation.Comment(fmt.Sprintf("Computed only if some gap is longer than %d rows.", reach))
	s.prefix, s.builder.doc, s.raised = prefix, doc, raised
	return func(o *windowOutput) *expr {
		use, filled := c.again(), w.outputs[slices.Index(s.outputs, o)].result.sql
		same := sqlgen.Infix(use.column("row_id", w.rowID), "=", s.order[0].Expr)
		return (&sqlgen.Select{From: use.source, Where: same, Columns: []sqlgen.Column{{Expr: use.column(o.Path.String(), filled)}}}).Value()
	}
}

func (s *seeker) checkRepeats(o *windowOutput) {
	defer s.computing(o.Path.String(), o.Call.Op)()
	s.checkSortKinds()
	rows := sqlgen.Table(s.table.Name).Use()
	repeats := &sqlgen.Select{From: rows, Having: sqlgen.Infix(s.Aggregate(sqlfn.Count, sqlgen.Aggregate{}), ">", s.integer(1))}
	for _, key := range s.keys {
		repeats.GroupBy = append(repeats.GroupBy, rows.Column(key))
	}
	// The first term only ties the check to a row.
	s.failIf(sqlgen.And(sqlgen.Infix(s.sortValue.sql, "IS NOT", sqlgen.Null), repeats.Exists()), codeRepeatedSortValue, repeatedSortValue)
}

// direction is the way in which to look from a row.
type direction string

const (
	before direction = "<"
	after  direction = ">"
)

// neighbours selects the rows of the partition on one side of the current one, nearest first.
func (s *seeker) neighbours(side direction) *sqlgen.Select {
	rows := sqlgen.Table(s.table.Name).Use()
	var theirs, place, ours []*expr
	for _, key := range s.partition {
		theirs = append(theirs, rows.Column(key.ColumnName()))
	}
	for _, key := range s.within {
		place, ours = append(place, rows.Column(key.Expr.ColumnName())), append(ours, key.Expr)
	}
	beyond := sqlgen.Infix(place[0], string(side), ours[0])
	if len(place) > 1 {
		beyond = sqlgen.Infix(sqlgen.List(place...), string(side), sqlgen.List(ours...))
	}
	return &sqlgen.Select{From: rows, Where: sqlgen.And(s.same(theirs, s.partition), beyond), OrderBy: ordered(place, side == before)}
}

// nearest returns a column of the nearest row within reach that has a value.
func (s *seeker) nearest(side direction, value, wanted string) *expr {
	near, query := s.neighbours(side), &sqlgen.Select{Limit: s.integer(1)}
	near.Limit = s.integer(reach)
	query.From = s.derived("near", near, func(c *carrier) {
		query.Where = sqlgen.Not(sqlgen.IsNull(c.column(value, near.From.Column(value))))
		query.Columns = []sqlgen.Column{{Expr: c.column(nameOr(near.From.Column(wanted), "row_id"), near.From.Column(wanted))}}
		query.OrderBy = c.order(near.OrderBy)
	})
	return query.Value()
}

// goesOn holds when the partition goes on beyond reach.
func (s *seeker) goesOn(side direction) *expr {
	rest := s.neighbours(side)
	rest.OrderBy = nil
	s.Page(rest, s.integer(reach), s.integer(1))
	return rest.Exists()
}

// between joins each gap to the rows on either side of it.
func (s *seeker) between(o *windowOutput, query *sqlgen.Select, far func(*windowOutput) *expr) term {
	x, y := s.sortValue, s.expect(o.result, numbers)
	if s.declined != nil {
		return y
	}
	id, distant := s.order[0].Expr.ColumnName(), sqlgen.False
	var xs, ys [2]*expr
	for i, side := range [...]direction{before, after} {
		anchor := sqlgen.Table(s.table.Name).Use()
		on := sqlgen.Infix(anchor.Column(id), "=", sqlgen.Case(sqlgen.IsNull(y.sql), s.nearest(side, y.sql.ColumnName(), id), sqlgen.Null))
		query.Joins = append(query.Joins, sqlgen.Join{Operator: "LEFT JOIN", Source: anchor, On: on})
		xs[i], ys[i] = anchor.Column(s.sortColumn()), anchor.Column(y.sql.ColumnName())
		distant = sqlgen.Or(distant, sqlgen.And(sqlgen.IsNull(ys[i]), s.goesOn(side)))
	}
	line := pointOn(xs[0], ys[0], s.slope(xs, ys), x.sql)
	return s.firstValue(y, of(s.interpolatedType(x, y), sqlgen.Coalesce(line, sqlgen.Case(distant, far(o), sqlgen.Null))))
}
