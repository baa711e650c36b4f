package storage

import (
	"fmt"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
)

func readings() []value.Document {
	docs := numbered(0, 100_000)
	for i := range docs {
		docs[i] = append(docs[i],
			value.Field{Name: "sensor", Value: value.OfString(fmt.Sprint("sensor-", i%100))},
			value.Field{Name: "time", Value: value.OfDate(1_700_000_000_000 + int64(i)*1000)},
			value.Field{Name: "level", Value: value.OfDouble(float64(i) / 7)},
			value.Field{Name: "count", Value: value.OfInt(int32(i % 50))},
			value.Field{Name: "valid", Value: value.OfBool(i%3 == 0)})
	}
	return docs
}

func BenchmarkInsert(b *testing.B) {
	docs := readings()
	b.Run("store", func(b *testing.B) {
		for b.Loop() {
			must(b, tryInsert(openFile(b), "c", docs))
		}
	})
	b.Run("prepared loop", func(b *testing.B) {
		for b.Loop() {
			db := otherProgram(b, openFile(b))
			_, err := db.Exec("PRAGMA journal_mode = WAL; CREATE TABLE c (_id INTEGER PRIMARY KEY, sensor, time, level, count, valid)")
			must(b, err)
			tx, err := db.Begin()
			must(b, err)
			statement, err := tx.Prepare("INSERT INTO c VALUES (?, ?, ?, ?, ?, ?)")
			must(b, err)
			for _, d := range docs {
				_, err := statement.Exec(d[0].Value.Int64(), d[1].Value.Text(), d[2].Value.Int64(), d[3].Value.Float64(), d[4].Value.Int64(), d[5].Value.Int64())
				if err != nil {
					b.Fatal(err)
				}
			}
			must(b, tx.Commit())
		}
	})
}

func BenchmarkScan(b *testing.B) {
	s := openFile(b)
	must(b, tryInsert(s, "c", readings()))
	snapshot := read(b, s)
	described, err := snapshot.Table(b.Context(), "c")
	must(b, err)
	for b.Loop() {
		stream, err := snapshot.Scan(b.Context(), described, nil)
		must(b, err)
		must(b, stream.Each(func(value.Document) error { return nil }))
	}
}

func BenchmarkSnapshot(b *testing.B) {
	s := openFile(b)
	must(b, tryInsert(s, "c", numbered(0, 1)))
	for b.Loop() {
		snapshot, err := s.Read(b.Context())
		must(b, err)
		_, err = snapshot.Table(b.Context(), "c")
		must(b, err)
		must(b, snapshot.Close())
	}
}
