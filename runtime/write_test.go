package runtime_test

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
)

// bothGive checks the results of a pipeline on the engines that run any.
func bothGive(t *testing.T, c *runtime.Collection, pipeline, want string) {
	t.Helper()
	for _, engine := range []runtime.Engine{runtime.EngineGo, runtime.EngineAuto} {
		if diff := diffDocuments(documentsOf(t, want), results[value.Document](t, c, pipeline, runtime.WithEngine(engine)), false); diff != "" {
			t.Errorf("%s (-want +got):\n%s", pipeline, diff)
		}
	}
}

const (
	writeSource = `{_id: 2, n: 20, tag: "new"} {_id: 3, n: 30}`
	writeTarget = `{_id: 1, n: 1} {_id: 2.0, old: true, n: 2}`
)

func TestWritingStages(t *testing.T) {
	for _, test := range []struct {
		name, stages, want string
		code               int
	}{
		{"out", `{$out: "t"}`, writeSource, 0},
		{"out by database", `{$match: {n: 30}}, {$out: {db: "test", coll: "t"}}`, `{_id: 3, n: 30}`, 0},
		{"out of nothing", `{$match: {n: 0}}, {$out: "t"}`, ``, 0},
		{"out puts _id first", `{$limit: 1}, {$unset: "_id"}, {$set: {_id: 7}}, {$out: "t"}`, `{_id: 7, n: 20, tag: "new"}`, 0},
		{"out with a duplicate", `{$set: {_id: 7}}, {$out: "t"}`, writeTarget, 11000},
		{"out with a late failure", `{$set: {n: {$divide: [1, {$subtract: ["$n", 30]}]}}}, {$out: "t"}`, writeTarget, 2},
		{"merge", `{$merge: "t"}`, `{_id: 1, n: 1} {_id: 2.0, old: true, n: 20, tag: "new"} {_id: 3, n: 30}`, 0},
		{"replace", `{$merge: {into: "t", whenMatched: "replace", whenNotMatched: "discard"}}`, `{_id: 1, n: 1} {_id: 2.0, n: 20, tag: "new"}`, 0},
		{"keep", `{$merge: {into: "t", whenMatched: "keepExisting"}}`, writeTarget + `{_id: 3, n: 30}`, 0},
		{"fail on a match", `{$sort: {n: -1}}, {$merge: {into: "t", whenMatched: "fail"}}`, writeTarget, 11000},
		{"fail on no match", `{$merge: {into: "t", whenNotMatched: "fail"}}`, writeTarget, 13113},
		{
			"pipeline", `{$merge: {into: "t", let: {was: "$tag"}, whenMatched: [{$replaceWith: {n: {$add: ["$n", "$$new.n"]}}}]}}`,
			`{_id: 1, n: 1} {_id: 2.0, n: 22} {_id: 3, n: 30}`, 0,
		},
		{
			"a key met twice", `{$set: {_id: 9}}, {$merge: {into: "t", let: {more: "$n"}, whenMatched: [{$set: {n: {$add: ["$n", "$$more"]}}}]}}`,
			writeTarget + `{_id: 9, n: 50, tag: "new"}`, 0,
		},
		{"changing _id", `{$merge: {into: "t", whenMatched: [{$set: {_id: 8}}]}}`, writeTarget, 66},
		{"a stage that cannot update", `{$merge: {into: "t", whenMatched: [{$limit: 1}]}}`, writeTarget, 72},
		{"a key with no index", `{$merge: {into: "t", on: "n"}}`, writeTarget, 51183},
	} {
		t.Run(test.name, func(t *testing.T) {
			for _, engine := range engines {
				db := databaseWith(t, writeSource)
				target := insert(t, db.Collection("t"), documentsOf(t, writeTarget))
				docs, err := aggregate[value.Document](t.Context(), db.Collection("c"), "["+test.stages+"]", runtime.WithEngine(engine.Engine))
				switch {
				case errors.Is(err, runtime.ErrNotSQL) && engine.Engine == runtime.EngineSQL && test.name != "out":
					bothGive(t, target, `[]`, writeTarget)
					continue
				case test.code != 0:
					refusedWith(t, err, test.code, "stage ")
				default:
					check(t, err)
				}
				same(t, 0, len(docs))
				bothGive(t, target, `[]`, test.want)
			}
		})
	}
}

