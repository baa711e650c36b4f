package runtime_test

import (
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/runtime"
)

func createIndex(t *testing.T, c *runtime.Collection, keys string, unique bool) {
	t.Helper()
	_, err := c.Indexes().CreateOne(t.Context(), runtime.IndexModel{Keys: keys, Unique: unique})
	check(t, err)
}

func indexNames(t *testing.T, c *runtime.Collection) (names []string) {
	t.Helper()
	cursor, err := c.Indexes().List(t.Context())
	check(t, err)
	var indexes []struct{ Name string }
	check(t, cursor.All(t.Context(), &indexes))
	for _, index := range indexes {
		names = append(names, index.Name)
	}
	return names
}

func TestMatchAndSortUseAnIndex(t *testing.T) {
	for _, test := range []struct{ path, sought string }{
		{"n", `1`}, {"a.b", `1`}, {"a.x-y.s", `"s"`}, {"a.at", `ISODate("2020-01-01")`},
		{"a.long", `1`}, {"a.id", `ObjectId("0123456789abcdef01234567")`},
	} {
		db, c, _ := fileCollection(t)
		createIndex(t, c, `{"`+test.path+`": 1}`, true) // before any document has the field
		insert(t, c, []numbered{{1}})
		_, err := c.InsertOne(t.Context(), `{_id: 2, n: 1, a: {b: 1, "x-y": {s: "s"}, at: ISODate("2020-01-01"),
			long: NumberLong(1), id: ObjectId("0123456789abcdef01234567")}}`)
		check(t, err)
		for stages, want := range map[string]int{
			`[{$match: {"` + test.path + `": ` + test.sought + `}}]`: 2,
			`[{$sort: {"` + test.path + `": 1}}, {$limit: 1}]`:       1,
			`[{$sort: {"` + test.path + `": -1}}, {$limit: 1}]`:      2,
		} {
			e, err := runtime.Explain(t.Context(), db, "c", stages)
			check(t, err)
			if !strings.Contains(e.String(), "INDEX _agg2sql_index_1_c") {
				t.Errorf("%s uses no index:\n%s", stages, e)
			}
			same(t, []numbered{{want}}, results[numbered](t, c, stages))
		}
	}
}

func TestANestedIndexTakesCellsThatAreNotJSON(t *testing.T) {
	_, c, _ := fileCollection(t, `{_id: 1, a: {b: 1}}`, `{_id: 2, a: {b: 2}}`)
	createIndex(t, c, `{"a.b": -1}`, false)
	_, err := c.ReplaceOne(t.Context(), `{_id: 2}`, `{a: "noon"}`)
	check(t, err)
	for _, a := range []string{`'{"b":1}'`, `BinData(0, "/w==")`, `3`, `[1]`} {
		same(t, 0, codeFrom(c.InsertOne(t.Context(), `{a: `+a+`}`)))
	}
	same(t, `{"_id":1,"a":{"b":1}}`, foundText(t, c, `{"a.b": 1}`))
}

func TestUniqueIndexFollowsMongoDBsEquality(t *testing.T) {
	for path, form := range map[string]string{"k": `{k: X}`, "a.k": `{a: {k: X}}`} {
		_, c, _ := fileCollection(t, `{}`)
		createIndex(t, c, `{"`+path+`": 1}`, true)
		for _, step := range []struct {
			key  string
			code int
		}{
			{`null`, 11000}, {`0`, 0}, {`false`, 0}, {`1`, 0}, {`Double(1)`, 11000}, {`NumberLong(1)`, 11000}, {`true`, 0}, {`true`, 11000},
			{`new Date(1)`, 0}, {`new Date(1)`, 11000}, {`"1"`, 0}, {`{x: 1}`, 0}, {`'{"x":1}'`, 0}, {`{x: 1}`, 11000},
			{`[5]`, 115}, {`NumberDecimal("1")`, 115}, {`{x: Double(1)}`, 115},
		} {
			if got := codeFrom(c.InsertOne(t.Context(), strings.Replace(form, "X", step.key, 1))); got != step.code {
				t.Errorf("%s = %s: code %d, want %d", path, step.key, got, step.code)
			}
		}
	}
}

func TestIndexLifecycle(t *testing.T) {
	db, c, path := fileCollection(t, `{_id: 1, s: "a", a: {k: 1}, list: [1]}`, `{_id: 2, s: "a", a: {k: 2}}`)
	ctx := t.Context()
	createIndex(t, c, `{s: 1, "a.k": -1}`, true)
	createIndex(t, c, `{s: 1, "a.k": -1}`, true)
	for model, code := range map[runtime.IndexModel]int{
		{Keys: `{s: 1}`, Unique: true}: 11000, {Keys: `{list: 1}`, Unique: true}: 115, {Keys: `{s: 1, "a.k": -1}`}: 86,
		{Keys: `{s: 1, "a.k": -1}`, Unique: true, Name: "x"}: 85, {Keys: `{}`}: 67, {Keys: `{s: 0}`}: 67, {Keys: `{s: "text"}`}: 115,
		{Keys: `{rowid: 1}`}: 115, {Keys: `{"a..b": 1}`}: 67, {Keys: `{_id: 1}`}: 0, {Keys: `{z: 1}`, Name: "*/ z"}: 0,
	} {
		if got := codeFrom(c.Indexes().CreateOne(ctx, model)); got != code {
			t.Errorf("%v: code %d, want %d", model, got, code)
		}
	}
	execForeign(t, path, `INSERT INTO c (_id, s, a) VALUES (3, 'a', '{"k":3}'), (4, 'a', '{"k":4}')`)
	for _, stages := range []string{
		`[{$documents: [{s: "a", a: {k: 3}, z: 1}]}, {$merge: {into: "c", on: ["a.k", "s"]}}]`,
		`[{$documents: [{_id: 7, s: "b"}]}, {$out: "c"}]`,
	} {
		same(t, 0, codeFrom(db.Aggregate(ctx, stages)))
	}
	same(t, 11000, codeFrom(db.Aggregate(ctx, `[{$documents: [{s: "c"}, {s: "c"}]}, {$out: "c"}]`)))
	same(t, `{"_id":7,"s":"b"}`, foundText(t, c, `{}`))
	same(t, []string{"_id_", "s_1_a.k_-1", "*/ z"}, indexNames(t, open(t, path).Collection("c")))
	check(t, c.Indexes().DropOne(ctx, "s_1_a.k_-1"))
	same(t, 0, codeFrom(c.InsertOne(ctx, `{s: "b"}`)))
	same(t, 27, fault.Code(c.Indexes().DropOne(ctx, "s_1_a.k_-1")))
	same(t, 72, fault.Code(c.Indexes().DropOne(ctx, "_id_")))
	same(t, []string{"_id_", "*/ z"}, indexNames(t, c))
}
