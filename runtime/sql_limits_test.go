package runtime_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/agg2sql/agg2sql/translate"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// nested wraps core in a pattern, at its @, so many times.
func nested(pattern, core string, depth int) string {
	before, after, _ := strings.Cut(pattern, "@")
	return strings.Repeat(before, depth) + core + strings.Repeat(after, depth)
}

// listed repeats a pattern with commas between, and with 0, 1 and so on for its #.
func listed(pattern string, n int) string {
	items := make([]string, n)
	for i := range items {
		items[i] = strings.ReplaceAll(pattern, "#", fmt.Sprint(i))
	}
	return strings.Join(items, ", ")
}

// patience is far more than any case takes, and far less than one that explodes.
const patience = 10 * time.Second

func promptly(t *testing.T) (done func()) {
	t.Helper()
	start := time.Now()
	return func() {
		if took := time.Since(start); took > patience {
			t.Errorf("it took %v", took)
		}
	}
}

func TestPipelinesPastTheLimitsOfSQLiteFallBack(t *testing.T) {
	db := open(t, ":memory:")
	c := insert(t, db.Collection("c"), documentsOf(t, `{_id: 1, n: 1}`))
	for name, test := range map[string]struct {
		stages string
		want   int
		reason string
	}{
		"expression depth":   {`{$match: {$or: [` + listed(`{n: {$lt: #}}`, 1500) + `]}}`, 1, "Expression tree is too large"},
		"parser depth":       {`{$set: {n: {$size: ` + nested(`[@]`, `"$n"`, 900) + `}}}`, 1, "SQLite cannot run"},
		"columns":            {`{$set: {` + listed(`f#: {$gt: ["$n", #]}`, 2100) + `}}`, 1, "too many columns"},
		"function arguments": {`{$set: {n: {$size: [[` + listed(`"$n"`, 1100) + `]]}}}`, 1100, "too many arguments"},
		"variables":          {`{$match: {n: {$in: [` + listed(`#`, 33000) + `]}}}`, 1, "variable number"},
		"tables in a join":   {listed(`{$lookup: {from: "c", localField: "n", foreignField: "_id", as: "j#"}}, {$unwind: "$j#"}`, 70), 1, "64 tables"},
		"stages":             {listed(`{$set: {n: {$add: ["$n", 1]}}}`, 1000), 1001, "at most 200 stages"},
	} {
		t.Run(name, func(t *testing.T) {
			defer promptly(t)()
			docs := results[struct{ N int }](t, c, "["+test.stages+"]")
			same(t, []struct{ N int }{{test.want}}, docs)

			explanation, err := runtime.Explain(t.Context(), db, "c", "["+test.stages+"]")
			check(t, err)
			same(t, runtime.EngineGo, explanation.Stages[len(explanation.Stages)-1].Engine)
			if !strings.Contains(explanation.Reason, test.reason) {
				t.Errorf("want %q in the reason, got %q", test.reason, explanation.Reason)
			}
			if name != "stages" && (explanation.SQL != "" || explanation.Stages[0].Engine != runtime.EngineGo) {
				t.Error("the explanation has SQL that cannot run")
			}
		})
	}
}

// messy has a number that may be null or missing, a field of mixed types, an array and an object.
const messy = `{_id: 1, n: 1, m: 2, a: [1], o: {k: 1}}
{_id: 2, n: null, m: "x", a: null, o: null}
{_id: 3, m: true, a: [2.5, null]}
{_id: 4, n: 0.5, m: null, a: []}`

func deep(pattern, core string) func(int) string {
	return func(n int) string { return `[{$project: {r: ` + nested(pattern, core, n) + `}}]` }
}

func chain(stage string) func(int) string {
	return func(n int) string { return "[" + listed(stage, n) + "]" }
}

