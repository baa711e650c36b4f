package runtime_test

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// everywhere runs a test on each engine, in memory and on a file, with the ids 1 to 50.
func everywhere(t *testing.T, test func(*testing.T, *runtime.DB, runtime.Option)) {
	for _, engine := range engines {
		for name, path := range map[string]string{"memory": ":memory:", "file": filepath.Join(t.TempDir(), "test.db")} {
			t.Run(engine.name+"/"+name, func(t *testing.T) {
				db := open(t, path)
				insert(t, db.Collection("c"), numbers(1, 50))
				test(t, db, runtime.WithEngine(engine.Engine))
			})
		}
	}
}

func start(t *testing.T, db *runtime.DB, engine runtime.Option) *runtime.Cursor {
	t.Helper()
	cursor, err := db.Collection("c").Aggregate(t.Context(), "[]", engine)
	check(t, err)
	return cursor
}

func TestDecodeAgreesWithTheBSONPackage(t *testing.T) {
	const text = `{_id: 1, l: NumberLong(2), f: 0.5, s: "é", b: true, n: null, d: ISODate("2020-01-01"),
		o: ObjectId("0123456789abcdef01234567"), sub: {list: [1, {x: []}, {}]}, dec: NumberDecimal("1.0"),
		bin: BinData(0, "AQI="), re: /a/i, ts: Timestamp(1, 2), min: MinKey(), u: undefined}`
	c, raw := collectionOf(t, text), documentsOf(t, text)[0].AppendBSON(nil)
	same(t, []bson.Raw{raw}, results[bson.Raw](t, c, "[]"))

	var ordered bson.D
	check(t, bson.Unmarshal(raw, &ordered))
	got := results[bson.D](t, c, "[]")[0]
	for i, field := range ordered {
		if field.Key != "dec" {
			same(t, field, got[i])
		} else if field != got[i] {
			t.Errorf("want %v, got %v", field, got[i])
		}
	}

	type record struct {
		L int64
		D time.Time
	}
	same(t, []*record{{2, time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)}}, results[*record](t, c, "[]"))
	same(t, []bson.M{{"s": "é"}}, results[bson.M](t, c, `[{$project: {_id: 0, s: 1}}]`))
	same(t, []map[string]float64{{"f": 0.5}}, results[map[string]float64](t, c, `[{$project: {_id: 0, f: 1}}]`))
}

func TestDecodedDocumentsOutliveTheCursor(t *testing.T) {
	everywhere(t, func(t *testing.T, db *runtime.DB, engine runtime.Option) {
		cursor := start(t, db, engine)
		var doc bson.Raw
		var kept []bson.Raw
		for cursor.Next(t.Context()) {
			check(t, cursor.Decode(&doc))
			kept = append(kept, doc)
		}
		same(t, 50, len(kept))
		same(t, 1, kept[0].Lookup("_id").Int32())
	})
}

func TestMisuseIsAnError(t *testing.T) {
	everywhere(t, func(t *testing.T, db *runtime.DB, engine runtime.Option) {
		refused := func(what string, err error) {
			if err == nil {
				t.Errorf("%s is accepted", what)
			}
		}
		cursor := start(t, db, engine)
		refused("Decode before Next", cursor.Decode(new(bson.D)))
		same(t, true, cursor.Next(t.Context()))
		refused("a value", cursor.Decode(numbered{}))
		refused("a nil pointer", cursor.Decode((*bson.D)(nil)))
		refused("All into a slice", cursor.All(t.Context(), []bson.D{}))
		refused("Decode after Close", cursor.Decode(new(bson.D)))
		same(t, false, cursor.Next(t.Context()))
		check(t, cursor.Close(t.Context()))
	})
}