func TestWritingToTheSourceReadsItAsItWas(t *testing.T) {
	db := open(t, filepath.Join(t.TempDir(), "own.db"))
	c := insert(t, db.Collection("c"), numbers(1, 300))
	earlier, err := c.Aggregate(t.Context(), `[]`)
	check(t, err)
	const total = `[{$group: {_id: null, n: {$sum: 1}, top: {$max: "$_id"}, v: {$max: "$v"}}}]`
	for _, step := range [][2]string{
		{`[{$set: {_id: {$add: ["$_id", 300]}}}, {$merge: "c"}]`, `{_id: null, n: 600, top: 600, v: null}`},
		{`[{$set: {v: "text"}}, {$merge: "c"}]`, `{_id: null, n: 600, top: 600, v: "text"}`},
		{`[{$limit: 2}, {$set: {v: 5}}, {$out: "c"}]`, `{_id: null, n: 2, top: 2, v: 5}`},
	} {
		_, err := c.Aggregate(t.Context(), step[0])
		check(t, err)
		bothGive(t, c, total, step[1])
	}
	var docs []numbered
	check(t, earlier.All(t.Context(), &docs))
	same(t, numbers(1, 300), docs)
}

func TestMergeOnAUniqueIndex(t *testing.T) {
	path := filepath.Join(t.TempDir(), "indexed.db")
	db := open(t, path)
	target := insert(t, db.Collection("t"), documentsOf(t, `{_id: 1, a: 1, b: 1} {_id: 2, a: 1, b: 2}`))
	check(t, connect(t, path).Exec(t.Context(), "CREATE UNIQUE INDEX pair ON t (a, b)"))
	run := func(docs, stage string) error {
		_, err := db.Aggregate(t.Context(), `[{$documents: [`+docs+`]}, `+stage+`]`)
		return err
	}
	const onPair = `{$merge: {into: "t", on: ["b", "a"]}}`
	check(t, run(`{a: 1, b: 2, v: "x"}, {_id: 3, a: 2, b: 2}`, onPair))
	refusedWith(t, run(`{_id: 9, a: 1, b: 1}`, onPair), 66, "cannot change")
	refusedWith(t, run(`{a: [1], b: 1}`, onPair), 51185, "array")
	refusedWith(t, run(`{a: 1}`, `{$merge: {into: "t", on: "a"}}`), 51183, "unique index")
	refusedWith(t, run(`{_id: 1, b: 2}`, `{$merge: "t"}`), 11000, "duplicate key")
	refusedWith(t, run(`{a: 5, b: 5}, {a: 5, b: 5}`, `{$out: "t"}`), 11000, "duplicate key")
	bothGive(t, target, `[]`, `{_id: 1, a: 1, b: 1} {_id: 2, a: 1, b: 2, v: "x"} {_id: 3, a: 2, b: 2}`)
}

func TestInvalidWriteCreatesNoFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent.db")
	_, err := open(t, path).Collection("c").Aggregate(t.Context(), `[{$limit: 0}, {$out: "t"}]`)
	refusedWith(t, err, 15958, "$limit")
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("want no file, got %v", err)
	}
}

