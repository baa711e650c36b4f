package bench

import (
	"context"
	"database/sql"
	"path/filepath"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// BenchmarkPointQuery finds one document by its _id, which differs each time.
// database/sql has more to do for a context that can end, so both kinds are measured.
func BenchmarkPointQuery(b *testing.B) {
	b.Run("cancellable", func(b *testing.B) { pointQueries(b.Context(), b) })
	b.Run("background", func(b *testing.B) { pointQueries(context.Background(), b) })
}

func pointQueries(ctx context.Context, b *testing.B) {
	const (
		byParameter = `[{$match: {_id: "$$parameters.id"}}]`
		byVariable  = `[{$match: {$expr: {$eq: ["$_id", "$$id"]}}}]`
	)
	all, path := samples(), filepath.Join(b.TempDir(), "documents.db")
	db, err := runtime.Open(path)
	must(b, err)
	defer func() { must(b, db.Close()) }()
	c := db.Collection("samples")
	_, err = c.InsertMany(b.Context(), all)
	must(b, err)
	pool, err := sql.Open("agg2sql", path)
	must(b, err)
	defer func() { must(b, pool.Close()) }()

	each := func(name string, find func(b *testing.B, id int)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				find(b, i*7919%len(all))
			}
		})
	}
	prepared := func(name string, db *sql.DB, query string, argument func(id int) any) {
		statement, err := db.PrepareContext(b.Context(), query)
		must(b, err)
		defer func() { must(b, statement.Close()) }()
		each(name, func(b *testing.B, id int) {
			rows, err := statement.QueryContext(ctx, argument(id))
			drainRows(b, rows, err)
		})
	}
	aggregated := func(name, pipeline string, option func(any) runtime.Option) {
		each(name, func(b *testing.B, id int) {
			cursor, err := c.Aggregate(ctx, pipeline, option(bson.D{{Key: "id", Value: id}}))
			var doc bson.Raw
			for err == nil && cursor.Next(ctx) {
				err = cursor.Decode(&doc)
			}
			if err != nil || cursor.Err() != nil || doc == nil {
				b.Fatal("no result:", err, cursor)
			}
		})
	}
	prepared("hand", loadRows(b, all), `SELECT * FROM samples WHERE _id = ?`, func(id int) any { return id })
	aggregated("WithParameters", byParameter, runtime.WithParameters)
	aggregated("WithLet", byVariable, runtime.WithLet)
	prepared("driver", pool, `db.samples.aggregate(`+byParameter+`)`, func(id int) any { return sql.Named("id", id) })
}
