package runtime_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func definition(input, output, rest string) string {
	return fmt.Sprintf(`{"input-type": %q, "output-type": %q, %s}`, input, output, rest)
}

func define(t *testing.T, db *runtime.DB, input, output, rest string) *runtime.Collection {
	t.Helper()
	name, err := db.CreateAggregate(t.Context(), definition(input, output, rest))
	check(t, err)
	same(t, output, name)
	return db.Collection(name)
}

// databaseWith returns a database whose collection c has the documents of a text.
func databaseWith(t *testing.T, text string) *runtime.DB {
	t.Helper()
	db := open(t, ":memory:")
	insert(t, db.Collection("c"), documentsOf(t, text))
	return db
}

// gives expects the documents of a text from every engine.
func gives(t *testing.T, c *runtime.Collection, pipeline any, want string, options ...runtime.Option) {
	t.Helper()
	for _, engine := range engines {
		got := results[value.Document](t, c, pipeline, append(options, runtime.WithEngine(engine.Engine))...)
		if diff := diffDocuments(documentsOf(t, want), got, false); diff != "" {
			t.Errorf("%s: %v (-want +got):\n%s", engine.name, pipeline, diff)
		}
	}
}

func refusedWith(t *testing.T, err error, code int, part string) {
	t.Helper()
	if fault.Code(err) != code || !strings.Contains(err.Error(), part) {
		t.Errorf("want code %d and %q, got %v", code, part, err)
	}
}

const threeScores = `{_id: 1, n: 10} {_id: 2, n: 20} {_id: 3, n: 30}`

func TestAggregateIsStoredAndCurrent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "stored.db")
	db := open(t, path)
	high := define(t, db, "c", "agt.high", `pipeline: [{filter: {n: {$gt: NumberLong(10)}}}]`)
	gives(t, high, "[]", "")
	insert(t, db.Collection("c"), documentsOf(t, threeScores))
	gives(t, high, "[]", `{id: 2, n: 20} {id: 3, n: 30}`)
	check(t, db.Close())

	db = open(t, path)
	gives(t, db.Collection("agt.high"), `[{$group: {_id: null, top: {$max: "$id"}}}]`, `{_id: null, top: 3}`)
	raw, err := db.AggregateDefinition(t.Context(), "agt.high")
	check(t, err)
	same(t, bson.TypeInt64, raw.Lookup("pipeline", "0", "filter", "n", "$gt").Type)
	_, err = db.ReplaceAggregate(t.Context(), raw)
	check(t, err)
}

func TestAggregatesStandOnOneAnother(t *testing.T) {
	db, ctx := databaseWith(t, threeScores), t.Context()
	define(t, db, "c", "low", `parameters: {least: 20}, pipeline: [{filter: {n: {$gte: "$$parameters.least"}}}]`)
	top := define(t, db, "low", "top", `parameters: {by: 2}, pipeline: [{project: {n: {$multiply: ["$n", "$$parameters.by"]}}}]`)
	gives(t, top, `[{sort: "-n"}]`, `{id: 3, n: 60} {id: 2, n: 40}`)
	gives(t, top, `[{$set: {least: "$$parameters.least"}}, {limit: 1}]`, `{id: 2, n: 40, least: 20}`)
	gives(t, top, `[]`, `{id: 3, n: 60}`, runtime.WithParameters(d("least", 30)))

	refusedWith(t, db.DropAggregate(ctx, "low"), 20, "input of top")
	_, err := db.ReplaceAggregate(ctx, definition("top", "low", `pipeline: []`))
	refusedWith(t, err, 5, "low → top → low")
	_, err = db.ReplaceAggregate(ctx, definition("c", "low", `pipeline: [{limit: 1}]`))
	check(t, err)
	gives(t, top, `[]`, `{id: 1, n: 20}`)

	check(t, db.DropAggregate(ctx, "top"))
	names, err := db.ListAggregateNames(ctx)
	check(t, err)
	same(t, []string{"low"}, names)
	refusedWith(t, db.DropAggregate(ctx, "top"), 26, `"top"`)
	gives(t, insert(t, top, numbers(1, 1)), "[]", `{_id: 1}`)
}

func TestReplacementMustSuitThoseAbove(t *testing.T) {
	db := databaseWith(t, threeScores)
	define(t, db, "c", "low", `parameters: {n: 1}, pipeline: []`)
	top := define(t, db, "low", "top", `pipeline: [{limit: "$$parameters.n"}]`)
	_, err := db.ReplaceAggregate(t.Context(), definition("c", "low", `parameters: {n: 0}, pipeline: []`))
	refusedWith(t, err, 15958, `aggregate "top"`)
	gives(t, top, `[]`, `{id: 1, n: 10}`)
}

