package storage

import (
	"context"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// CheckWritable refuses the name of an aggregate, or of a table or view that is not ours.
func (w *Writer) CheckWritable(ctx context.Context, collection string) error {
	return w.onExisting(ctx, collection, func(*table.Table) error { return nil })
}

// checkUnclaimed is for a name that no collection has.
func (c *catalog) checkUnclaimed(ctx context.Context, name string) error {
	if err := checkCollectionName(name); err != nil {
		return err
	}
	query := `SELECT type FROM sqlite_schema WHERE name = ?1 AND type IN ('table', 'view') AND name NOT GLOB '` + ourPrefix + `*'`
	if c.exists {
		query += ` AND name NOT IN (SELECT table_name FROM _agg2sql_collections WHERE collection <> ?1)`
	}
	switch kind, err := scalar(ctx, c.conn, query, texts(name)...); {
	case err != nil:
		return err
	case !kind.IsMissing():
		return fault.New(namespaceExists, "cannot write to %q: it is a %s that agg2sql did not create", name, kind.Text())
	}
	return c.checkNotAggregate(ctx, name)
}

// Locate finds the rows of stored documents through the index on _id. It is not certain, and
// returns none, if some _id's cell does not single out a row, as with both 1 and true.
func (w *Writer) Locate(ctx context.Context, collection string, ids []value.Value) (rows []Row, certain bool, err error) {
	err = w.do(func() error {
		t, err := w.catalog.table(ctx, collection)
		if t == nil || t.Shape.Field(idField).Has(shape.LooseJSON) {
			return err
		}
		query := "SELECT count(*), min(rowid) FROM " + sqlite.QuoteName(t.Name) + " WHERE " + idField + " IS ?"
		for _, id := range ids {
			_, native := cell.Encode(id)
			found, err := sqlite.First(ctx, w.conn, query, native)
			if err != nil || found[0].Int64() != 1 {
				rows = nil
				return err
			}
			rows = append(rows, Row{found[1].Int64(), id})
		}
		return nil
	})
	return rows, len(rows) == len(ids), err
}
