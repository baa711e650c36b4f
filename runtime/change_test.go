package runtime_test

import (
	"path/filepath"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
)

func fileCollection(t *testing.T, docs ...string) (db *runtime.DB, c *runtime.Collection, path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "test.db")
	db = open(t, path)
	c = db.Collection("c")
	for _, doc := range docs {
		_, err := c.InsertOne(t.Context(), doc)
		check(t, err)
	}
	return db, c, path
}

func foundText(t *testing.T, c *runtime.Collection, filter string, options ...runtime.FindOption) (text string) {
	t.Helper()
	cursor, err := c.Find(t.Context(), filter, options...)
	check(t, err)
	var docs []value.Document
	check(t, cursor.All(t.Context(), &docs))
	for _, doc := range docs {
		text += string(format.AppendRelaxed(nil, value.OfDocument(doc)))
	}
	return text
}

func codeFrom[T any](_ T, err error) int {
	if err != nil && fault.Code(err) == 0 {
		return -1
	}
	return fault.Code(err)
}

func execForeign(t *testing.T, path string, statements ...string) {
	t.Helper()
	conn, err := sqlite.Open(path, sqlite.Options{})
	check(t, err)
	for _, statement := range statements {
		check(t, conn.Exec(t.Context(), statement))
	}
	check(t, conn.Close())
}

func TestFindCountAndDrop(t *testing.T) {
	db, c, _ := fileCollection(t, `{_id: 1, n: 5}`, `{_id: 2, n: 7}`, `{_id: 3, n: 6}`, `{_id: 4, n: 1}`)
	same(t, `{"n":6}`, foundText(t, c, `{n: {$gt: 1}}`,
		runtime.WithLimit(1), runtime.WithProjection(`{_id: 0}`), runtime.WithSkip(1), runtime.WithSort(d("n", -1))))
	for filter, want := range map[string]int64{`{}`: 4, `{n: {$lt: 6}}`: 2, `{n: 9}`: 0} {
		got, err := c.CountDocuments(t.Context(), filter)
		check(t, err)
		same(t, want, got)
	}
	names, err := db.ListCollectionNames(t.Context())
	check(t, err)
	same(t, []string{"c"}, names)
	check(t, c.Drop(t.Context()))
	check(t, c.Drop(t.Context()))
	names, err = db.ListCollectionNames(t.Context())
	check(t, err)
	same(t, 0, len(names))
}

func TestReplaceOne(t *testing.T) {
	_, c, _ := fileCollection(t, `{_id: 1, n: 5}`, `{_id: 2, n: 5}`)
	for _, step := range []struct {
		filter, doc string
		upsert      bool
		want        runtime.UpdateResult
	}{
		{`{n: 5}`, `{m: "x"}`, true, runtime.UpdateResult{MatchedCount: 1, ModifiedCount: 1}},
		{`{_id: 2}`, `{n: 5}`, false, runtime.UpdateResult{MatchedCount: 1}},
		{`{_id: 3}`, `{n: 6}`, false, runtime.UpdateResult{}},
		{`{_id: 3, k: 1}`, `{n: 6}`, true, runtime.UpdateResult{UpsertedCount: 1, UpsertedID: int32(3)}},
		{`{$and: [{_id: {$eq: "e"}}]}`, `{}`, true, runtime.UpdateResult{UpsertedCount: 1, UpsertedID: "e"}},
	} {
		got, err := c.ReplaceOne(t.Context(), step.filter, step.doc, runtime.WithUpsert(step.upsert))
		check(t, err)
		same(t, step.want, *got)
	}
	same(t, 66, codeFrom(c.ReplaceOne(t.Context(), `{_id: 1}`, `{_id: 9}`)))
	same(t, 52, codeFrom(c.ReplaceOne(t.Context(), `{_id: 1}`, `{$set: {n: 1}}`)))
	same(t, 11000, codeFrom(c.ReplaceOne(t.Context(), `{_id: 1, n: 0}`, `{}`, runtime.WithUpsert(true))))
	same(t, `{"_id":1,"m":"x"}{"_id":2,"n":5}{"_id":3,"n":6}{"_id":"e"}`, foundText(t, c, `{}`))
}

func TestDeleteManyFindsTheRightRows(t *testing.T) {
	_, c, path := fileCollection(t, `{_id: 1, n: 1}`, `{_id: true, n: 2}`, `{_id: {a: 1}, n: 3}`, `{_id: "s", n: 3}`)
	execForeign(t, path, `INSERT INTO c (n) VALUES (4), (5)`)
	for filter, want := range map[string]int64{`{n: 2}`: 1, `{n: 3}`: 2, `{n: 5}`: 1, `{n: 9}`: 0} {
		got, err := c.DeleteMany(t.Context(), filter)
		check(t, err)
		same(t, want, got.DeletedCount)
	}
	same(t, -1, codeFrom(c.DeleteMany(t.Context(), nil)))
	same(t, `{"_id":1,"n":1}{"n":4}`, foundText(t, c, `{}`))
}

func TestOnlyOurCollectionsAreChanged(t *testing.T) {
	db, _, path := fileCollection(t, `{_id: 1}`)
	ctx := t.Context()
	execForeign(t, path, `CREATE TABLE app (n)`, `INSERT INTO app VALUES (1)`)
	aggregateName, err := db.CreateAggregate(ctx, `{"input-type": "c", "output-type": "all", pipeline: [{$match: {}}]}`)
	check(t, err)
	for name, code := range map[string]int{"app": 48, aggregateName: 166} {
		c := db.Collection(name)
		same(t, []int{code, code, code, code, code, code}, []int{
			codeFrom(c.InsertOne(ctx, `{}`)), codeFrom(c.ReplaceOne(ctx, `{}`, `{}`)), codeFrom(c.DeleteMany(ctx, `{}`)),
			codeFrom(c.Indexes().CreateOne(ctx, runtime.IndexModel{Keys: `{n: 1}`})),
			fault.Code(c.Indexes().DropOne(ctx, "n_1")), fault.Code(c.Drop(ctx)),
		})
	}
}
