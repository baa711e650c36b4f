package runtime_test

import (
	"database/sql"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

const byParameter = `[{$match: {_id: "$$parameters.x"}}]`

func withX(x any) runtime.Option { return runtime.WithParameters(d("x", x)) }

func TestRepeatedPipelineAnswersForEachValue(t *testing.T) {
	c := insert(t, open(t, ":memory:").Collection("c"), numbers(1, 5))
	for pipeline, want := range map[string]func(x int) []numbered{
		`[{$match: {_id: X}}]`:                                                   func(x int) []numbered { return numbers(x, x) },
		`[{$match: {_id: {$gte: 2, $lte: X}}}]`:                                  func(x int) []numbered { return numbers(2, x) },
		`[{$match: {$expr: {$lt: [X, "$_id"]}}}]`:                                func(x int) []numbered { return numbers(x+1, 5) },
		`[{$match: {$expr: {$and: [{$gte: ["$_id", X]}, {$lt: ["$_id", 5]}]}}}]`: func(x int) []numbered { return numbers(x, 4) },
		`[{$match: {$expr: {$eq: ["$_id", {$subtract: [6, X]}]}}}]`:              func(x int) []numbered { return numbers(6-x, 6-x) },
		`[{$match: {_id: X}}, {$project: {_id: {$add: ["$_id", X]}}}]`:           func(x int) []numbered { return numbers(2*x, 2*x) },
		`[{$match: {_id: {$in: [X]}}}]`:                                          func(x int) []numbered { return numbers(x, x) },
		`[{$limit: X}]`:                                                          func(x int) []numbered { return numbers(1, x) },
	} {
		for _, x := range []int{2, 3, 1, 5, 4, 2} {
			got := results[numbered](t, c, strings.ReplaceAll(pipeline, "X", `"$$parameters.x"`), withX(x))
			same(t, fmt.Sprint(pipeline, want(x)), fmt.Sprint(pipeline, got))
			if strings.Contains(pipeline, "$expr") {
				got = results[numbered](t, c, strings.ReplaceAll(pipeline, "X", `"$$x"`), runtime.WithLet(d("x", x)))
				same(t, fmt.Sprint(pipeline, want(x)), fmt.Sprint(pipeline, got))
			}
		}
	}
}

func TestRepeatedPipelineAgreesWithGoAcrossTypes(t *testing.T) {
	c := collectionOf(t, `[{_id: 1, v: 1, w: [1, "a"]}, {_id: 2, v: 2.5, w: []}, {_id: 3, v: "a"}, {_id: 4, v: null}, {_id: 5},
		{_id: 6, v: true}, {_id: 7, v: ISODate("1970-01-01T00:00:00.001Z")}, {_id: 8, v: "1"}, {_id: 9, v: ObjectId("010000000000000000000000")}]`)
	values := []any{
		1, 2, -1, int64(1), int64(1) << 60, 1.0, 2.5, 3.5, math.Inf(1), math.NaN(), "a", "1", "", "a\x00", "010000000000000000000000",
		nil, true, false, bson.DateTime(1), bson.DateTime(2), bson.ObjectID{1}, bson.ObjectID{2}, bson.A{}, bson.A{1, "a"},
	}
	for _, form := range []string{`{%q: {%s: X}}`, `{$expr: {%[2]s: ["$%[1]s", X]}}`} {
		for _, field := range []string{"_id", "v", "w", "absent"} {
			for _, operator := range []string{"$eq", "$ne", "$lt", "$gte"} {
				pipeline := `[{$match: ` + strings.ReplaceAll(fmt.Sprintf(form, field, operator), "X", `"$$parameters.x"`) + `}]`
				for _, x := range values {
					want := results[numbered](t, c, pipeline, withX(x), runtime.WithEngine(runtime.EngineGo))
					same(t, fmt.Sprint(pipeline, x, want), fmt.Sprint(pipeline, x, results[numbered](t, c, pipeline, withX(x))))
				}
			}
		}
	}
}

func TestRepeatedPipelineFollowsTheData(t *testing.T) {
	const pipeline = `[{$match: {v: "$$parameters.x"}}]`
	path := filepath.Join(t.TempDir(), "a.db")
	c := open(t, path).Collection("c")
	same(t, 0, len(results[numbered](t, c, pipeline, withX(7))))
	insert(t, c, documentsOf(t, `[{_id: 1, v: 7}]`))
	same(t, numbers(1, 1), results[numbered](t, c, pipeline, withX(7)))
	insert(t, c, documentsOf(t, `[{_id: 2, v: [7]}]`))
	same(t, numbers(1, 2), results[numbered](t, c, pipeline, withX(7)))
	insert(t, open(t, path).Collection("c"), documentsOf(t, `[{_id: 3, v: 7.0}, {_id: 4, v: ISODate("1970-01-01T00:00:00.007Z")}]`))
	same(t, numbers(1, 3), results[numbered](t, c, pipeline, withX(7)))
}

func TestRepeatedPipelineFollowsDefinitions(t *testing.T) {
	db := open(t, ":memory:")
	insert(t, db.Collection("c"), numbers(1, 3))
	view := db.Collection("view")
	same(t, 0, len(results[numbered](t, view, `[]`)))
	for id := 1; id <= 2; id++ {
		_, err := db.ReplaceAggregate(t.Context(), definition("c", "view", fmt.Sprintf(`pipeline: [{$match: {_id: {$lte: %d}}}]`, id)))
		check(t, err)
		same(t, id, len(results[bson.D](t, view, `[]`)))
	}
}

func TestRepeatedPipelineRenewsTimeAndChance(t *testing.T) {
	c := insert(t, open(t, ":memory:").Collection("c"), numbers(1, 1))
	for pipeline, let := range map[string]any{`[{$project: {v: "$$NOW"}}]`: nil, `[{$project: {v: "$$r"}}]`: d("r", d("$rand", bson.D{}))} {
		first := fmt.Sprint(results[bson.D](t, c, pipeline, runtime.WithLet(let)))
		time.Sleep(2 * time.Millisecond)
		if first == fmt.Sprint(results[bson.D](t, c, pipeline, runtime.WithLet(let))) {
			t.Errorf("%s gave %s twice", pipeline, first)
		}
	}
}

func TestRepeatedPipelineFromManyGoroutines(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.db")
	c := insert(t, open(t, path).Collection("c"), numbers(1, 40))
	pool, err := sql.Open("agg2sql", path)
	check(t, err)
	defer func() { check(t, pool.Close()) }()
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for x := 1 + worker; x <= 40; x += 4 {
				got, err := aggregate[numbered](t.Context(), c, byParameter, withX(x))
				if err != nil || len(got) != 1 || got[0].ID != x {
					t.Errorf("%d gave %v, %v", x, got, err)
				}
				var id int
				row := pool.QueryRowContext(t.Context(), `db.c.aggregate([{$match: {$expr: {$eq: ["$_id", "$$x"]}}}, {$project: {_id: 1}}])`, sql.Named("x", x))
				if err := row.Scan(&id); err != nil || id != x {
					t.Errorf("%d gave %d, %v through the driver", x, id, err)
				}
			}
		})
	}
	insert(t, c, documentsOf(t, `[{_id: 41, other: true}]`))
	group.Wait()
}

