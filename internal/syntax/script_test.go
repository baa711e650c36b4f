package syntax_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

var skipThenLimit = bson.A{object(field("$skip", 1)), object(field("$limit", 2))}

// pipelineScripts maps ways to write skipThenLimit to the collection that they name.
var pipelineScripts = map[string]string{
	`[{$skip: 1}, {$limit: 2}]`:                                                                         "",
	`{$skip: 1}, {$limit: 2},`:                                                                          "",
	`db.aggregate([{$skip: 1}, {$limit: 2}])`:                                                           "",
	`db.stock.aggregate([{$skip: 1}, {$limit: 2}]);`:                                                    "stock",
	`db.stock.aggregate({$skip: 1}, {$limit: 2})`:                                                       "stock",
	`db.logs.new.aggregate.aggregate([{$skip: 1}, {$limit: 2}])`:                                        "logs.new.aggregate",
	`db["a b"].aggregate([{$skip: 1}, {$limit: 2}]).pretty()`:                                           "a b",
	`db.getSiblingDB("d").c.aggregate([{$skip: 1}, {$limit: 2}])`:                                       "c",
	"db.getCollection('x')\r\n  .aggregate([{$skip: 1}, {$limit: 2}])\r\n  .toArray();\r\n":             "x",
	"\uFEFFuse 2024-sales // it's new\ndb.c.aggregate([{$skip: 1}, {$limit: 2}])":                       "c",
	`use shop; use('shop'); db.c.aggregate([{$skip: 1}, {$limit: 2}])`:                                  "c",
	"const pipeline = [{$skip: 1}, {$limit: 2}]\ndb.c.aggregate(pipeline)":                              "c",
	"let n = 1, c = 'c'; var first = [{$skip: n}]\nn = n + 1\ndb[c].aggregate([...first, {$limit: n}])": "c",
	"stages = [{$skip: 1}, {$limit: 2}]\nstages":                                                        "",
}

