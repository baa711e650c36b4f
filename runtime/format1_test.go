package runtime_test

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// format1Path stands for the files that users already have. Never regenerate it, and never
// change the documents below: if a test here fails, those files no longer open whole.
const format1Path = "../testdata/format1.sqlite"

func fromPairs(items ...any) (doc bson.D) {
	for pair := range slices.Chunk(items, 2) {
		doc = append(doc, bson.E{Key: pair[0].(string), Value: pair[1]})
	}
	return doc
}

func format1Kinds() []bson.D {
	id := bson.ObjectID{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 0xff}
	fields := fromPairs(
		"double", 2.0, "negativeZero", math.Copysign(0, -1), "infinity", math.Inf(1),
		"nan", math.Float64frombits(0x7ff8000000000000),
		"string", "é \"😀\"\n", "nul", "a\x00b", "object", bson.D{}, "array", bson.A{},
		"binary", bson.Binary{Data: []byte{0, 0xff}}, "uuid", bson.Binary{Subtype: 4, Data: []byte("0123456789abcdef")},
		"undefined", bson.Undefined{}, "objectId", id, "bool", true, "date", bson.DateTime(1615194000000), "null", nil,
		"regex", bson.Regex{Pattern: "^a", Options: "im"}, "pointer", bson.DBPointer{DB: "a.b", Pointer: id},
		"code", bson.JavaScript("f()"), "symbol", bson.Symbol("s"), "scope", bson.CodeWithScope{Code: "g(x)", Scope: d("x", 1)},
		"int", int32(math.MinInt32), "timestamp", bson.Timestamp{T: 5, I: 6},
		"smallLong", int64(1), "long", int64(math.MaxInt64),
		"decimal", bson.NewDecimal128(0x303c000000000000, 10), // 0.10
		"minKey", bson.MinKey{}, "maxKey", bson.MaxKey{},
	)
	var items bson.A
	for _, field := range fields {
		items = append(items, field.Value)
	}
	return []bson.D{
		append(d("_id", 1), fields...),
		fromPairs("_id", 2, "object", fields, "array", items),
		fromPairs("_id", 3, "object", fromPairs("$long", 1, "deep", bson.A{bson.A{fields}})),
		// Overflow fields: reserved, a column's name in another case, empty and repeated.
		fromPairs("_id", 4, "int", 1, "rowid", int64(7), "_layout", "x", "INT", fields, "", nil, "int", 2),
		// Another order, and other types than the columns had.
		fromPairs("bool", "yes", "oid", 1.5, "double", false, "_id", id),
	}
}

func format1Items() []bson.D {
	return []bson.D{
		fromPairs("_id", 1, "sku", "a", "size", d("w", 30), "price", 2.5),
		fromPairs("_id", 2, "sku", "b", "size", d("w", 10), "price", 9.5),
		fromPairs("_id", 3, "sku", "c", "size", d("w", 30), "price", 4.5),
	}
}

// asResources renames the leading _id to id, as an aggregate does.
func asResources(docs []bson.D) (resources []bson.D) {
	for _, doc := range docs {
		resources = append(resources, append(d("id", doc[0].Value), doc[1:]...))
	}
	return resources
}

func copyOfFormat1(t *testing.T) (path string) {
	t.Helper()
	data, err := os.ReadFile(format1Path)
	check(t, err)
	path = filepath.Join(t.TempDir(), "copy.sqlite")
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

func sameBytesOnEveryEngine(t *testing.T, want []bson.D, c *runtime.Collection, pipeline string, options ...runtime.Option) {
	t.Helper()
	var raws []bson.Raw
	for _, doc := range want {
		raw, err := bson.Marshal(doc)
		check(t, err)
		raws = append(raws, raw)
	}
	for _, engine := range engines {
		t.Run(engine.name, func(t *testing.T) {
			same(t, raws, results[bson.Raw](t, c, pipeline, append(options, runtime.WithEngine(engine.Engine))...))
		})
	}
}

func TestFormat1OpensWhole(t *testing.T) {
	db := open(t, copyOfFormat1(t))
	sameBytesOnEveryEngine(t, format1Kinds(), db.Collection("kinds"), `[{$limit: 100}]`)
	sameBytesOnEveryEngine(t, format1Items(), db.Collection("items"), `[{$limit: 100}]`)
}

func TestFormat1KeepsItsAggregate(t *testing.T) {
	dearest, items := open(t, copyOfFormat1(t)).Collection("dearest"), asResources(format1Items())
	sameBytesOnEveryEngine(t, items[1:], dearest, `[]`)
	sameBytesOnEveryEngine(t, items[1:2], dearest, `[]`, runtime.WithParameters(d("top", 1)))
}

func TestFormat1KeepsItsIndexes(t *testing.T) {
	db := open(t, copyOfFormat1(t))
	items := db.Collection("items")
	for index, pipeline := range map[string]string{
		"_agg2sql_index_1_items": `[{$match: {"size.w": 10}}]`,
		"_agg2sql_index_2_items": `[{$match: {sku: "b"}}]`,
	} {
		sameBytesOnEveryEngine(t, format1Items()[1:2], items, pipeline)
		explanation, err := runtime.Explain(t.Context(), db, "items", pipeline)
		check(t, err)
		if !strings.Contains(explanation.String(), index) {
			t.Errorf("%s does not use %s:\n%s", pipeline, index, explanation)
		}
	}
	for _, duplicate := range []bson.D{fromPairs("_id", 9, "sku", "a"), fromPairs("_id", 1.0, "sku", "z")} {
		_, err := items.InsertOne(t.Context(), duplicate)
		if refusal, ok := errors.AsType[*runtime.Error](err); !ok || refusal.Code != 11000 {
			t.Errorf("inserting %v gave %v, want code 11000", duplicate, err)
		}
	}
}

func TestFormat1CanBeWritten(t *testing.T) {
	path := copyOfFormat1(t)
	added := []bson.D{fromPairs("_id", 9, "sku", "d", "size", d("w", 10), "price", 20.5, "fresh", true)}
	writer := open(t, path)
	insert(t, writer.Collection("kinds"), added)
	insert(t, writer.Collection("items"), added)
	_, err := writer.Collection("items").DeleteMany(t.Context(), d("sku", "b"))
	check(t, err)

	db := open(t, path)
	sameBytesOnEveryEngine(t, append(format1Kinds(), added...), db.Collection("kinds"), `[{$limit: 100}]`)
	sameBytesOnEveryEngine(t, added, db.Collection("items"), `[{$match: {"size.w": 10}}]`)
	sameBytesOnEveryEngine(t, asResources(append(added, format1Items()[2])), db.Collection("dearest"), `[]`)
}
