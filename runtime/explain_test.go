package runtime_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
)

func TestExplainFollowsTheEngine(t *testing.T) {
	db := open(t, ":memory:")
	insert(t, db.Collection("c"), documentsOf(t, `{_id: 1, n: 2, price: NumberDecimal("1.5")}`))
	const pipeline = `[{$match: {n: 2}}, {$set: {total: {$multiply: ["$price", "$n"]}}}, {$limit: 1}]`
	stages := func(first runtime.Engine) []runtime.ExplainedStage {
		return []runtime.ExplainedStage{
			{Name: "$match", Position: 1, Engine: first},
			{Name: "$set", Position: 2, Engine: runtime.EngineGo},
			{Name: "$limit", Position: 3, Engine: runtime.EngineGo},
		}
	}

	auto, err := runtime.Explain(t.Context(), db, "c", pipeline)
	check(t, err)
	same(t, stages(runtime.EngineSQL), auto.Stages)
	same(t, []string{"2"}, auto.Args)
	same(t, []runtime.PlanStep{{Detail: "SCAN c"}}, auto.Plan)
	if !strings.HasPrefix(auto.Reason, `stage 2 ($set), field "total", $multiply: price holds decimal`) {
		t.Errorf("got the reason %q", auto.Reason)
	}

	inGo, err := runtime.Explain(t.Context(), db, "c", pipeline, runtime.WithEngine(runtime.EngineGo))
	check(t, err)
	same(t, &runtime.Explanation{Stages: stages(runtime.EngineGo), Reason: "the go engine was chosen"}, inGo)

	if _, err := runtime.Explain(t.Context(), db, "c", pipeline, runtime.WithEngine(runtime.EngineSQL)); !errors.Is(err, runtime.ErrNotSQL) {
		t.Errorf("want ErrNotSQL, got %v", err)
	}
}

func TestUnusedColumnsAreNotRead(t *testing.T) {
	db := open(t, ":memory:")
	insert(t, db.Collection("c"), documentsOf(t, `{_id: 1, kept: 2, price: NumberDecimal("1.5"), unused: "x"}`))
	for _, pipeline := range []string{
		`[{$set: {copy: "$unused"}}, {$sort: {kept: 1}}, {$project: {kept: 1}}]`,
		`[{$match: {kept: 2}}, {$group: {_id: "$kept", total: {$sum: "$price"}}}]`, // which ends in Go
	} {
		e, err := runtime.Explain(t.Context(), db, "c", pipeline)
		check(t, err)
		if !strings.Contains(e.SQL, "c.kept") || strings.Contains(e.SQL, "unused") || strings.Contains(e.SQL, "c.*") {
			t.Errorf("%s reads:\n%s", pipeline, e.SQL)
		}
	}
}

func TestPrintedSQLMustPrepare(t *testing.T) {
	db := open(t, ":memory:")
	insert(t, db.Collection("c"), documentsOf(t, `{_id: 1}`))
	_, err := runtime.SQL(t.Context(), db, "c", `[{$project: {a: [`+listed(`"$_id"`, 1100)+`]}}]`)
	if !errors.Is(err, runtime.ErrNotSQL) || !strings.Contains(err.Error(), "too many arguments") {
		t.Errorf("got %v", err)
	}
}

func TestColumnsAreAssumedFromTheirUse(t *testing.T) {
	const number, scalar = "int, double or null", "int, double, string or null"
	window := func(output string) string { return `{$setWindowFields: {sortBy: {t: 1}, output: {r: ` + output + `}}}` }
	for stages, want := range map[string][]string{
		`{$set: {y: "$x"}}, {$group: {_id: "$k", s: {$sum: "$y"}}}`: {"x: " + number, "k: " + scalar},
		`{$group: {_id: "$k"}}, {$match: {_id: "a"}}`:               {"k: string or null"},
		`{$unwind: "$a"}, {$match: {"a.q": {$gt: 1}}}`:              {"a: array or null [object {q: " + number + "}]"},
		`{$replaceWith: "$o"}, {$match: {z: "a"}}`:                  {"o: object or null {z: string or null}"},
		`{$project: {u: {$concat: ["$s", "!"]}}}`:                   {"s: string or null"},
		`{$match: {a: {$elemMatch: {$eq: "x"}}, b: {$size: 2}, c: /^x/, d: {$mod: [2, 0]}}}`: {
			"a: array or null [string]", "b: array or null [int, double or string]", "c: string or null", "d: int or null",
		},
		`{$densify: {field: "t", range: {step: 1, unit: "day", bounds: "full"}}}`:                 {"t: date (epoch milliseconds) or null"},
		`{$match: {k: "a"}}, {$lookup: {from: "b", localField: "k", foreignField: "f", as: "j"}}`: {"k: string or null", "f: string or null"},
		`{$unionWith: "b"}, {$group: {_id: null, s: {$sum: "$x"}}}`:                               {"x: " + number, "x: " + number},
		window(`{$linearFill: "$x"}`):                                                      {"t: number, date (epoch milliseconds) or null", "x: " + number},
		window(`{$sum: "$x", window: {range: [-1, 0]}}`):                                   {"t: int or null", "x: " + number},
		window(`{$sum: "$x", window: {range: [-1, 0], unit: "day"}}`):                      {"t: date (epoch milliseconds) or null", "x: " + number},
		window(`{$derivative: {input: "$x", unit: "hour"}, window: {documents: [-1, 0]}}`): {"t: date (epoch milliseconds)", "x: " + number},
	} {
		sql, err := runtime.SQL(t.Context(), nil, "c", "["+stages+"]")
		var got []string
		for line := range strings.Lines(sql) {
			if column, found := strings.CutPrefix(line, "--   "); found {
				got = append(got, strings.TrimSpace(column))
			}
		}
		if err != nil || !slices.Equal(want, got) {
			t.Errorf("%s: want %q, got %q, %v", stages, want, got, err)
		}
	}
}
