package bench

import (
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
	_ "modernc.org/sqlite"
)

var (
	size   = flag.Int("samples", 200_000, "how many documents")
	meters = flag.Int("meters", 100, "how many partitions")
	gaps   = flag.Float64("gaps", 0.3, "the share of documents with no power")
)

type place struct {
	Town  string `bson:"town" json:"town"`
	Phase int32  `bson:"phase" json:"phase"`
}

type sample struct {
	ID     int32     `bson:"_id"`
	At     time.Time `bson:"at"`
	Meter  string    `bson:"meter"`
	Tariff string    `bson:"tariff"`
	Power  *float64  `bson:"power,omitempty"`
	Volts  int32     `bson:"volts"`
	Place  place     `bson:"place"`
	Flags  []string  `bson:"flags"`
}

func samples() []sample {
	random, all := rand.New(rand.NewPCG(7, 7)), make([]sample, *size)
	for i := range all {
		meter, tick := i%*meters, int64(i / *meters)
		all[i] = sample{
			ID: int32(i), At: time.UnixMilli(1_750_000_000_000 + tick*30_000 + random.Int64N(20_000)),
			Meter: fmt.Sprintf("meter-%04d", meter), Tariff: []string{"day", "night", "peak"}[random.IntN(3)],
			Volts: 200 + random.Int32N(60), Place: place{fmt.Sprint("town-", meter%11), int32(meter % 3)},
			Flags: []string{"low", "high", "late", "manual"}[:random.IntN(4)],
		}
		if random.Float64() >= *gaps {
			all[i].Power = new(float64(random.IntN(100_000)) / 100)
		}
	}
	return all
}

func must(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// loadDocuments returns a new collection of the samples.
func loadDocuments(b *testing.B, all []sample) *runtime.Collection {
	b.Helper()
	db, err := runtime.Open(filepath.Join(b.TempDir(), "documents.db"))
	must(b, err)
	b.Cleanup(func() { must(b, db.Close()) })
	_, err = db.Collection("samples").InsertMany(b.Context(), all)
	must(b, err)
	return db.Collection("samples")
}

// loadRows returns a new database with the samples as a plain table, written by a prepared INSERT.
func loadRows(b *testing.B, all []sample) *sql.DB {
	b.Helper()
	const settings = "?_pragma=journal_mode(wal)&_pragma=mmap_size(2000000000)&_pragma=cache_size(-65536)"
	db, err := sql.Open("sqlite", "file:"+filepath.Join(b.TempDir(), "rows.db")+settings)
	must(b, err)
	b.Cleanup(func() { must(b, db.Close()) })
	_, err = db.ExecContext(b.Context(), `CREATE TABLE samples (_id UNIQUE, at, meter, tariff, power, volts, place, flags)`)
	must(b, err)
	tx, err := db.BeginTx(b.Context(), nil)
	must(b, err)
	insert, err := tx.PrepareContext(b.Context(), `INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?, ?, ?)`)
	must(b, err)
	asJSON := func(v any) string {
		text, err := json.Marshal(v)
		must(b, err)
		return string(text)
	}
	for _, s := range all {
		_, err := insert.Exec(s.ID, s.At.UnixMilli(), s.Meter, s.Tariff, s.Power, s.Volts, asJSON(s.Place), asJSON(s.Flags))
		must(b, err)
	}
	must(b, tx.Commit())
	return db
}
