//go:build linux

package faults

import (
	"context"
	"errors"
	"os"
	goruntime "runtime"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
)

// descriptors lists what this process has open, deleted temporary files too.
func descriptors(t *testing.T) (targets []string) {
	entries, err := os.ReadDir("/proc/self/fd")
	must(t, err)
	for _, entry := range entries {
		target, err := os.Readlink("/proc/self/fd/" + entry.Name())
		if err == nil && strings.HasPrefix(target, "/") && !strings.HasPrefix(target, "/proc") {
			targets = append(targets, target)
		}
	}
	return targets
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(10 * time.Second); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

// The test is not parallel, because it counts what the whole process holds.
func TestCancellingStopsAQueryAndLeavesNothing(t *testing.T) {
	const (
		distant = billion + `{$match: {$expr: {$eq: [` + sum + `, 0]}}}, {$project: {n: 1}}]`
		sorted  = billion + `{$project: {text: 1, k: ` + sum + `}}, {$sort: {k: -1}}]`
		grouped = billion + `{$group: {_id: {n: "$n", a: "$a.n", b: "$b.n"}, text: {$first: "$text"}}}]`
		looping = `[{$project: {r: {$reduce: {input: {$range: [0, 100000]}, initialValue: "$n", in: {$add: ["$$value",
			{$reduce: {input: {$range: [0, 100000]}, initialValue: "$$this", in: {$max: ["$$value", "$$this"]}}}]}}}}}]`
	)
	const (
		runaway = `[{$set: {text: {$concat: ["$text", "!"]}}}, {$match: {text: /^(x|xx)+\1$/}}]`
		long    = `[{$set: {long: {$range: ["$n", 1000000]}}}, `
	)
	manyTerms := func(term string) string { return strings.Repeat(term+", ", 3000) }
	path := seededForSlowQueries(t)
	for name, c := range map[string]struct {
		pipeline     string
		engine       runtime.Engine
		results      int // that come before the long wait
		waitForSpill bool
	}{
		"before the first row in SQL": {total + `]`, runtime.EngineSQL, 0, false},
		"before the first row in Go":  {total + `]`, runtime.EngineGo, 0, false},
		"between rows in SQL":         {cubic, runtime.EngineSQL, 1, false},
		"between rows in Go":          {distant, runtime.EngineGo, 1, false},
		"writing in SQL":              {total + `, {$out: "target"}]`, runtime.EngineSQL, 0, false},
		"writing in Go":               {total + `, {$merge: "target"}]`, runtime.EngineGo, 0, false},
		"spilling a sort in Go":       {sorted, runtime.EngineGo, 0, true},
		"spilling a group in Go":      {grouped, runtime.EngineGo, 0, true},
		"spilling a sort in SQL":      {sorted, runtime.EngineSQL, 0, true},
		"in one expression in Go":     {looping, runtime.EngineGo, 0, false},
		"in a regular expression":     {runaway, runtime.EngineGo, 0, false},
		"among many conditions":       {long + `{$match: {$or: [` + manyTerms(`{long: -1}`) + `]}}]`, runtime.EngineGo, 0, false},
		"among many arguments":        {long + `{$set: {r: {$or: [` + manyTerms(`{$in: [-1, "$long"]}`) + `]}}}]`, runtime.EngineGo, 0, false},
		"in one expression":           {looping, runtime.EngineAuto, 0, false},
	} {
		t.Run(name, func(t *testing.T) {
			goroutines, files := goruntime.NumGoroutine(), len(descriptors(t))
			db, err := runtime.Open(path)
			must(t, err)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			results, ended := make(chan struct{}, 1), make(chan error, 1)
			go func() {
				options := []runtime.Option{runtime.WithEngine(c.engine), runtime.WithMemoryBudget(64 << 10)}
				cursor, err := db.Collection("source").Aggregate(ctx, c.pipeline, options...)
				if err == nil {
					for cursor.Next(ctx) {
						select {
						case results <- struct{}{}:
						default:
						}
					}
					err = cursor.Err()
				}
				ended <- err
			}()
			for range c.results {
				select {
				case <-results:
				case err := <-ended:
					t.Fatalf("the query ended early: %v", err)
				case <-time.After(10 * time.Second):
					t.Fatal("the first result did not come")
				}
			}
			// SQLite deletes a temporary file as soon as it has opened it.
			spilling := func() bool { return strings.Contains(strings.Join(descriptors(t), " "), "(deleted)") }
			if c.waitForSpill && !eventually(func() bool { return len(ended) > 0 || spilling() }) {
				t.Error("the query did not spill")
			}
			time.Sleep(100 * time.Millisecond)
			cancel()
			select {
			case err := <-ended:
				if !errors.Is(err, context.Canceled) {
					t.Errorf("the query ended with %v", err)
				}
			case <-time.After(time.Second):
				t.Fatal("the query still runs after a second")
			}
			if !eventually(func() bool { return !spilling() }) {
				t.Errorf("a temporary file is left among %v", descriptors(t))
			}
			if count, err := db.Collection("target").CountDocuments(t.Context(), `{}`); count != 0 || err != nil {
				t.Errorf("the next query counted %d (%v), want 0", count, err)
			}
			must(t, db.Close())
			if !eventually(func() bool { return goruntime.NumGoroutine() <= goroutines && len(descriptors(t)) <= files }) {
				t.Errorf("%d goroutines became %d, and %d open files became %v", goroutines, goruntime.NumGoroutine(), files, descriptors(t))
			}
		})
	}
}