func TestAnOpenCursorKeepsItsSnapshot(t *testing.T) {
	everywhere(t, func(t *testing.T, db *runtime.DB, engine runtime.Option) {
		cursor := start(t, db, engine)
		same(t, true, cursor.Next(t.Context()))
		insert(t, db.Collection("c"), numbers(51, 60))
		same(t, numbers(1, 60), results[numbered](t, db.Collection("c"), "[]", engine))

		var first numbered
		check(t, cursor.Decode(&first))
		same(t, numbered{1}, first)
		rest := numbers(7, 8)
		check(t, cursor.All(t.Context(), &rest))
		same(t, numbers(2, 50), rest)
	})
}

func TestAnErrorWaitsBehindEarlierDocuments(t *testing.T) {
	c := collectionOf(t, `{_id: 1, v: 1} {_id: 2, v: 2} {_id: 3, v: {}}`)
	cursor, err := c.Aggregate(t.Context(), `[{$set: {v: {$toString: "$v"}}}]`, runtime.WithEngine(runtime.EngineGo))
	check(t, err)
	insert(t, c, numbers(4, 4))
	var n int
	for cursor.Next(t.Context()) {
		n++
	}
	same(t, 2, n)
	same(t, fault.ConversionFailure, fault.Code(cursor.Err()))
}

func TestAContextGovernsOnlyItsOwnCall(t *testing.T) {
	everywhere(t, func(t *testing.T, db *runtime.DB, engine runtime.Option) {
		ctx, cancel := context.WithCancel(t.Context())
		cursor, err := db.Collection("c").Aggregate(ctx, "[]", engine)
		check(t, err)
		cancel()
		for range 40 {
			each, cancel := context.WithCancel(t.Context())
			if !cursor.Next(each) {
				t.Fatalf("the cursor ended with %v", cursor.Err())
			}
			cancel()
		}
		if cursor.Next(ctx) || !errors.Is(cursor.Err(), context.Canceled) {
			t.Errorf("Next with a cancelled context left the error %v", cursor.Err())
		}
		if _, err := db.Collection("c").Aggregate(ctx, "[]", engine); !errors.Is(err, context.Canceled) {
			t.Errorf("Aggregate with a cancelled context gave %v", err)
		}
	})
}

func TestClosingTheDatabaseEndsItsCursors(t *testing.T) {
	everywhere(t, func(t *testing.T, db *runtime.DB, engine runtime.Option) {
		cursor := start(t, db, engine)
		check(t, db.Close())
		if cursor.Next(t.Context()) || cursor.Err() == nil {
			t.Error("the cursor goes on, or ends as if it were complete")
		}
		if _, err := db.Aggregate(t.Context(), "db.c.aggregate([])", engine); err == nil {
			t.Error("a closed database runs a pipeline")
		}
	})
}

func TestClosingTheDatabaseFreesAForgottenCursor(t *testing.T) {
	folder := t.TempDir()
	db := open(t, filepath.Join(folder, "test.db"))
	insert(t, db.Collection("c"), numbers(1, 50))
	start(t, db, runtime.WithEngine(runtime.EngineAuto))
	check(t, db.Close())
	left, err := filepath.Glob(filepath.Join(folder, "*"))
	check(t, err)
	same(t, []string{filepath.Join(folder, "test.db")}, left) // the last connection removes the side files
}

func TestConcurrentReadersSeeWholeInserts(t *testing.T) {
	everywhere(t, func(t *testing.T, db *runtime.DB, engine runtime.Option) {
		var workers sync.WaitGroup
		for worker := range 4 {
			workers.Go(func() {
				for round := range 5 {
					from := 1000*(worker+1) + 10*round
					_, insertErr := db.Collection("c").InsertMany(t.Context(), numbers(from, from+9))
					docs, err := aggregate[numbered](t.Context(), db.Collection("c"), "[]", engine)
					if err = errors.Join(insertErr, err); err != nil || len(docs) < 60 || len(docs)%10 != 0 {
						t.Errorf("read %d documents, with the error %v", len(docs), err)
					}
				}
			})
		}
		workers.Wait()
		same(t, 250, len(results[numbered](t, db.Collection("c"), "[]", engine)))
	})
}