func TestPipelineForms(t *testing.T) {
	for text, collection := range pipelineScripts {
		script, err := syntax.ParseScript(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		checkValue(t, text, script.Pipeline, skipThenLimit)
		if script.Collection != collection || script.Options != nil || script.Inserts != nil {
			t.Errorf("%s: got %+v, want only a pipeline on %q", text, script, collection)
		}
	}
}

func TestShortPipelines(t *testing.T) {
	for text, want := range map[string]bson.A{`{$skip: 1}`: skipThenLimit[:1], `db.c.aggregate({$skip: 1})`: skipThenLimit[:1], `[]`: {}, `db.c.aggregate()`: {}} {
		checkValue(t, text, must(syntax.ParseScript(text)).Pipeline, want)
	}
	for _, text := range []string{"", "// nothing", "db.c.insertOne({})"} {
		if got := must(syntax.ParseScript(text)).Pipeline; !got.IsMissing() {
			t.Errorf("%q: got the pipeline %s, want none", text, got)
		}
	}
}

func TestInsertsAndOptions(t *testing.T) {
	script := must(syntax.ParseScript(`
		db.a.insertMany([{n: 1}, {n: 2},], {ordered: false})
		db.b.insertOne({n: 3}); db.a.insert([{n: 4}])
		db.a.aggregate([{$skip: 1}, {$limit: 2}], {let: {x: 5}})`))
	var inserted value.Document
	for _, insert := range script.Inserts {
		for _, doc := range insert.Documents {
			inserted = append(inserted, value.Field{Name: insert.Collection, Value: doc.Get("n")})
		}
	}
	checkValue(t, "inserts", value.OfDocument(inserted), object(field("a", 1), field("a", 2), field("b", 3), field("a", 4)))
	checkValue(t, "pipeline", script.Pipeline, skipThenLimit)
	checkValue(t, "options", value.OfDocument(script.Options), object(field("let", object(field("x", 5)))))
}

func TestScriptErrors(t *testing.T) {
	checkRefused(t, syntax.ParseScript, map[string]string{
		`stock.js`:                                       `column 1: expected a pipeline such as`,
		`db.c`:                                           `column 5: expected ".aggregate("`,
		`db.c.find({})`:                                  `column 6: expected aggregate, insertMany or insertOne, found "find"`,
		`db.c.agregate([])`:                              `did you mean "aggregate"?`,
		`db.c.aggregate([]).sort({})`:                    `column 20: expected toArray or pretty, found "sort"`,
		`db.c.aggregate("a")`:                            `column 16: expected a stage, found string "a"`,
		`db.c.aggregate([], 1)`:                          `column 20: expected an object of options`,
		`db.c.aggregate([], {}, {})`:                     `column 24: expected only a pipeline and its options`,
		"const stages = []\ndb.c.aggregate(stage)":       `line 2, column 16: expected a value, found the unknown name "stage"; did you mean "stages"?`,
		"[]\ndb.c.insertOne({})":                         `line 2, column 1: expected the end of the text after the pipeline`,
		`db.c.insertOne({}) []`:                          `column 20: expected ";" or a new line`,
		`db.insertOne({})`:                               `expected a collection's name before insertOne`,
		`db[""].aggregate([])`:                           `expected a collection's name, found an empty string`,
		`db.getCollection(1).aggregate([])`:              `getCollection: expected one name`,
		`db.c.insertMany()`:                              `insertMany: expected 1 to 2 arguments, found 0`,
		`db.c.insertMany({})`:                            `expected an array of documents, found object`,
		`db.c.insertMany([{}, 1])`:                       `expected a document to insert, found int 1`,
		`db.c.insertOne([{}])`:                           `expected a document to insert, found array`,
		`db.c.insertOne({a: 1}, {a: 2})`:                 `several documents go in an array`,
		`const 1 = 2`:                                    `expected a variable's name`,
		`use;`:                                           `expected a database's name`,
		"a = [1]\n" + strings.Repeat("a = [a, a]\n", 64): `variables stand for more than 16 MiB`,
		"a = 'x'\n" + strings.Repeat("a = a + a\n", 64):  `variables stand for more than 16 MiB`,
		"a = 1\n" + strings.Repeat("a = [a]\n", value.MaxDepth+1): `line 1002, column 5: objects and arrays nest more than 1000 deep`,
	})
}

// FuzzParse checks that any text gives either valid BSON or an error with a place.
func FuzzParse(f *testing.F) {
	for text := range pipelineScripts {
		f.Add(text)
	}
	f.Add("{a: [/x[/]/i, `b\\u{41}`, '\\x41\\101', -0x1F % 2.5e1, new Date(2021, 2), ISODate('2021-03-08T09:00:00.5+01:00')]}")
	f.Add(`db.c.insertOne({a: {"$binary": {"base64": "aGk=", "subType": "02"}}, b: Code("f", {c: NumberDecimal("1e3")})})`)
	f.Fuzz(func(t *testing.T, text string) {
		check := func(v value.Value, err error) {
			if err == nil {
				if _, err := value.Decode(v.Kind().Wire(), v.AppendBSON(nil)); err != nil {
					t.Fatalf("%s is not valid BSON: %v", v, err)
				}
			} else if e, ok := errors.AsType[*syntax.Error](err); !ok || e.Line < 1 || e.Column < 1 || !strings.Contains(text, e.Source) {
				t.Fatalf("the error has no place: %#v", err)
			}
		}
		check(syntax.Parse(text))
		doc, err := syntax.ParseDocument(text)
		check(value.OfDocument(doc), err)
		if script, err := syntax.ParseScript(text); err != nil {
			check(value.Value{}, err)
		} else if !script.Pipeline.IsMissing() && script.Pipeline.Kind() != value.Array {
			t.Fatalf("the pipeline is %s", script.Pipeline.Describe())
		}
	})
}
