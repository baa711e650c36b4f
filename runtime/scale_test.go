package runtime_test

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

type gappy struct {
	ID     int      `bson:"_id"`
	Series string   `bson:"series"`
	At     int      `bson:"at"`
	Level  *float64 `bson:"level,omitempty"`
	Extra  bson.A   `bson:"extra"`
}

// gappySeries has three series in no order: with short gaps, with gaps of hundreds of rows, and with no value.
func gappySeries(n int) []gappy {
	random, docs := rand.New(rand.NewPCG(3, 4)), make([]gappy, n)
	for id, i := range random.Perm(n) {
		docs[id] = gappy{ID: id, Series: []string{"short", "long", "none"}[i%3], At: i, Extra: bson.A{d("n", i%7), bson.NewDecimal128(0, uint64(i))}}
		if i%3 == 0 && random.IntN(3) > 0 || i%3 == 1 && random.IntN(200) == 0 {
			docs[id].Level = new(float64(random.IntN(1000)) / 8)
		}
	}
	return docs
}

func fillBy(method string) string {
	return `[{$fill: {partitionBy: "$series", sortBy: {at: 1}, output: {level: {method: "` + method + `"}}}}]`
}

func TestFillAlongAnIndex(t *testing.T) {
	c := insert(t, open(t, ":memory:").Collection("c"), gappySeries(6000))
	db, withEngine := open(t, ":memory:"), runtime.WithEngine
	indexed := insert(t, db.Collection("c"), gappySeries(6000))
	explained, err := runtime.Explain(t.Context(), db, "c", fillBy("locf"))
	check(t, err)
	same(t, []string{`An index on {series: 1, at: 1} of "c" would speed up stage 1.`}, explained.Hints)
	_, err = indexed.Indexes().CreateOne(t.Context(), runtime.IndexModel{Keys: `{series: 1, at: 1}`})
	check(t, err)
	for _, method := range []string{"locf", "linear"} {
		explained, err := runtime.Explain(t.Context(), db, "c", fillBy(method))
		check(t, err)
		if len(explained.Hints) > 0 || !strings.Contains(explained.String(), "(series=? AND at<?)") {
			t.Errorf("%s does not look along the index:\n%s", method, explained)
		}
		want := results[bson.Raw](t, c, fillBy(method), withEngine(runtime.EngineGo))
		same(t, want, results[bson.Raw](t, indexed, fillBy(method), withEngine(runtime.EngineSQL)))
	}
	insert(t, indexed, []gappy{{ID: -1, Series: "none", At: 2}})
	_, err = aggregate[bson.Raw](t.Context(), indexed, fillBy("linear"), withEngine(runtime.EngineSQL))
	same(t, 6050106, fault.Code(err))
}

func TestALongGapAlongAnIndexIsNotQuadratic(t *testing.T) {
	docs := make([]gappy, 50_000)
	for i := range docs {
		docs[i] = gappy{ID: i, At: i}
	}
	docs[0].Level, docs[len(docs)-1].Level = new(0.0), new(float64(len(docs)-1))
	c := insert(t, open(t, ":memory:").Collection("c"), docs)
	_, err := c.Indexes().CreateOne(t.Context(), runtime.IndexModel{Keys: `{series: 1, at: 1}`})
	check(t, err)
	started := time.Now()
	filled := results[gappy](t, c, fillBy("linear"), runtime.WithEngine(runtime.EngineSQL))
	same(t, 12345.0, *filled[12345].Level)
	// Looking through the whole gap from each row would take over ten minutes.
	if took := time.Since(started); took > time.Minute {
		t.Errorf("it took %s", took)
	}
}

func TestSpillingChangesNoResult(t *testing.T) {
	c := insert(t, open(t, ":memory:").Collection("c"), gappySeries(9000))
	for _, pipeline := range []string{
		`[{$sort: {level: -1}}]`,
		`[{$sort: {series: -1, level: 1, "extra.n": 1}}]`,
		`[{$group: {_id: {$mod: ["$at", 4000]}, all: {$push: "$extra"}, first: {$first: "$_id"}, mean: {$avg: "$level"}}}]`,
		`[{$match: {level: {$gt: 1}}}, {$densify: {field: "at", partitionByFields: ["series"], range: {step: 1, bounds: "partition"}}}]`,
		fillBy("linear"),
		`[{$group: {_id: {$mod: ["$at", 3]}, all: {$push: "$$ROOT"}}}, {$unwind: "$all"}]`,
		`[{$group: {_id: {series: "$series", at: {$mod: ["$at", 4000]}}, n: {$sum: 1}, last: {$last: "$_id"}}}]`,
		`[{$facet: {all: [], some: [{$skip: 8990}]}}, {$unwind: "$all"}]`,
	} {
		inGo := runtime.WithEngine(runtime.EngineGo)
		want, got := results[bson.Raw](t, c, pipeline, inGo), results[bson.Raw](t, c, pipeline, inGo, runtime.WithMemoryBudget(64<<10))
		if len(want) < 4000 || !reflect.DeepEqual(want, got) {
			t.Errorf("%s gives %d documents, and %d that may differ when it spills", pipeline, len(want), len(got))
		}
	}
}