func TestRefusedDefinitions(t *testing.T) {
	db := databaseWith(t, threeScores)
	view := define(t, db, "later", "view", `pipeline: []`)
	for _, c := range []struct {
		text string
		code int
		part string
	}{
		{definition("x", "c", `pipeline: []`), 48, "a collection has that name"},
		{definition("c", "view", `pipeline: []`), 48, "already"},
		{definition("a", "a", `pipeline: []`), 5, "a → a"},
		{definition("view", "later", `pipeline: []`), 5, "later → view → later"},
		{definition("c", "", `pipeline: []`), 73, "empty"},
		{definition("c", "a", `pipelin: []`), 40415, `did you mean "pipeline"`},
		{definition("c", "a", `parameters: {}`), 40414, "pipeline"},
		{definition("c", "a", `pipeline: [{$documents: []}]`), 73, `aggregate "a"`},
		{definition("c", "a", `pipeline: [{limit: "$$parameters.n"}, {srot: "n"}]`), 40324, `aggregate "a", stage 2 (srot)`},
		{`{data: {type: "core.other", attributes: ` + definition("c", "a", `pipeline: []`) + `}}`, 2, "core.aggregate"},
	} {
		_, err := db.CreateAggregate(t.Context(), c.text)
		refusedWith(t, err, c.code, c.part)
	}
	names, err := db.ListAggregateNames(t.Context())
	check(t, err)
	same(t, []string{"view"}, names)
	_, err = view.InsertMany(t.Context(), numbers(1, 1))
	refusedWith(t, err, 166, "read-only")
}

func TestAggregatesHaveADepthLimit(t *testing.T) {
	db := databaseWith(t, threeScores)
	for i := 1; i <= 20; i++ {
		define(t, db, fmt.Sprint("v", i-1), fmt.Sprint("v", i), `pipeline: [{limit: 2}]`)
	}
	_, err := db.CreateAggregate(t.Context(), definition("v20", "v21", `pipeline: []`))
	refusedWith(t, err, 165, "20")
	_, err = db.CreateAggregate(t.Context(), definition("c", "v0", `pipeline: []`))
	refusedWith(t, err, 165, "20")
}

func TestErrorNamesTheAggregate(t *testing.T) {
	view := define(t, databaseWith(t, `{_id: 1, n: 0}`), "c", "view", `pipeline: [{limit: 5}, {project: {q: {$divide: ["$id", "$n"]}}}]`)
	for _, engine := range engines {
		_, err := aggregate[bson.D](t.Context(), view, `[{$limit: 1}]`, runtime.WithEngine(engine.Engine))
		e, ok := errors.AsType[*runtime.Error](err)
		if !ok || e.Aggregate != "view" || e.Stage != "project" || e.Position != 2 {
			t.Errorf("%s: got %v", engine.name, err)
		}
	}
	_, err := aggregate[bson.D](t.Context(), view, `[{$limit: 0}]`)
	if e, ok := errors.AsType[*runtime.Error](err); !ok || e.Aggregate != "" || e.Position != 1 {
		t.Errorf("in the pipeline on top: got %v", err)
	}
}

func TestParameters(t *testing.T) {
	c := collectionOf(t, threeScores)
	one := runtime.WithParameters(d("n", 1))
	gives(t, c, `[{skip: "$$parameters.n"}, {limit: "$$parameters.n"}]`, `{id: 2, n: 20}`, one)
	gives(t, c, `[{$skip: "$$parameters.n"}, {$limit: "$$parameters.n"}]`, `{_id: 2, n: 20}`, one)
	gives(t, c, `[{sample: {size: "$$parameters.n"}}, {$count: "n"}]`, `{n: 1}`, one)
	gives(t, c, `[{$match: {_id: {$in: ["$$parameters.n", 3]}}}]`, `{_id: 1, n: 10} {_id: 3, n: 30}`, one)
	gives(t, c, `[{filter: {id: {$nin: "$$parameters.a.ids"}}}]`, `{id: 2, n: 20}`, runtime.WithParameters(d("a", d("ids", []int{1, 3}))))

	parsed, err := runtime.ParsePipeline(`db.c.aggregate([{filter: {id: "$$v"}}, {limit: "$$parameters.n"}], {let: {v: "$$parameters.n"}})`)
	check(t, err)
	gives(t, c, parsed, `{id: 1, n: 10}`, one)
	_, err = aggregate[bson.D](t.Context(), c, parsed)
	refusedWith(t, err, 17276, `"n"`)
	_, err = aggregate[bson.D](t.Context(), c, `[]`, one)
	refusedWith(t, err, 2, `no parameter "n"`)
}

func TestParameterIsData(t *testing.T) {
	c := collectionOf(t, `{_id: 1, s: "$s"} {_id: 2, s: "' OR 1 --"} {_id: 3, s: "$$parameters.v"}`)
	for _, stage := range []string{`{filter: {s: "$$parameters.v"}}`, `{$match: {s: "$$parameters.v"}}`, `{filter: {s: {$in: ["$$parameters.v"]}}}`} {
		pipeline := "[" + stage + ", {project: {id: 1}}]"
		gives(t, c, pipeline, `{id: 1}`, runtime.WithParameters(d("v", "$s")))
		gives(t, c, pipeline, `{id: 2}`, runtime.WithParameters(d("v", "' OR 1 --")))
		gives(t, c, pipeline, `{id: 3}`, runtime.WithParameters(d("v", "$$parameters.v")))
		same(t, 0, len(results[bson.D](t, c, pipeline, runtime.WithParameters(d("v", d("$ne", "x"))))))
	}
	gives(t, c, `[{limit: 1}, {project: {v: "$$parameters.v"}}]`, `{id: 1, v: "$_id"}`, runtime.WithParameters(d("v", "$_id")))
	gives(t, c, `[{$match: {s: "$$parameters.v"}}, {$project: {_id: 1}}]`, `{_id: 3}`)
}
