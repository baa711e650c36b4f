package faults

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/agg2sql/agg2sql/runtime"
)

// checkValues checks the field v of a pipeline's results, whether or not SQL may be used.
func checkValues(t *testing.T, c *runtime.Collection, pipeline string, want ...any) {
	t.Helper()
	for _, engine := range []runtime.Engine{runtime.EngineAuto, runtime.EngineGo} {
		results, err := aggregate[struct{ V any }](t.Context(), c, pipeline, runtime.WithEngine(engine))
		must(t, err)
		var got []any
		for _, result := range results {
			got = append(got, result.V)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s on %s: %s", pipeline, engine, diff)
		}
	}
}

func TestAUTF16FileIsReadInGoAndNotWritten(t *testing.T) {
	t.Parallel()
	path := newPath(t)
	pool := openPlain(t, path)
	execute(t, pool, `PRAGMA encoding = 'UTF-16le'; CREATE TABLE source (v); INSERT INTO source VALUES ('b'), ('Ā'), ('a')`)
	for _, db := range []*runtime.DB{open(t, path), borrow(t, pool)} {
		checkValues(t, db.Collection("source"), `[{$sort: {v: 1}}]`, "a", "b", "Ā")
		checkValues(t, db.Collection("source"), `[{$project: {v: {$strLenBytes: "$v"}}}]`, int32(1), int32(2), int32(1))
		checkValues(t, db.Collection(""), `[{$documents: [{v: "Ā"}, {v: "a"}]}, {$sort: {v: 1}}]`, "a", "Ā")
		for _, write := range writes {
			failsWith(t, write(t.Context(), db, 1, 1), "UTF-16")
		}
	}
}

func TestATemporaryTableIsNotTakenForTheFiles(t *testing.T) {
	t.Parallel()
	conn, end := handles["connection"](t, openPlain(t, seeded(t, 1)))
	db := borrow(t, conn)
	checkValues(t, db.Collection("source"), `[{$project: {v: "$n"}}]`, int32(0))
	execute(t, conn, `CREATE TABLE own AS SELECT 1 AS v; CREATE TABLE other AS SELECT 1 AS v; CREATE TEMP TABLE own AS SELECT 2 AS v;
		CREATE TEMP TABLE source AS SELECT * FROM main.source; CREATE TEMP TABLE fresh (_id, n, text, _layout, _extra)`)
	for _, name := range []string{"source", "own"} {
		_, err := aggregate[bson.D](t.Context(), db.Collection(name), `[]`)
		failsWith(t, err, "temporary table")
	}
	for _, name := range []string{"source", "fresh"} {
		_, err := db.Collection(name).InsertMany(t.Context(), numbered(1, 1))
		failsWith(t, err, "temporary table")
	}
	checkValues(t, db.Collection("other"), `[]`, int32(1))
	must(t, end())
}

func TestOddCellsOfAnApplicationReadAlikeOnBothEngines(t *testing.T) {
	const tenOClock = bson.DateTime(1706695200000) // on 2024-01-31
	for _, c := range []struct {
		declared, cell, path string
		want                 any
	}{
		{"DATETIME", "2024-01-31 10:00:00,1234Z", "$c", "2024-01-31 10:00:00,1234Z"},
		{"DATETIME", "2024-01-31  1:00:00", "$c", "2024-01-31  1:00:00"},
		{"DATETIME", "2024-01-31 16:00:00+05:60", "$c", tenOClock},
		{"DATETIME", "2024-01-31 16:00:00 +0560 X", "$c", tenOClock},
		{"JSON", `{"a": "\ud800"}`, "$c.a", "\uFFFD"},
		{"JSON", `{"a": "\\ud83d\ude00"}`, "$c.a", `\ud83d` + "\uFFFD"},
	} {
		pool := openPlain(t, newPath(t))
		execute(t, pool, "CREATE TABLE t (c "+c.declared+"); INSERT INTO t VALUES ('"+c.cell+"')")
		checkValues(t, borrow(t, pool).Collection("t"), `[{$project: {v: "`+c.path+`"}}]`, c.want)
	}
}

func TestJSONThatAnotherProgramRespelledReadsAlikeOnBothEngines(t *testing.T) {
	for json, want := range map[string]any{
		`{"a": {"$long": 5000000000}}`:                int64(5000000000),
		`{"a": {"$bson": "1007000000"}}`:              int32(7),
		`{"a": {"$oid": "AB0000000000000000000000"}}`: bson.ObjectID{0xab},
		`{"a": "\ud800"}`:                             "\uFFFD",
	} {
		path := newPath(t)
		c := open(t, path).Collection("t")
		_, err := c.InsertOne(t.Context(), `{o: {}}`)
		must(t, err)
		execute(t, openPlain(t, path), "UPDATE t SET o = '"+json+"'")
		for range 2 { // before and after our next write
			pipeline := `[{$match: {o: {$exists: true}}}, {$project: {v: "$o.a"}}]`
			checkValues(t, c, pipeline, want)
			if count, err := c.CountDocuments(t.Context(), bson.M{"o.a": want}); count != 1 {
				t.Errorf("%s matches %d times (%v)", json, count, err)
			}
			_, err = c.InsertOne(t.Context(), `{}`)
			must(t, err)
		}
	}
}
