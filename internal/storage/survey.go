package storage

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// surveyor widens the description of a table that another program has written, by reading every row.
type surveyor struct {
	table    *table.Table
	observer *shape.Observer
	loose    map[string]bool // the columns with JSON that we would spell otherwise
	encoder  cell.Encoder
	decoder  cell.Decoder

	// repair, if set, stores the layout and overflow that we would have written in a row.
	repair func(rowid, layout, overflow value.Value) error
}

// survey returns a description that covers the rows as they are.
func survey(ctx context.Context, conn sqlite.Conn, t *table.Table) (*table.Table, error) {
	return new(surveyor).run(ctx, conn, t)
}

// heal makes every layout agree with its cells, which it leaves alone. It returns
// the new description, and how many rows it updated.
func heal(ctx context.Context, conn sqlite.Conn, t *table.Table) (healed *table.Table, updated int64, err error) {
	update := "UPDATE " + sqlite.QuoteName(t.Name) + " SET " + table.LayoutColumn + " = ?, " + table.OverflowColumn + " = ? WHERE rowid = ?"
	s := surveyor{repair: func(rowid, layout, overflow value.Value) error {
		updated++
		err := conn.Exec(ctx, update, layout, overflow, rowid)
		if sqlite.HasCode(err, sqlite.UniqueConstraint) {
			return fault.New(fault.DuplicateKey,
				"another program gave two rows of collection %q the same _id or unique key; change or delete the one with rowid %s",
				t.Collection, rowid)
		}
		return err
	}}
	if healed, err = s.run(ctx, conn, t); err != nil {
		return nil, 0, err
	}
	healed.Reconciled = false
	return healed, updated, nil
}

func (s *surveyor) run(ctx context.Context, conn sqlite.Conn, t *table.Table) (*table.Table, error) {
	s.table, s.observer, s.loose = editable(t), shape.NewObserver(t.Shape), map[string]bool{}
	s.table.ScanOnly = false
	rows, err := startScan(ctx, conn, t, nil)
	if err != nil {
		return nil, err
	}
	err = value.Stream(rows.next).Each(func(doc value.Document) error {
		s.observer.Observe(value.OfDocument(doc))
		return s.inspect(rows)
	})
	if err != nil {
		return nil, errors.Join(err, rows.rows.Close())
	}
	for name := range s.loose {
		s.observer.MarkField(name, shape.LooseJSON)
	}
	s.table.Shape = s.observer.Type()
	alignOrder(s.table)
	return s.table, nil
}

// inspect notes what the present row's document does not show.
func (s *surveyor) inspect(row *scan) error {
	s.encoder.Reset()
	for position, column := range s.table.Columns {
		if tag := cell.Tag(row.reconciled[position]); tag == cell.Object || tag == cell.Array {
			text := row.cells[position]
			v, err := s.decoder.Decode(tag, text)
			if err != nil {
				return err
			}
			if _, ours := s.encoder.Encode(v); ours.Text() != text.Text() {
				s.loose[column.Name] = true
				s.table.ScanOnly = s.table.ScanOnly || misleadsSQL(text.Text(), ours.Text())
			}
		}
	}
	layout := value.OfString(strings.TrimRight(string(row.reconciled), cell.Missing.String()))
	overflow := s.inspectOverflow(row)
	soundOverflow := value.Equal(overflow, row.overflow())
	if s.repair == nil {
		s.table.ScanOnly = s.table.ScanOnly || row.malformed || !soundOverflow || !isLetters(row.layout())
	} else if !soundOverflow || !value.Equal(layout, row.layout()) {
		return s.repair(row.rowid(), layout, overflow)
	}
	return nil
}

// inspectOverflow returns the row's overflow as we would spell it.
func (s *surveyor) inspectOverflow(row *scan) value.Value {
	t, overflow := s.table, s.decoder.DecodeOverflow(row.overflow().Text())
	t.Overflows = t.Overflows || len(overflow.Fields) > 0
	t.Reordered = t.Reordered || len(overflow.Order) > 0
	// SQL looks for a field in its column, and so would miss one that is here instead.
	t.ScanOnly = t.ScanOnly || slices.ContainsFunc(overflow.Fields, func(field value.Field) bool {
		position := t.Position(field.Name)
		return position >= 0 && (t.Columns[position].Declared || cell.Tag(row.reconciled[position]) == cell.Missing)
	})
	return s.encoder.EncodeOverflow(overflow)
}

// isLetters reports whether SQL's substr finds in a layout the same letters as Go does.
func isLetters(layout value.Value) bool {
	return layout.Is(1<<value.Null|1<<value.String) && !strings.ContainsFunc(layout.Text(), func(r rune) bool { return r < ' ' || r > '~' })
}
