package storage

import (
	"context"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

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
