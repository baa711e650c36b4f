package translator

import (
	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// foreignField reads a column that another program may have written, so that no layout
// can be trusted to tell its kinds apart.
func (b *builder) foreignField(t term, row *storedRow, position int) term {
	column, blobs := row.table.Columns[position], value.SetOf(value.Binary)
	if column.ScanOnly || needsTag(t.Without(blobs)) || t.Kinds.Meets(blobs) && !row.table.Plain {
		return b.declineType(t, "SQL cannot read all of these as another program wrote them")
	}
	if t.Kinds.Meets(blobs) {
		rest := t.only(^blobs)
		t.tag = sqlgen.Case(b.HasClass(t.sql, sqlfn.Blob), b.text(cell.Binary.String()), b.tagOf(rest))
	}
	if gaps.Within(t.Kinds) {
		written := b.letterIsPresent(&letter{sqlgen.Coalesce(row.layout, b.text("")), position})
		t.present = sqlgen.Or(sqlgen.Not(sqlgen.IsNull(t.sql)), written)
	}
	switch {
	case column.Meaning == table.DateText && t.Kinds.Has(value.Date) && column.LongDates:
		t.sql = b.Call(sqlfn.LongTextToDate, t.sql)
	case column.Meaning == table.DateText && t.Kinds.Has(value.Date):
		t.sql = b.Call(sqlfn.TextToDate, t.sql)
	case column.Meaning == table.UnixSeconds:
		t.sql = sqlgen.Infix(t.sql, "*", b.integer(1000))
	case column.Declared && (!row.table.Plain || t.Kinds.Meets(storedAs[sqlfn.Text])):
		t.sql = b.Call(sqlfn.Bare, t.sql)
	}
	if (column.Collated || column.Declared && !row.table.Plain) && t.Kinds.Meets(storedAs[sqlfn.Text]) {
		t.sql = b.Call(sqlfn.Bytewise, t.sql)
	}
	return t.settled()
}

// inNaturalOrder gives the scope of a table the order of its rows.
func (b *builder) inNaturalOrder(s scope) scope {
	switch t := s.table; {
	case t.Unordered:
		// A view has no key, so its rows are numbered as they come.
		query := s.selection()
		c := b.carrierOf(sqlgen.CTE(b.ColumnName(t.Name)+"_rows", query), query)
		position := c.column("row_id", b.Aggregate(sqlfn.RowNumber, sqlgen.Aggregate{Over: &sqlgen.Window{}}).NotNull())
		s = c.scope(s)
		s.order = ascending(position)
	case t.Key == nil:
		s.order = ascending(b.RowID(s.from))
	default:
		for _, name := range t.Key {
			s.order = append(s.order, sqlgen.Order{Expr: s.from.Column(name).NotNull()})
		}
	}
	return s
}