func TestRepeatedPipelineInTheDriverFollowsTheData(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.db")
	c := insert(t, open(t, path).Collection("c"), documentsOf(t, `[{_id: 1, v: 7}, {_id: 2, v: 8}]`))
	pool, err := sql.Open("agg2sql", path)
	check(t, err)
	defer func() { check(t, pool.Close()) }()
	pool.SetMaxOpenConns(1)
	expect := func(want int) {
		t.Helper()
		for range 2 {
			var n int
			const count = `db.c.aggregate([{$match: {v: {$gte: "$$parameters.x"}}}, {$count: "n"}])`
			check(t, pool.QueryRowContext(t.Context(), count, sql.Named("x", 7)).Scan(&n))
			same(t, want, n)
		}
	}
	execute := func(statement string) {
		_, err := pool.ExecContext(t.Context(), statement)
		check(t, err)
	}
	expect(2)
	execute(`UPDATE c SET v = 'text' WHERE _id = 2`)
	expect(1)
	insert(t, c, documentsOf(t, `[{_id: 3, v: ISODate("2020-01-01")}]`))
	expect(1)
	execute(`db.aggregate([{$documents: [{_id: 4, v: [1]}, {_id: 5, v: [8]}, {_id: 6, v: [2]}]}, {$merge: "c"}])`)
	expect(2)
}
