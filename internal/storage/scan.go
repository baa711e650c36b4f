package storage

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// scan reads a table's rows in natural order. Its query has the wanted columns, then
// the layout, the overflow and the rowid.
type scan struct {
	table     *table.Table
	rows      sqlite.Rows
	assembler *cell.Assembler
	irregular bool // the overflow column may matter
	numbered  bool // the rowid is read
	err       error

	// The present row.
	cells      []value.Value
	doc        value.Document
	reconciled []byte // the layout that its cells really have
	malformed  bool   // see [cell.Reconcile]
}

func startScan(ctx context.Context, conn sqlite.Conn, t *table.Table, fields []string) (*scan, error) {
	return newScan(t, fields, t.Reconciled).start(ctx, conn)
}

func newScan(t *table.Table, fields []string, numbered bool) *scan {
	return &scan{table: t, assembler: cell.NewAssembler(t, fields), numbered: numbered, irregular: numbered || t.Overflows || t.Reordered}
}

func (s *scan) start(ctx context.Context, conn sqlite.Conn) (_ *scan, err error) {
	t := s.table
	var columns []string
	for _, position := range s.assembler.Positions() {
		columns = append(columns, sqlite.QuoteName(t.Columns[position].Name))
	}
	s.cells = make([]value.Value, len(columns))
	columns = append(columns, table.LayoutColumn)
	if s.irregular {
		columns = append(columns, "CAST("+table.OverflowColumn+" AS TEXT)")
	}
	if s.numbered {
		columns = append(columns, "rowid")
	}
	if t.Reconciled {
		s.reconciled = []byte(strings.Repeat(cell.Missing.String(), len(t.Columns)))
	}
	s.rows, err = conn.Query(ctx, "SELECT "+strings.Join(columns, ", ")+" FROM "+sqlite.QuoteName(t.Name)+" ORDER BY rowid")
	return s, err
}

func (s *scan) layout() value.Value   { return s.rows.Cell(len(s.cells)) }
func (s *scan) overflow() value.Value { return s.rows.Cell(len(s.cells) + 1) }
func (s *scan) rowid() value.Value    { return s.rows.Cell(len(s.cells) + 2) }

func (s *scan) next() (_ value.Document, err error) {
	if !s.rows.Next() {
		if s.err == nil {
			s.err = s.rows.Err()
		}
		if s.err == nil {
			return nil, io.EOF
		}
		return nil, s.err
	}
	for i := range s.cells {
		s.cells[i] = s.rows.Cell(i)
	}
	layout, overflow := s.layout().Text(), ""
	if s.irregular {
		overflow = s.overflow().Text()
	}
	if s.table.Reconciled {
		layout = s.reconcile(layout)
	}
	if s.doc, err = s.assembler.Assemble(s.doc[:0], layout, s.cells, overflow); err != nil {
		s.err = errors.Join(fmt.Errorf("collection %q: %w", s.table.Collection, err), s.rows.Close())
		return nil, s.err
	}
	return s.doc, nil
}

func (s *scan) reconcile(layout string) string {
	s.malformed = false
	for i, position := range s.assembler.Positions() {
		tag, malformed := cell.Reconcile(cell.TagAt(layout, position), cell.Tag(s.table.Columns[position].Usual), s.cells[i])
		s.reconciled[position], s.malformed = byte(tag), s.malformed || malformed
	}
	return string(s.reconciled)
}