func TestSQLGrowsLinearly(t *testing.T) {
	db := open(t, ":memory:")
	c := insert(t, db.Collection("c"), documentsOf(t, messy))
	for name, pipelineOf := range map[string]func(int) string{
		"cond in a condition": deep(`{$cond: [@, "$m", "$n"]}`, `"$m"`),
		"cond in a branch":    deep(`{$cond: [{$gt: ["$m", 1]}, @, "$n"]}`, `"$m"`),
		"comparison":          deep(`{$cond: [{$gt: [@, "$m"]}, "$m", "$n"]}`, `"$m"`),
		"ifNull":              deep(`{$ifNull: [@, "$m"]}`, `"$n"`),
		"add":                 deep(`{$add: [@, "$n"]}`, `"$n"`),
		"abs":                 deep(`{$abs: @}`, `"$n"`),
		"let":                 deep(`{$let: {vars: {v: @}, in: {$cond: ["$$v", "$$v", "$m"]}}}`, `"$n"`),
		"let of objects":      deep(`{$let: {vars: {v: @}, in: {$cond: ["$n", {k: "$$v.k"}, "$$v"]}}}`, `"$o"`),
		"arrayElemAt":         deep(`{$arrayElemAt: [[@, "$m"], 0]}`, `"$m"`),
		"index":               deep(`{$arrayElemAt: [[0, 1], @]}`, `"$_id"`),
		"concatArrays":        deep(`{$concatArrays: [@, "$a"]}`, `"$a"`),
		"map":                 deep(`{$map: {input: @, in: {$ifNull: ["$$this", "$m"]}}}`, `"$a"`),
		"objects":             deep(`{k: @, m: "$m"}`, `"$n"`),
		"chosen objects":      deep(`{$cond: ["$n", {k: @}, "$m"]}`, `"$n"`),
		"arrays":              deep(`[@, "$m"]`, `"$n"`),
		"and":                 deep(`{$and: [{$or: [@, "$n"]}, "$m"]}`, `"$n"`),
		"set add":             chain(`{$set: {n: {$add: ["$n", "$n"]}}}`),
		"set cond":            chain(`{$set: {m: {$cond: ["$m", "$m", "$n"]}}}`),
		"set and match":       chain(`{$set: {m: {$ifNull: ["$n", "$m"]}, n: {$cond: ["$m", "$n", "$m"]}}}, {$match: {m: {$ne: -#}}}`),
		"set missing":         chain(`{$set: {m: "$n", n: "$m"}}`),
		"set member":          chain(`{$set: {"o.k": {$ifNull: ["$o.k", "$m"]}}}`),
	} {
		t.Run(name, func(t *testing.T) {
			defer promptly(t)()
			// The translator is asked directly, since SQLite refuses the deepest of these.
			length := func(n int) int {
				sql, _, err := translate.SQL(pipelineOf(n), "c", messyTables)
				check(t, err)
				return len(sql)
			}
			// Four times the pipeline would take sixteen times the SQL if that grew with its square.
			if short, long := length(25), length(100); long > 7*short {
				t.Errorf("25 levels take %d bytes, and 100 take %d", short, long)
			}
			for _, n := range []int{12, 100} {
				same(t, results[bson.Raw](t, c, pipelineOf(n), runtime.WithEngine(runtime.EngineGo)), results[bson.Raw](t, c, pipelineOf(n)))
			}
		})
	}
}

var messyTables = map[string]string{
	"c": `{_id: "int", "n?": "int|double", "m?": "int|string", "a?": ["int|double|null"], "o?": {k: "int"}}`,
}

func TestWhatCannotStayLinearIsDeclined(t *testing.T) {
	db := open(t, ":memory:")
	insert(t, db.Collection("c"), documentsOf(t, messy))
	for name, pipelineOf := range map[string]func(int) string{
		"set doubling":         chain(`{$set: {o: {a: "$o", b: "$o"}}}`),
		"set doubling members": chain(`{$set: {"o.a": "$o", "o.b": "$o"}}`),
		"set doubling arrays":  chain(`{$set: {o: [{a: "$o", b: "$o"}]}}`),
		"let doubling":         deep(`{$let: {vars: {v: @}, in: {a: "$$v", b: "$$v"}}}`, `"$n"`),
		"let doubling arrays":  deep(`{$let: {vars: {v: @}, in: ["$$v", "$$v"]}}`, `"$n"`),
		"unions":               chain(`{$unionWith: "c"}`),
	} {
		t.Run(name, func(t *testing.T) {
			defer promptly(t)()
			if _, err := runtime.SQL(t.Context(), db, "c", pipelineOf(150)); !errors.Is(err, runtime.ErrNotSQL) {
				t.Errorf("want ErrNotSQL, got %v", err)
			}
		})
	}
}
