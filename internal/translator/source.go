package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
)

// collection returns the scope of a collection's documents.
func (b *builder) collection(name string) scope {
	if name == "" {
		return nothing()
	}
	t, err := b.tables(name)
	if err != nil && b.failed == nil {
		b.failed = err
	}
	if t == nil || t.Shape.Kinds == 0 {
		return nothing()
	}
	if t.ScanOnly {
		b.decline("another program has left values in %q that SQL would misread", name)
	}
	if !slices.Contains(b.read, t) {
		b.read = append(b.read, t)
	}
	from := sqlgen.Table(t.Name).Use()
	row := &storedRow{table: t, layout: sqlgen.Null, overflow: sqlgen.Null, cells: []*expr{}}
	if !t.Plain {
		row.layout = from.Column(table.LayoutColumn)
	}
	if t.Overflows || t.Reordered {
		row.overflow = from.Column(table.OverflowColumn)
	}
	for _, column := range t.Columns {
		row.cells = append(row.cells, from.Column(column.Name))
	}
	doc := b.recordOfType(t.Shape, func(name string) term { return b.storedField(row, name) })
	if !t.Plain {
		doc.row = row
	}
	return b.inNaturalOrder(scope{from: from, table: t, doc: doc})
}

// nothing is the scope of a collection that does not exist.
func nothing() scope {
	query := &sqlgen.Select{Where: sqlgen.False}
	return scope{from: sqlgen.CTE("nothing", query).Use(), query: query, doc: &record{}, empty: true}
}

func (b *builder) storedField(row *storedRow, name string) term {
	t := term{Type: row.table.Shape.Field(name), name: name}
	position := row.table.Position(name)
	switch {
	case row.table.Shape.Has(shape.RepeatedNames):
		return b.decline("some document has two fields of one name")
	case position < 0 && row.table.Reconciled:
		return b.decline("another program has written to the table, and %q has no column", name)
	case position < 0:
		return b.readAt(&jsonPlace{row.overflow, []sqlfn.Step{keyStep(name)}}, t.Type, name)
	}
	t.sql = row.cells[position]
	if row.table.Plain || row.table.Reconciled {
		return b.foreignField(t, row, position)
	}
	t.letter = &letter{row.layout, position}
	return t.settled()
}
