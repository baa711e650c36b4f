package runtime_test

import (
	"database/sql"
	"fmt"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func dotted(parts int) string { return "a" + strings.Repeat(".a", parts-1) }

// Each case gives stages of a size, which is accepted at the limit and refused past it.
func TestLimitsOnPipelines(t *testing.T) {
	each := func(stage, item string) func(int) string {
		return func(n int) string { return strings.Replace(stage, "@", listed(item, n), 1) }
	}
	path := func(stage string) func(int) string {
		return func(n int) string { return strings.Replace(stage, "@", dotted(n), 1) }
	}
	c := collectionOf(t, `{_id: 1, n: 1}`)
	for name, test := range map[string]struct {
		stages      func(int) string
		limit, code int
	}{
		"stages":           {each(`@`, `{$skip: 0}`), 1000, 7749501},
		"stages in all":    {func(n int) string { return `{$facet: {` + listed(`f#: [{$skip: 0}]`, n-1) + `}}` }, 10000, 7749501},
		"nested pipelines": {func(n int) string { return nested(`{$unionWith: {coll: "c", pipeline: [@]}}`, "", n) }, 20, 232},
		"sort keys":        {each(`{$sort: {@}}`, `f#: 1`), 32, 13103},
		"keys of $top":     {each(`{$group: {_id: 1, t: {$top: {output: 1, sortBy: {@}}}}}`, `f#: 1`), 32, 13103},
		"path":             {path(`{$set: {r: "$n"}}, {$sort: {"@": 1}}`), 200, 15},
		"path of a query":  {path(`{$match: {"@": 1}}`), 200, 15},
		"path in pieces":   {func(n int) string { return `{$project: {a: {"` + dotted(n-1) + `": 1}}}` }, 200, 15},
		"path of $set":     {func(n int) string { return `{$set: ` + nested(`{a: @}`, "1", n) + `}` }, 200, 15},
		"pattern":          {func(n int) string { return `{$match: {n: /` + strings.Repeat("a", n) + `/}}` }, 16384, 51091},
		"groups":           {func(n int) string { return `{$match: {n: /` + nested("(@)", "a", n) + `/}}` }, 250, 51091},
		"projected fields": {each(`{$project: {o: {@}}}`, `f#: 1`), 10000, 15},
		"variables":        {each(`{$set: {r: {$let: {vars: {@}, in: 1}}}}`, `v#: "$n"`), 10000, 15},
	} {
		t.Run(name, func(t *testing.T) {
			defer promptly(t)()
			results[bson.Raw](t, c, "["+test.stages(test.limit)+"]")
			_, err := c.Aggregate(t.Context(), "["+test.stages(test.limit+1)+"]")
			refusedWith(t, err, test.code, fmt.Sprintf(" %d ", test.limit))
		})
	}
}

func TestEveryListOfFieldsIsLimited(t *testing.T) {
	for stage, item := range map[string]string{
		`{$set: {@}}`:                       `f#: 1`,
		`{$unset: [@]}`:                     `"f#"`,
		`{$group: {_id: 1, @}}`:             `f#: {$sum: 1}`,
		`{$facet: {@}}`:                     `f#: []`,
		`{$setWindowFields: {output: {@}}}`: `f#: {$sum: 1}`,
		`{$fill: {output: {@}}}`:            `f#: {value: 1}`,
		`{$merge: {into: "d", on: [@]}}`:    `"f#"`,
		`{output: {attributes: [@]}}`:       `"f#"`,
		`{$bucketAuto: {output: {@}}}`:      `f#: {$sum: 1}`,
		`{$lookup: {from: "c", as: "j", let: {@}, pipeline: []}}`:    `v#: 1`,
		`{$fill: {partitionByFields: [@], output: {n: {value: 1}}}}`: `"f#"`,
	} {
		_, err := runtime.ParsePipeline("[" + strings.Replace(stage, "@", listed(item, 10001), 1) + "]")
		refusedWith(t, err, 15, "at most 10000 ")
	}
}

func TestLongStagesRun(t *testing.T) {
	c := collectionOf(t, `{_id: 1, n: 1} {_id: 2, n: -1}`)
	for name, stages := range map[string]string{
		"values":     `{$match: {n: {$in: [` + listed(`#`, 300_000) + `]}}}`,
		"conditions": `{$match: {$or: [` + listed(`{n: #}`, 100_000) + `]}}`,
		"fields":     `{$match: {n: 1, ` + listed(`f#: null`, 100_000) + `}}, {$group: {_id: 0, n: {$sum: 1}}}`,
		"members":    `{$replaceWith: {n: "$n", ` + listed(`f#: "$g#"`, 100_000) + `}}, {$limit: 1}`,
	} {
		t.Run(name, func(t *testing.T) {
			defer promptly(t)()
			same(t, []struct{ N int }{{1}}, results[struct{ N int }](t, c, "["+stages+"]"))
		})
	}
}

func TestAggregatesCannotExpandWithoutLimit(t *testing.T) {
	defer promptly(t)()
	db := databaseWith(t, `{_id: 1}`)
	var err error
	for level, below := 1, "c"; level < 20 && err == nil; level++ {
		name := fmt.Sprint("level", level)
		_, err = db.CreateAggregate(t.Context(), definition(below, name, `pipeline: [`+listed(`{$unionWith: "`+below+`"}`, 9)+`]`))
		below = name
	}
	refusedWith(t, err, 7749501, "at most 10000 stages in all")

	define(t, db, "c", "long", `pipeline: [{$match: {s: "`+strings.Repeat("x", 1<<20)+`"}}]`)
	_, err = db.Collection("c").Aggregate(t.Context(), "["+listed(`{$unionWith: "long"}`, 16)+"]")
	refusedWith(t, err, 146, "at most 16 MiB")

	_, err = runtime.ParsePipeline(`[{$bucket: {groupBy: {$add: [` + listed(`"$n"`, 1000) + `]}, boundaries: [` + listed(`#`, 1000) + `]}}]`)
	refusedWith(t, err, 146, "at most 16 MiB")
}

func TestManyUsesOfAnAggregateWithDefaults(t *testing.T) {
	defer promptly(t)()
	db := databaseWith(t, `{_id: 1}`)
	define(t, db, "c", "some", `parameters: {top: 1}, pipeline: [{limit: "$$parameters.top"}]`)
	got := results[struct{ N int }](t, db.Collection("c"), "["+listed(`{$unionWith: "some"}`, 60)+`, {$count: "n"}]`)
	same(t, []struct{ N int }{{61}}, got)
}

func TestGoValuesThatHoldThemselvesAreRefused(t *testing.T) {
	cycle := bson.M{}
	cycle["again"] = cycle
	db := databaseWith(t, `{_id: 1}`)
	c := db.Collection("c")
	handle, err := sql.Open("agg2sql", ":memory:")
	check(t, err)
	defer func() { check(t, handle.Close()) }()

	_, asDocument := c.InsertMany(t.Context(), []bson.M{cycle})
	_, asPipeline := c.Aggregate(t.Context(), &bson.A{cycle})
	_, asVariables := c.Aggregate(t.Context(), "[]", runtime.WithLet(cycle))
	_, asDefinition := db.CreateAggregate(t.Context(), &cycle)
	_, asArgument := handle.ExecContext(t.Context(), `db.aggregate([{$documents: ["$$v"]}])`, sql.Named("v", cycle))
	for _, err := range []error{asDocument, asPipeline, asVariables, asDefinition, asArgument} {
		refusedWith(t, err, 15, "more than 1000 deep")
	}
}
