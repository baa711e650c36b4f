package bench

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// BenchmarkImport reads JSON Lines, beside a prepared INSERT loop that has nothing to parse.
func BenchmarkImport(b *testing.B) {
	all := samples()
	var lines []byte
	for _, s := range all {
		line, err := bson.MarshalExtJSON(s, false, false)
		must(b, err)
		lines = append(append(lines, line...), '\n')
	}
	b.Run("hand", func(b *testing.B) {
		for b.Loop() {
			loadRows(b, all)
		}
	})
	b.Run("JSONLines", func(b *testing.B) {
		for b.Loop() {
			db, err := runtime.Open(filepath.Join(b.TempDir(), "documents.db"))
			must(b, err)
			_, err = db.Collection("samples").InsertMany(b.Context(), value.Stream(format.NewJSONReader(bytes.NewReader(lines)).Next))
			must(b, err)
			must(b, db.Close())
		}
	})
}
