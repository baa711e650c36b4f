package runtime_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// withBig gives so many documents, numbered i, whose field big counts as 1.6 MB. They share it, so the tests use little memory.
func withBig(documents string) string {
	return `{$set: {big: {$range: [0, "$wide"]}, i: {$range: [0, ` + documents + `]}}}, {$unwind: "$i"}, `
}

func TestLimitsOnWhatIsGenerated(t *testing.T) {
	const (
		value  = "limit of 100 MiB for one value"
		memory = "WithMemoryBudget"
	)
	c := collectionOf(t, `{_id: 1, wide: 100000, s: "x"}`)
	reduce := func(step string) string {
		return `{$set: {r: {$reduce: {input: {$range: [0, "$wide"]}, initialValue: "$s", in: ` + step + `}}}}`
	}
	for name, test := range map[string]struct {
		stages string
		code   int
		names  string
	}{
		"$range":        {`{$set: {r: {$range: [0, {$multiply: ["$wide", 20000]}]}}}`, 146, "limit is 6553599"},
		"$concatArrays": {withBig("1") + `{$set: {r: {$concatArrays: [` + listed(`"$big"`, 66) + `]}}}`, 146, "limit is 6553599"},
		"$concat":       {reduce(`{$concat: ["$$value", "$$value"]}`), 16493, "limit is 16777215"},
		"doubling":      {reduce(`["$$value", "$$value"]`), 146, value},
		"nesting":       {reduce(`{a: "$$value"}`), 15, "limit of 400 levels"},
		"$map":          {withBig("1") + `{$set: {r: {$map: {input: "$big", in: "$big"}}}}`, 146, value},
		"a document":    {listed(`{$set: {a: "$$ROOT", b: "$$ROOT"}}`, 40), 10334, "limit of 128 MiB"},
		"$push":         {withBig("70") + `{$group: {_id: 1, r: {$push: "$big"}}}`, 146, value},
		"$push of a constant": {
			`{$set: {i: {$range: [0, 70]}}}, {$unwind: "$i"}, {$group: {_id: 1, r: {$push: {$range: [0, 100000]}}}}`, 146, value,
		},
		"$topN":                     {withBig("70") + `{$group: {_id: 1, r: {$topN: {n: 70, sortBy: {i: 1}, output: "$big"}}}}`, 146, value},
		"$facet":                    {`{$facet: {f: [` + withBig("70") + `{$skip: 0}]}}`, 4031700, value},
		"$lookup":                   {`{$lookup: {from: "c", as: "r", pipeline: [` + withBig("70") + `{$skip: 0}]}}`, 4568, value},
		"$sample":                   {withBig("300") + `{$sample: {size: 300}}`, 146, memory},
		"a window that looks ahead": {withBig("300") + `{$setWindowFields: {output: {n: {$sum: "$i"}}}}`, 146, memory},
		"$densify":                  {`{$densify: {field: "wide", range: {step: 1, bounds: [0, 2000000000]}}}`, 5897900, "WithDensifyLimit"},
	} {
		for _, engine := range []runtime.Engine{runtime.EngineGo, runtime.EngineAuto} {
			t.Run(name+"/"+engine.String(), func(t *testing.T) {
				defer promptly(t)()
				_, err := aggregate[struct{}](t.Context(), c, "["+test.stages+"]", runtime.WithEngine(engine))
				refusedWith(t, err, test.code, test.names)
			})
		}
	}
}

func TestAnUnwoundJoinMayPassTheLimitOfAValue(t *testing.T) {
	db := open(t, ":memory:")
	c := insert(t, db.Collection("c"), documentsOf(t, `{_id: 1, wide: 100000}`))
	define(t, db, "c", "heavy", `pipeline: [`+withBig("70")+`{$set: {key: 1}}]`)
	const search = `{$graphLookup: {from: "heavy", startWith: 1, connectFromField: "key", connectToField: "key", as: "r"}}`
	_, err := aggregate[struct{}](t.Context(), c, "["+search+"]")
	refusedWith(t, err, 8442700, "limit of 100 MiB")
	for _, join := range []string{search, `{$lookup: {from: "heavy", pipeline: [], as: "r"}}`} {
		same(t, []struct{ N int }{{70}}, results[struct{ N int }](t, c, "["+join+`, {$unwind: "$r"}, {$count: "n"}]`))
	}
}

func TestALargerBudgetRaisesTheLimitOnMemory(t *testing.T) {
	c := collectionOf(t, `{_id: 1, wide: 100000}`)
	got := results[struct{ N int }](t, c, "["+withBig("300")+`{$sample: {size: 300}}, {$count: "n"}]`, runtime.WithMemoryBudget(1<<30))
	same(t, []struct{ N int }{{300}}, got)
}

func TestTheLimitOfDensifyCanBeSet(t *testing.T) {
	c := collectionOf(t, `{_id: 1, n: 0} {_id: 2, n: 1001}`)
	const pipeline = `[{$densify: {field: "n", range: {step: 1, bounds: "full"}}}]`
	for _, engine := range engines {
		with := runtime.WithEngine(engine.Engine)
		same(t, 1002, len(results[bson.Raw](t, c, pipeline, with, runtime.WithDensifyLimit(1000))))
		_, err := aggregate[bson.Raw](t.Context(), c, pipeline, with, runtime.WithDensifyLimit(998))
		refusedWith(t, err, 5897900, "limit of 998 ")
	}
	// Go makes only what a later $limit asks for.
	endless := `[{$densify: {field: "n", range: {step: 1, bounds: [0, 2000000000]}}}, {$limit: 5}]`
	same(t, 5, len(results[bson.Raw](t, c, endless)))
}

func TestWritingUnderASmallBudgetChangesNoResult(t *testing.T) {
	for _, last := range []string{
		`{$out: "target"}`,
		`{$merge: "target"}`,
		// Each key comes up in many batches.
		`{$project: {_id: {$mod: ["$_id", 700]}, seen: ["$_id"]}},
		 {$merge: {into: "target", whenMatched: [{$set: {seen: {$concatArrays: [{$ifNull: ["$seen", []]}, "$$new.seen"]}}}]}}`,
	} {
		var written [2][]bson.Raw
		for i, budget := range []int64{1 << 30, 64 << 10} {
			db := open(t, ":memory:")
			target := insert(t, db.Collection("target"), numbers(1, 100))
			results[bson.Raw](t, insert(t, db.Collection("c"), gappySeries(6000)), "["+last+"]", runtime.WithMemoryBudget(budget))
			written[i] = results[bson.Raw](t, target, "[]")
		}
		if len(written[0]) < 700 || !reflect.DeepEqual(written[0], written[1]) {
			t.Errorf("%s writes %d documents, and %d that may differ under a small budget", last, len(written[0]), len(written[1]))
		}
	}
}

func TestACursorThatGivesWayKeepsResultsPastItsBudget(t *testing.T) {
	const count = 3000
	c := insert(t, open(t, ":memory:").Collection("c"), numbers(1, count))
	cursor, err := c.Aggregate(t.Context(), `[{$set: {s: "`+strings.Repeat("x", 300)+`"}}]`, runtime.WithMemoryBudget(64<<10))
	check(t, err)
	_, err = c.DeleteMany(t.Context(), `{}`)
	check(t, err)
	var got []numbered
	check(t, cursor.All(t.Context(), &got))
	same(t, numbers(1, count), got)
}
