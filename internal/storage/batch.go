package storage

import (
	"context"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

// A batch is full at either bound. One statement then inserts all of its rows.
const (
	batchCells = 640
	batchBytes = 1 << 20
)

// MostWaiting bounds how many documents before the latest a [RowError] can be about.
const MostWaiting = batchCells

// RowError is the failure of a document whose row waited, so that later ones may have been read.
type RowError struct {
	Index int // of the document in its stream, from 0
	Err   error
}

func (e *RowError) Error() string { return e.Err.Error() }
func (e *RowError) Unwrap() error { return e.Err }

// batch holds rows that wait to be inserted.
type batch struct {
	target  *target
	encoder cell.Encoder // owns the text of the cells
	cells   []value.Value
	ids     []value.Value // one for each row
	bytes   int
	flushed int // how many rows came before these

	width     int // of the rows that the statements take
	insertOne string
	insertAll string // made when first needed
}

// addRow returns a new row of NULLs to fill in.
func (b *batch) addRow(id value.Value, size int) []value.Value {
	t := b.target.table
	if width := len(t.Columns) + 2; width != b.width {
		b.width, b.insertAll = width, ""
		b.insertOne = "INSERT INTO " + sqlite.QuoteName(t.Name) + " (" + columnList(t.Columns) + ") VALUES " + b.placeholders()
	}
	start := len(b.cells)
	b.cells, b.ids, b.bytes = slices.Grow(b.cells, b.width)[:start+b.width], append(b.ids, id), b.bytes+size
	clear(b.cells[start:])
	return b.cells[start:]
}

func (b *batch) placeholders() string { return "(?" + strings.Repeat(",?", b.width-1) + ")" }

func (b *batch) isFull() bool { return len(b.cells) >= batchCells || b.bytes >= batchBytes }

func (b *batch) flush(ctx context.Context) error {
	if len(b.ids) == 0 {
		return nil
	}
	if err := b.target.expect(ctx, onInsert, len(b.ids)); err != nil {
		return err
	}
	err := b.insert(ctx)
	b.flushed += len(b.ids)
	b.cells, b.ids, b.bytes = b.cells[:0], b.ids[:0], 0
	b.encoder.Reset()
	return err
}

func (b *batch) insert(ctx context.Context) error {
	if len(b.cells) < batchCells {
		return b.insertSingly(ctx)
	}
	if b.insertAll == "" {
		b.insertAll = b.insertOne + strings.Repeat(","+b.placeholders(), len(b.ids)-1)
	}
	err := b.target.conn.Exec(ctx, b.insertAll, b.cells...)
	if sqlite.HasCode(err, sqlite.UniqueConstraint) {
		// SQLite has undone the statement, and does not say which row broke it.
		if culprit := b.insertSingly(ctx); culprit != nil {
			return culprit
		}
	}
	return err
}

func (b *batch) insertSingly(ctx context.Context) error {
	for i, id := range b.ids {
		err := b.target.conn.Exec(ctx, b.insertOne, b.cells[i*b.width:][:b.width]...)
		if err != nil {
			return &RowError{Index: b.flushed + i, Err: b.target.duplicate(id, err)}
		}
	}
	return nil
}

// duplicate gives MongoDB's code to the error of a row that broke a unique index.
func (t *target) duplicate(id value.Value, err error) error {
	collection := t.table.Collection
	switch {
	case !sqlite.HasCode(err, sqlite.UniqueConstraint):
		return err
	case strings.Contains(err.Error(), "'"+ourPrefix+"id_"):
		return duplicateID(collection, id)
	}
	for _, index := range t.indexes {
		if strings.Contains(err.Error(), "'"+index.sqlName(uniqueRole, "")) {
			return fault.New(fault.DuplicateKey, "duplicate key: the document with _id %s repeats a key of the unique index %q of collection %q",
				id, index.Name, collection)
		}
	}
	return fault.New(fault.DuplicateKey, "duplicate key in collection %q, in the document with _id %s: %v", collection, id, err)
}
