package runtime_test

import (
	"context"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"
)

var engines = []struct {
	name string
	runtime.Engine
}{{"go", runtime.EngineGo}, {"auto", runtime.EngineAuto}, {"sql", runtime.EngineSQL}}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func same[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func open(t *testing.T, path string) *runtime.DB {
	t.Helper()
	db, err := runtime.Open(path)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

type numbered struct {
	ID int `bson:"_id"`
}

func numbers(from, to int) (docs []numbered) {
	for id := from; id <= to; id++ {
		docs = append(docs, numbered{id})
	}
	return docs
}

func insert(t *testing.T, c *runtime.Collection, documents any) *runtime.Collection {
	t.Helper()
	_, err := c.InsertMany(t.Context(), documents)
	check(t, err)
	return c
}

// collectionOf returns a collection in memory with the documents of a text.
func collectionOf(t *testing.T, text string) *runtime.Collection {
	t.Helper()
	return insert(t, open(t, ":memory:").Collection("c"), documentsOf(t, text))
}

func aggregate[T any](ctx context.Context, c *runtime.Collection, pipeline any, options ...runtime.Option) (docs []T, err error) {
	cursor, err := c.Aggregate(ctx, pipeline, options...)
	if err == nil {
		err = cursor.All(ctx, &docs)
	}
	return docs, err
}

func results[T any](t *testing.T, c *runtime.Collection, pipeline any, options ...runtime.Option) []T {
	t.Helper()
	docs, err := aggregate[T](t.Context(), c, pipeline, options...)
	check(t, err)
	return docs
}

func d(key string, v any) bson.D { return bson.D{{Key: key, Value: v}} }