func TestStagesAndAggregates(t *testing.T) {
	ctx, db := t.Context(), databaseWith(t, threeScores)
	c := db.Collection("c")
	define(t, db, "c", "high", `pipeline: [{filter: {n: {$gt: 10}}}]`)
	bothGive(t, c, `[{$limit: 2}, {$lookup: {from: "high", localField: "_id", foreignField: "id", as: "h"}}]`,
		`{_id: 1, n: 10, h: []} {_id: 2, n: 20, h: [{id: 2, n: 20}]}`)
	bothGive(t, c, `[{$limit: 1}, {$unionWith: {coll: "high", pipeline: [{$skip: 1}]}}]`, `{_id: 1, n: 10} {id: 3, n: 30}`)
	bothGive(t, c, `[{$limit: 1}, {$graphLookup: {from: "high", startWith: [1, 3], connectFromField: "x", connectToField: "id", as: "h"}}]`,
		`{_id: 1, n: 10, h: [{id: 3, n: 30}]}`)

	joined := define(t, db, "c", "joined", `pipeline: [{limit: 1}, {$lookup: {from: "high", pipeline: [{$count: "n"}], as: "h"}}]`)
	bothGive(t, joined, `[]`, `{id: 1, n: 10, h: [{n: 2}]}`)
	refusedWith(t, db.DropAggregate(ctx, "high"), 20, "joined")
	_, err := db.ReplaceAggregate(ctx, definition("c", "high", `pipeline: [{$unionWith: "joined"}]`))
	refusedWith(t, err, 5, "high → joined → high")

	for _, stage := range []string{"$out", "$merge"} {
		_, err = db.CreateAggregate(ctx, definition("c", "writer", `pipeline: [{`+stage+`: "t"}]`))
		refusedWith(t, err, 167, "cannot write")
		_, err = c.Aggregate(ctx, `[{$match: {n: 0}}, {`+stage+`: "high"}]`)
		refusedWith(t, err, 166, "read-only")
	}
}

func TestOtherCollectionsAreReadInTheSameSnapshot(t *testing.T) {
	db := open(t, filepath.Join(t.TempDir(), "snapshot.db"))
	cursor, err := insert(t, db.Collection("c"), numbers(1, 1)).Aggregate(t.Context(), `[{$unionWith: "other"}]`)
	check(t, err)
	insert(t, db.Collection("other"), numbers(2, 2))
	var docs []numbered
	check(t, cursor.All(t.Context(), &docs))
	same(t, numbers(1, 1), docs)
}

func TestChanceIsDrawnForEachLookup(t *testing.T) {
	c := insert(t, open(t, ":memory:").Collection("c"), numbers(1, 50))
	for _, stage := range []string{`{$sample: {size: 1}}`, `{$set: {r: {$rand: {}}}}`, `{$match: {$sampleRate: 0.5}}`} {
		bothGive(t, c, `[{$lookup: {from: "c", pipeline: [`+stage+`], as: "f"}}, {$group: {_id: "$f"}}, {$limit: 2}, {$count: "n"}]`, `{n: 2}`)
	}
}

// A scan for each document would take minutes here.
func TestJoinsAndMergesAreNotQuadratic(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	defer cancel()
	c := insert(t, open(t, ":memory:").Collection("c"), numbers(1, 40_000))
	_, err := c.Aggregate(ctx, `[{$set: {v: 1}}, {$merge: "c"}]`)
	check(t, err)
	for _, join := range []string{
		`$lookup: {localField: "_id", foreignField: "_id"`,
		`$lookup: {let: {i: "$_id"}, pipeline: [{$match: {$expr: {$and: [{$eq: ["$v", 1]}, {$eq: ["$_id", "$$i"]}]}}}]`,
		`$lookup: {let: {i: ["$_id"]}, pipeline: [{$match: {$expr: {$in: ["$_id", "$$i"]}}}]`,
		`$lookup: {pipeline: [{$count: "n"}]`,
		`$graphLookup: {startWith: "$_id", connectFromField: "_id", connectToField: "_id"`,
	} {
		docs, err := aggregate[numbered](ctx, c, `[{`+join+`, from: "c", as: "f"}}, {$unwind: "$f"}, {$count: "n"}, {$project: {_id: "$n"}}]`)
		check(t, err)
		same(t, []numbered{{40_000}}, docs)
	}
}
