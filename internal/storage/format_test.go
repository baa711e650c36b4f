package storage

import (
	"os"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
)

// These tests pin what files hold. If one fails, the files that users have are misread.

func TestStoredTraitsKeepTheirBits(t *testing.T) {
	for trait, bit := range map[shape.Traits]int{
		shape.NaN: 1, shape.Infinite: 2, shape.NegativeZero: 4, shape.OddText: 8, shape.RepeatedNames: 16, shape.Unordered: 32,
		shape.LooseJSON: 64, shape.NarrowLong: 128, shape.WholeDouble: 256, shape.Negative: 512, shape.LongFraction: 1024,
	} {
		if int(trait) != bit {
			t.Errorf("the trait %d is now %d", bit, trait)
		}
	}
}

func TestStoredKindsKeepTheirNames(t *testing.T) {
	var restored value.Kinds
	for name := range strings.FieldsSeq(`missing minKey undefined null int long double decimal string symbol object array
		binData objectId bool date timestamp regex dbPointer javascript javascriptWithScope maxKey`) {
		types, err := shape.Unmarshal(`{"kinds":["` + name + `"]}`)
		if must(t, err); types.Kinds.Len() != 1 {
			t.Errorf("%s is now %s", name, types)
		}
		restored |= types.Kinds
	}
	if restored != value.AllKinds {
		t.Errorf("format 1 has no name for %s", value.AllKinds&^restored)
	}
}

func TestTheCatalogKeepsItsSpelling(t *testing.T) {
	s := openFile(t)
	insert(t, s, "stock",
		`{"_id": 1, "price": 500.5, "tags": ["a", {"$numberLong": "2"}]}`,
		`{"_id": 2, "oid": true, "price": null}`)
	for column, want := range map[string]string{
		"description": `{"columns":[{"name":"_id"},{"name":"price"},{"name":"tags"}],"order":[0,1,2],"overflows":true,"reordered":true}`,
		"shape": `{"kinds":["object"],"fields":[{"name":"_id","kinds":["int"],"high":8},` +
			`{"name":"oid","kinds":["missing","bool"]},{"name":"price","kinds":["null","double"],"high":16,"low":-80},` +
			`{"name":"tags","kinds":["missing","array"],"item":{"kinds":["long","string"],"traits":128,"high":8}}]}`,
	} {
		if got := ask(t, s, "SELECT "+column+" FROM _agg2sql_collections"); got != want {
			t.Errorf("the %s is\n%s, want\n%s", column, got, want)
		}
	}
}

func TestTheRarerStoredKeysAreRead(t *testing.T) {
	described, err := record{
		description: `{"columns":[{"name":"_id"},{"name":"a","declared":true}],"order":[1,0],"scanOnly":true}`,
		shape:       `{"kinds":["object"],"fields":[{"rawName":"/w==","anything":true}],"rest":{"kinds":["bool"]}}`,
	}.table("c")
	must(t, err)
	types := described.Shape
	if !described.Columns[1].Declared || !described.ScanOnly || !types.Field("\xff").IsAnything() || !types.Field("z").Kinds.Has(value.Bool) {
		t.Errorf("got %+v with the shape %+v", described, types)
	}
}

func TestANestedKeyKeepsItsExpression(t *testing.T) {
	member := shape.Field{Name: "k", Type: shape.Of(value.Date, value.ObjectID, value.Long)}
	got := keySQL{column: "a", within: []string{"k"}}.lookup(&shape.Type{Kinds: value.SetOf(value.Object), Fields: []shape.Field{member}})
	if got != `coalesce(a ->> '$.k."$long"', a ->> '$.k."$oid"', a ->> '$.k."$date"', a ->> '$.k')` {
		t.Errorf("got %s", got)
	}
}

func TestTheShapesOfFormat1CoverItsRows(t *testing.T) {
	s := openFile(t)
	data, err := os.ReadFile("../../testdata/format1.sqlite")
	must(t, err)
	must(t, os.WriteFile(s.path, data, 0o600))
	for collection, count := range map[string]int{"kinds": 5, "items": 3} {
		_, docs, err := tryRead(s, collection, nil)
		if must(t, err); len(docs) != count || holds(t, s, collection, docs).Reconciled {
			t.Errorf("%s has %d documents, or its stored shape was not used", collection, len(docs))
		}
	}
}
