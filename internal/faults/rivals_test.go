package faults

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/agg2sql/agg2sql/runtime"
)

const (
	rivalProcesses  = 3
	rivalGoroutines = 3
	rivalRounds     = 8
)

func init() {
	roles["rival"] = rival
	roles["grow"] = grow
}

// rival opens and closes the file in each round, as commands do, so that openings meet checkpoints.
func rival(ctx context.Context, path, name string) error {
	for round := range rivalRounds {
		db, err := runtime.Open(path)
		if err != nil {
			return err
		}
		failures := make([]error, rivalGoroutines)
		var group sync.WaitGroup
		for i := range failures {
			group.Go(func() { failures[i] = writeAndQuery(ctx, db, fmt.Sprint(name, "-", round, "-", i), engines[i%2]) })
		}
		group.Wait()
		if err := errors.Join(errors.Join(failures...), db.Close()); err != nil {
			return err
		}
	}
	return nil
}

func writeAndQuery(ctx context.Context, db *runtime.DB, who string, engine runtime.Engine) error {
	log := db.Collection("log")
	entry := bson.D{{Key: "who", Value: who}, {Key: who, Value: 1}}
	if _, err := log.InsertMany(ctx, []bson.D{entry, entry}); err != nil {
		return err
	}
	own, err := aggregate[bson.D](ctx, log, fmt.Sprintf(`[{$match: {who: %q}}, {$project: {who: 1}}]`, who), runtime.WithEngine(engine))
	if err != nil || len(own) != 2 {
		return errors.Join(fmt.Errorf("%s found %d of its 2 documents", who, len(own)), err)
	}
	_, err = db.Aggregate(ctx, `[{$documents: [{_id: 1, n: 1}]},
		{$merge: {into: "counter", whenMatched: [{$set: {n: {$add: ["$n", 1]}}}]}}]`)
	return err
}

func TestRivalProcessesLoseNoWrite(t *testing.T) {
	t.Parallel()
	path := newPath(t) // they race to create it too
	var rivals []child
	for i := range rivalProcesses {
		rivals = append(rivals, start(t, "rival", path, fmt.Sprint("p", i)))
	}
	for _, r := range rivals {
		if said, err := r.finish(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
	}
	const want = rivalProcesses * rivalGoroutines * rivalRounds
	if got := checkSound(t, path, "log"); got != 2*want {
		t.Errorf("the log has %d documents, want %d", got, 2*want)
	}
	counters, err := aggregate[struct{ N int }](t.Context(), open(t, path).Collection("counter"), `[]`)
	if must(t, err); len(counters) != 1 || counters[0].N != want {
		t.Errorf("the counter is %v, want %d", counters, want)
	}
}

// grow replaces the whole collection with documents whose n is higher and of another type.
func grow(ctx context.Context, path, collection string) error {
	db, err := runtime.Open(path)
	if err != nil {
		return err
	}
	_, err = db.Collection(collection).Aggregate(ctx, fmt.Sprintf(`[{$set: {n: {$add: ["$n", 0.5]}}}, {$out: %q}]`, collection))
	return errors.Join(err, db.Close())
}

func TestALookupDoesNotSeeAnotherProcessWrite(t *testing.T) {
	const count = 300
	for _, engine := range engines {
		t.Run(engine.String(), func(t *testing.T) {
			t.Parallel()
			ctx, path := t.Context(), seeded(t, count)
			db := open(t, path)
			must(t, writes["out"](ctx, db, 1, count))
			// The join starts only after the first half of the results, and so after the write.
			const pipeline = `[{$project: {n: 1}}, {$unionWith: {coll: "source", pipeline: [
				{$lookup: {from: "target", localField: "_id", foreignField: "_id", as: "joined"}},
				{$unwind: "$joined"}, {$project: {n: "$joined.n"}}]}}]`
			cursor, err := db.Collection("source").Aggregate(ctx, pipeline, runtime.WithEngine(engine))
			must(t, err)
			if said, err := start(t, "grow", path, "target").finish(); err != nil {
				t.Fatalf("%v: %s", err, said)
			}
			var during []struct{ N float64 }
			must(t, cursor.All(ctx, &during))
			after, err := aggregate[struct{ N float64 }](ctx, db.Collection("source"), pipeline, runtime.WithEngine(engine))
			if must(t, err); len(during) != 2*count || len(after) != 2*count {
				t.Fatalf("got %d and %d results, want %d", len(during), len(after), 2*count)
			}
			for i := range count {
				if old, fresh := during[count+i].N, after[count+i].N; old != float64(i) || fresh != float64(i)+0.5 {
					t.Fatalf("document %d joined %v during the write and %v after it", i, old, fresh)
				}
			}
		})
	}
}
