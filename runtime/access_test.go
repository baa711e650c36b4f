package runtime_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// guardedDB has two collections, an application's table and two aggregates over "secret".
func guardedDB(t *testing.T) *runtime.DB {
	t.Helper()
	path := filepath.Join(t.TempDir(), "guarded.db")
	db := open(t, path)
	insert(t, db.Collection("public"), numbers(1, 2))
	insert(t, db.Collection("secret"), numbers(1, 5))
	for _, sql := range []string{"CREATE TABLE accounts (n INTEGER)", "INSERT INTO accounts VALUES (1)"} {
		_, err := rowsOf(t, connect(t, path), sql)
		check(t, err)
	}
	for _, definition := range []string{
		`{"input-type": "secret", "output-type": "few", pipeline: [{$match: {_id: {$gt: 2}}}]}`,
		`{"input-type": "few", "output-type": "report", pipeline: [{$unionWith: "secret"}]}`,
	} {
		_, err := db.CreateAggregate(t.Context(), definition)
		check(t, err)
	}
	return db
}

func checkUnauthorized(t *testing.T, db *runtime.DB, collection string, pipeline any, options ...runtime.Option) {
	t.Helper()
	for _, engine := range engines {
		options := append([]runtime.Option{runtime.WithEngine(engine.Engine)}, options...)
		errs := map[string]error{}
		_, errs["Aggregate"] = aggregate[bson.D](t.Context(), db.Collection(collection), pipeline, options...)
		_, errs["SQL"] = runtime.SQL(t.Context(), db, collection, pipeline, options...)
		_, errs["SQL without data"] = runtime.SQL(t.Context(), nil, collection, pipeline, options...)
		_, errs["PartialSQL"] = runtime.PartialSQL(t.Context(), db, collection, pipeline, options...)
		_, errs["Explain"] = runtime.Explain(t.Context(), db, collection, pipeline, options...)
		for call, err := range errs {
			if e, ok := errors.AsType[*runtime.Error](err); !ok || e.Code != 13 {
				t.Errorf("%s of %v on %q, engine %s: want code 13, got %v", call, pipeline, collection, engine.name, err)
			}
		}
	}
}

func TestWithCollectionsRefusesEveryWayToRead(t *testing.T) {
	db := guardedDB(t)
	only := runtime.WithCollections("public", "report")
	for _, name := range []string{"secret", "accounts", "few", "absent", "PUBLIC"} {
		checkUnauthorized(t, db, name, `[]`, only)
		checkUnauthorized(t, db, "", "db."+name+".aggregate([])", only)
		for _, stage := range []string{
			`{$lookup: {from: %q, localField: "_id", foreignField: "_id", as: "x"}}`,
			`{$lookup: {from: %q, pipeline: [], as: "x"}}`,
			`{$graphLookup: {from: %q, startWith: "$_id", connectFromField: "_id", connectToField: "_id", as: "x"}}`,
			`{$unionWith: %q}`,
			`{$unionWith: {coll: %q, pipeline: []}}`,
		} {
			for _, around := range []string{
				`[%s]`,
				`[{$facet: {a: [%s]}}]`,
				`[{$unionWith: {coll: "report", pipeline: [{$lookup: {from: "public", as: "y", pipeline: [%s]}}]}}]`,
				`[{$lookup: {as: "y", pipeline: [{$documents: [{}]}, %s]}}]`,
				`[%s, {$out: "public"}]`,
			} {
				checkUnauthorized(t, db, "public", fmt.Sprintf(around, fmt.Sprintf(stage, name)), only)
			}
		}
	}
}

func TestWithCollectionsAllowsWhatItLists(t *testing.T) {
	db := guardedDB(t)
	for _, engine := range engines {
		options := []runtime.Option{runtime.WithEngine(engine.Engine), runtime.WithReadOnly(), runtime.WithCollections("public", "report", "accounts")}
		for name, want := range map[string]int{"public": 2, "report": 8, "accounts": 1} {
			same(t, want, len(results[bson.D](t, db.Collection(name), `[]`, options...)))
		}
	}
	same(t, 10, len(results[bson.D](t, db.Collection("public"), `[{$unionWith: "report"}]`, runtime.WithCollections("public", "report"))))
	same(t, 1, len(results[bson.D](t, db.Collection(""), `[{$documents: [{a: 1}]}]`, runtime.WithCollections())))
	results[bson.D](t, db.Collection("public"), `[{$out: "copy"}]`, runtime.WithCollections("public", "copy"))
	same(t, numbers(1, 2), results[numbered](t, db.Collection("copy"), `[]`))
}

func TestRestrictedWrites(t *testing.T) {
	db := guardedDB(t)
	for _, pipeline := range []string{
		`[{$out: "secret"}]`, `[{$out: {db: "test", coll: "secret"}}]`, `[{$set: {a: 1}}, {$merge: "secret"}]`,
		`[{$set: {a: 1}}, {$merge: {into: {db: "test", coll: "secret"}}}]`,
	} {
		checkUnauthorized(t, db, "public", pipeline, runtime.WithCollections("public"))
		checkUnauthorized(t, db, "public", pipeline, runtime.WithReadOnly(), runtime.WithCollections("public", "secret"))
	}
	same(t, 5, len(results[bson.D](t, db.Collection("secret"), `[{$match: {a: {$exists: false}}}]`)))
}

func TestRememberedPlanKeepsRestrictions(t *testing.T) {
	db := guardedDB(t)
	const pipeline = `[{$unionWith: "secret"}]`
	for range 2 {
		same(t, 7, len(results[bson.D](t, db.Collection("public"), pipeline, runtime.WithEngine(runtime.EngineSQL))))
		checkUnauthorized(t, db, "public", pipeline, runtime.WithCollections("public"))
	}
}

func TestRestrictionsOnlyNarrow(t *testing.T) {
	db := guardedDB(t)
	narrow, wide := runtime.WithCollections("public"), runtime.WithCollections("public", "secret")
	checkUnauthorized(t, db, "secret", `[]`, narrow, wide)
	checkUnauthorized(t, db, "secret", `[]`, wide, narrow)
	checkUnauthorized(t, db, "public", `[]`, runtime.WithCollections(), wide)
	parsed, err := runtime.ParsePipeline(`[]`, narrow)
	check(t, err)
	checkUnauthorized(t, db, "secret", parsed, wide)
	checkUnauthorized(t, db, "public", parsed, runtime.WithCollections())
	same(t, 2, len(results[bson.D](t, db.Collection("public"), parsed, wide)))
}
