package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
)

func onFileAndInMemory(t *testing.T, test func(*testing.T, *runtime.Collection)) {
	t.Helper()
	for name, path := range map[string]string{"file": filepath.Join(t.TempDir(), "test.db"), "memory": ":memory:"} {
		t.Run(name, func(t *testing.T) { test(t, open(t, path).Collection("c")) })
	}
}

// writeAndRead inserts and deletes in pairs, so that a reader must never see an odd number of documents.
func writeAndRead(ctx context.Context, c *runtime.Collection, shared *runtime.Pipeline, id int) error {
	_, indexErr := c.Indexes().CreateOne(ctx, runtime.IndexModel{Keys: `{n: 1}`})
	_, insertErr := c.InsertMany(ctx, numbers(id, id+3))
	_, replaceErr := c.ReplaceOne(ctx, d("_id", id), d("n", id))
	_, deleteErr := c.DeleteMany(ctx, d("_id", d("$in", []int{id + 2, id + 3})))
	docs, err := aggregate[numbered](ctx, c, shared)
	if len(docs)%2 != 0 {
		err = fmt.Errorf("saw part of a write: %v", docs)
	}
	return errors.Join(indexErr, insertErr, replaceErr, deleteErr, err)
}

func TestConcurrentWritesAndQueries(t *testing.T) {
	const workers, rounds = 4, 5
	shared, err := runtime.ParsePipeline(`[{$sort: {n: 1}}]`)
	check(t, err)
	onFileAndInMemory(t, func(t *testing.T, c *runtime.Collection) {
		var group sync.WaitGroup
		for worker := range workers {
			group.Go(func() {
				for round := range rounds {
					if err := writeAndRead(t.Context(), c, shared, 4*(worker*rounds+round)); err != nil {
						t.Error(err)
					}
				}
			})
		}
		group.Wait()
		for filter, want := range map[string]int64{`{}`: 2 * workers * rounds, `{n: {$gte: 0}}`: workers * rounds} {
			got, err := c.CountDocuments(t.Context(), filter)
			check(t, err)
			same(t, want, got)
		}
	})
}

func TestConcurrentUseBesideAnOpenCursor(t *testing.T) {
	onFileAndInMemory(t, func(t *testing.T, c *runtime.Collection) {
		cursor, err := insert(t, c, numbers(1, 5)).Find(t.Context(), `{}`)
		check(t, err)
		same(t, true, cursor.Next(t.Context()))
		same(t, `{"_id":4}`, foundText(t, c, `{_id: 4}`))
		same(t, 0, codeFrom(c.DeleteMany(t.Context(), `{_id: {$gt: 1}}`)))
		same(t, `{"_id":1}`, foundText(t, c, `{}`))
		check(t, c.Drop(t.Context()))
		var rest []numbered
		check(t, cursor.All(t.Context(), &rest))
		same(t, numbers(2, 5), rest)
	})
}

func TestAParsedPipelineFollowsNewTypes(t *testing.T) {
	positive, err := runtime.ParsePipeline(`[{$match: {n: {$gt: 0}}}]`)
	check(t, err)
	_, c, path := fileCollection(t, `{_id: 1, n: 1}`)
	same(t, []numbered{{1}}, results[numbered](t, c, positive))
	execForeign(t, path, `INSERT INTO c (_id, n) VALUES (2, 'text')`) // which SQL puts above every number
	same(t, []numbered{{1}}, results[numbered](t, c, positive))
	insert(t, c, documentsOf(t, `{"_id": 3, "n": true} {"_id": 4, "n": [-1, 2]}`))
	same(t, []numbered{{1}, {4}}, results[numbered](t, c, positive))
}
