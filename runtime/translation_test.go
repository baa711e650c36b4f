package runtime_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
)

func TestAJoinSuggestsTheIndexThatSparesItsSort(t *testing.T) {
	db := open(t, ":memory:")
	insert(t, db.Collection("orders"), documentsOf(t, `{_id: 1, item: "a"}`))
	items := insert(t, db.Collection("items"), documentsOf(t, `{_id: 1, code: "a"}`))
	const pipeline = `[{$lookup: {from: "items", localField: "item", foreignField: "code", as: "i"}}, {$unwind: "$i"}]`

	before, err := runtime.Explain(t.Context(), db, "orders", pipeline)
	check(t, err)
	same(t, []string{`An index on {code: 1} of "items" would speed up stage 1.`}, before.Hints)

	_, err = items.Indexes().CreateOne(t.Context(), runtime.IndexModel{Keys: `{code: 1}`})
	check(t, err)
	after, err := runtime.Explain(t.Context(), db, "orders", pipeline)
	check(t, err)
	sorts := slices.ContainsFunc(after.Plan, func(step runtime.PlanStep) bool { return strings.Contains(step.Detail, "ORDER BY") })
	if sorts || len(after.Hints) > 0 {
		t.Errorf("with the index, the plan is %v and the hints are %q", after.Plan, after.Hints)
	}
}

func TestTablesThatCannotBeAssumed(t *testing.T) {
	// Each round gives every use of its result to two members of the round before.
	const doubling = `{$unionWith: "c"}, {$lookup: {from: "c", as: "x", let: {v: "$$ROOT"}, pipeline: [
		{$replaceWith: "$$v.p"}, {$unionWith: {coll: "c", pipeline: [{$replaceWith: "$$v.q"}]}}]}}, {$unwind: "$x"}, {$replaceWith: "$x"}`
	for reason, stages := range map[string]string{
		"differ by more than case": `{$match: {name: "a", Name: "b"}}`,
		"hide the rowid":           `{$match: {rowid: 1}}`,
		"too large to translate":   listed(doubling, 40) + `, {$match: {n: 1}}`,
	} {
		if _, err := runtime.SQL(t.Context(), nil, "c", "["+stages+"]"); !errors.Is(err, runtime.ErrNotSQL) || !strings.Contains(err.Error(), reason) {
			t.Errorf("want ErrNotSQL with %q, got %v", reason, err)
		}
	}
}
