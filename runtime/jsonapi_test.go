package runtime_test

import (
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
)

func jsonAPI(t *testing.T, c *runtime.Collection, pipeline string) (string, error) {
	t.Helper()
	cursor, err := c.Aggregate(t.Context(), pipeline)
	check(t, err)
	var out strings.Builder
	err = cursor.WriteJSONAPI(t.Context(), &out)
	return strings.ReplaceAll(out.String(), "\n", ""), err
}

func TestJSONAPI(t *testing.T) {
	db := databaseWith(t, `
		{_id: 1, n: 5, hidden: 0, to: {type: "t", id: 7, more: 1}}
		{_id: 2, to: [{type: "t", id: "a"}, {type: "u", id: ObjectId("0123456789abcdef01234567")}]}
		{_id: 3, to: []} {_id: 4, to: null} {_id: 5}`)
	view := define(t, db, "c", "v", `pipeline: [{output: {attributes: ["n"], relationships: ["to"]}}]`)
	above := define(t, db, "v", "w", `pipeline: []`)
	linked := func(id, data string) string {
		return `{"type":"v","id":"` + id + `","attributes":{},"relationships":{"to":{"data":` + data + `}}}`
	}
	for _, c := range []struct {
		on             *runtime.Collection
		pipeline, want string
	}{
		{view, `[{limit: 1}]`, `{"type":"v","id":"1","attributes":{"n":5},"relationships":{"to":{"data":{"type":"t","id":"7"}}}}`},
		{view, `[{$skip: 1}]`, linked("2", `[{"type":"t","id":"a"},{"type":"u","id":"0123456789abcdef01234567"}]`) + "," +
			linked("3", "[]") + "," + linked("4", "null") + "," + linked("5", "null")},
		{view, `[{skip: 5}]`, ``},
		{view, `[{limit: 1}, {project: {n: 1}}]`, `{"type":"v","id":"1","attributes":{"n":5}}`},
		{view, `[{limit: 1}, {project: {whom: "$to.id"}}]`, `{"type":"v","id":"1","attributes":{"whom":7}}`},
		{view, `[{group: {to: {$sum: 1}}}]`, `{"type":"v","id":"null","attributes":{"to":5}}`},
		{above, `[{filter: {id: 4}}]`, `{"type":"w","id":"4","attributes":{"to":null}}`},
		{db.Collection("c"), `[{$skip: 4}]`, `{"type":"c","id":"5","attributes":{}}`},
		{db.Collection(""), `[{$documents: [{id: {k: 1}, "a b": [ISODate("2021-03-08T09:00:00Z"), {x: NaN}, NumberDecimal("1.50")]}]}]`,
			`{"type":"document","id":"{\"k\":1}","attributes":{"a b":["2021-03-08T09:00:00Z",{"x":"NaN"},"1.50"]}}`},
	} {
		got, err := jsonAPI(t, c.on, c.pipeline)
		check(t, err)
		same(t, `{"data":[`+c.want+`]}`, got)
	}
}

func TestInvalidJSONAPIIsRefused(t *testing.T) {
	none := open(t, ":memory:").Collection("")
	for stages, part := range map[string]string{
		`{$documents: [{id: 1}, {id: "1"}]}`:                                      `result 2 as JSON:API: the id "1" is repeated`,
		`{$documents: [{a: 1}]}`:                                                  "no id",
		`{$documents: [{id: 1, type: "t"}]}`:                                      `cannot be called "type"`,
		`{$documents: [{id: 1, _a: 1}]}`:                                          `"_a"`,
		`{$documents: [{id: 1, r: [{id: 2}]}]}, {output: {relationships: ["r"]}}`: `relationship "r": expected an object with a type and an id`,
	} {
		if got, err := jsonAPI(t, none, "["+stages+"]"); got != "" || err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("%s: want no output and %q, got %q and %v", stages, part, got, err)
		}
	}
}
