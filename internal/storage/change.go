package storage

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeImmutableID = 66

// Row names a stored document, within the transaction that found it and until it is deleted.
type Row struct {
	rowid int64
	id    value.Value
}

// Replacement is the new document of a row.
type Replacement struct {
	Row      Row
	Document value.Document
}

// Each visits the documents of a collection in natural order. They are lent, and visit must
// not write. It may return [io.EOF] to stop early.
func (w *Writer) Each(ctx context.Context, collection string, visit func(Row, value.Document) error) error {
	return w.do(func() error {
		t, err := w.catalog.table(ctx, collection)
		if t == nil {
			return err
		}
		rows, err := newScan(t, nil, true).start(ctx, w.conn)
		if err != nil {
			return err
		}
		err = value.Stream(rows.next).Each(func(doc value.Document) error {
			return visit(Row{rows.rowid().Int64(), doc.Get(idField)}, doc)
		})
		if errors.Is(err, io.EOF) {
			err = nil
		}
		return errors.Join(err, rows.rows.Close())
	})
}

// Replace gives rows new documents, and keeps their places. See [KeepID] for their _id.
func (w *Writer) Replace(ctx context.Context, collection string, replacements []Replacement) error {
	return w.do(func() error {
		if len(replacements) == 0 {
			return nil
		}
		target, err := openTarget(ctx, &w.catalog, collection)
		if err != nil {
			return err
		}
		r := replacer{inserter: newInserter(target)}
		if err := target.expect(ctx, onUpdate, len(replacements)); err != nil {
			return err
		}
		for _, replacement := range replacements {
			if err := r.replace(ctx, replacement); err != nil {
				return err
			}
		}
		return target.finish(ctx)
	})
}

// KeepID returns a copy of doc that begins with id, the _id of the document that it replaces.
// It is an error with code 66 if doc has another. A missing id leaves doc its own.
func KeepID(id value.Value, doc value.Document) (value.Document, error) {
	switch given := doc.Get(idField); {
	case id.IsMissing():
		id = given
	case !given.IsMissing() && !value.Equal(id, given):
		return nil, fault.New(codeImmutableID, "the _id of a document cannot change, but %s would become %s", id, given)
	}
	kept := make(value.Document, 0, len(doc)+1).Set(idField, id)
	for _, field := range doc {
		if field.Name != idField {
			kept = append(kept, field)
		}
	}
	return kept, nil
}

// replacer turns documents into updates of whole rows.
type replacer struct {
	*inserter
	update string
	cells  []value.Value // the columns, the layout, the overflow and the rowid
}

func (r *replacer) replace(ctx context.Context, replacement Replacement) error {
	doc, err := KeepID(replacement.Row.id, replacement.Document)
	if err != nil {
		return err
	}
	id, err := idOf(doc)
	if err == nil && replacement.Row.id.IsMissing() {
		err = r.ids.check(ctx, id)
	}
	if err != nil {
		return err
	}
	if _, err := checkLimits(doc); err != nil {
		return err
	}
	if err := r.describe(ctx, doc); err != nil {
		return err
	}
	if err := r.prepare(ctx); err != nil {
		return err
	}
	last := len(r.cells) - 1
	if err := r.encode(doc, r.cells[:last]); err != nil {
		return err
	}
	r.cells[last] = value.OfLong(replacement.Row.rowid)
	return r.duplicate(id, r.conn.Exec(ctx, r.update, r.cells...))
}

// prepare empties the cells, and fits them, the statement and the table to the columns.
func (r *replacer) prepare(ctx context.Context) error {
	r.batch.encoder.Reset()
	clear(r.cells)
	width := len(r.table.Columns) + 2
	if len(r.cells) == width+1 {
		if !slices.ContainsFunc(r.indexes, Index.followsShape) {
			return nil
		}
		return r.fitIndexes(ctx)
	}
	r.cells = make([]value.Value, width+1)
	r.update = "UPDATE " + sqlite.QuoteName(r.table.Name) + " SET (" + columnList(r.table.Columns) + ") = (?" +
		strings.Repeat(",?", width-1) + ") WHERE rowid = ?"
	return r.build(ctx)
}

// Delete removes rows.
func (w *Writer) Delete(ctx context.Context, collection string, rows []Row) error {
	return w.onExisting(ctx, collection, func(t *table.Table) error {
		statement := "DELETE FROM " + sqlite.QuoteName(t.Name) + " WHERE rowid = ?"
		for _, row := range rows {
			if err := w.conn.Exec(ctx, statement, value.OfLong(row.rowid)); err != nil {
				return err
			}
		}
		return nil
	})
}

// Truncate removes every document of a collection and forgets their types. It keeps the
// columns and the indexes.
func (w *Writer) Truncate(ctx context.Context, collection string) error {
	return w.onExisting(ctx, collection, func(t *table.Table) error {
		// With no trigger SQLite frees whole pages. Finishing the target brings ours back.
		if err := execAll(ctx, w.conn, dropTrigger(t, onDelete), "DELETE FROM "+sqlite.QuoteName(t.Name)); err != nil {
			return err
		}
		target, err := openTarget(ctx, &w.catalog, collection)
		if err != nil {
			return err
		}
		if !target.before.schema.hasOtherTriggers() { // which may have kept or added rows
			emptied := target.table
			emptied.Shape, emptied.Overflows, emptied.Reordered, emptied.ScanOnly = shape.NewObserver(nil).Type(), false, false, false
		}
		return target.finish(ctx)
	})
}

// Drop removes a collection with its table.
func (w *Writer) Drop(ctx context.Context, collection string) error {
	return w.onExisting(ctx, collection, func(t *table.Table) error {
		if err := w.conn.Exec(ctx, "DROP TABLE "+sqlite.QuoteName(t.Name)); err != nil {
			return err
		}
		for _, list := range []string{"_agg2sql_collections", "_agg2sql_stamps"} {
			if err := w.conn.Exec(ctx, "DELETE FROM "+list+" WHERE collection = ?", texts(collection)...); err != nil {
				return err
			}
		}
		return nil
	})
}

// CheckWritable refuses the name of an aggregate, or of a table or view that is not ours.
func (w *Writer) CheckWritable(ctx context.Context, collection string) error {
	return w.onExisting(ctx, collection, func(*table.Table) error { return nil })
}

// onExisting calls change if there is such a collection. It refuses a name that something else has.
func (w *Writer) onExisting(ctx context.Context, collection string, change func(*table.Table) error) error {
	return w.do(func() error {
		switch e, err := w.catalog.entry(ctx, collection); {
		case err != nil:
			return err
		case e == nil:
			return w.catalog.checkUnclaimed(ctx, collection)
		default:
			return change(e.table)
		}
	})
}
