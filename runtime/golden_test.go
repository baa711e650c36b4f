package runtime_test

import (
	"errors"
	"flag"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var update = flag.Bool("update", false, "rewrite the sql sections of the golden cases that run")

func TestGolden(t *testing.T) {
	paths, _ := filepath.Glob("../testdata/golden/*.txtar")
	if len(paths) == 0 {
		t.Fatal("there are no golden files")
	}
	for _, path := range paths {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".txtar"), func(t *testing.T) {
			t.Parallel()
			readGoldenFile(t, path).run(t)
		})
	}
}

func (f *goldenFile) run(t *testing.T) {
	path := filepath.Join(t.TempDir(), "golden.db")
	db := open(t, path)
	for name, docs := range f.collections {
		_, err := db.Collection(name).InsertMany(t.Context(), docs)
		check(t, err)
	}
	var inSQL []*goldenCase
	for _, c := range f.cases {
		t.Run(c.name, func(t *testing.T) {
			if c.run(t, db) {
				inSQL = append(inSQL, c)
			}
		})
	}
	if *update {
		f.writeSQL(t)
	}
	check(t, db.Close())
	checkPrintedSQL(t, path, inSQL)
}

// run reports whether the case is all SQL, with the expected text.
func (c *goldenCase) run(t *testing.T, db *runtime.DB) bool {
	collection := c.collection
	if !strings.HasPrefix(c.pipeline, "[") {
		collection = "" // the text names its own
	}
	sql, err := runtime.SQL(t.Context(), db, collection, c.pipeline)
	isSQL, declined := err == nil, errors.Is(err, runtime.ErrNotSQL)
	if declined {
		sql = "-- " + err.Error()
	} else if !isSQL && !c.failsWith(err) {
		t.Errorf("printing the SQL: %v", err)
	}
	if sql = strings.TrimSpace(sql); *update {
		c.sql = sql
	} else if diff := cmp.Diff(c.sql, sql); diff != "" {
		t.Errorf("the SQL differs; if the new one is right, run with -update (-want +got):\n%s", diff)
	}

	// A stage that writes has no SQL to print, but the sql engine runs it after stages that have.
	declined = declined && !strings.Contains(sql, "($out)") && !strings.Contains(sql, "($merge)")
	for _, engine := range engines {
		docs, err := aggregate[value.Document](t.Context(), db.Collection(collection), c.pipeline, runtime.WithEngine(engine.Engine))
		switch {
		case engine.Engine == runtime.EngineSQL && declined:
			if !errors.Is(err, runtime.ErrNotSQL) {
				t.Errorf("sql: want ErrNotSQL, as when printing, got %v", err)
			}
		case c.code != 0 && !c.failsWith(err):
			t.Errorf("%s: want error %d, got error %v and documents %v", engine.name, c.code, err, docs)
		case c.code != 0:
			if engine.Engine == runtime.EngineGo && !strings.Contains(err.Error(), c.message) {
				t.Errorf("go: want a message with %q, got %q", c.message, err)
			}
		case err != nil:
			t.Errorf("%s: %v", engine.name, err)
		default:
			if diff := diffDocuments(c.documents, docs, c.unordered); diff != "" {
				t.Errorf("%s: the documents differ (-want +got):\n%s", engine.name, diff)
			}
		}
	}
	return isSQL && sql == c.sql
}

func (c *goldenCase) failsWith(err error) bool { return c.code != 0 && fault.Code(err) == c.code }

// diffDocuments compares types and the order of fields too.
func diffDocuments(want, got []value.Document, unordered bool) string {
	plain := func(docs []value.Document) (values []any) {
		if unordered {
			docs = slices.SortedFunc(slices.Values(docs), func(a, b value.Document) int {
				return value.Compare(value.OfDocument(a), value.OfDocument(b))
			})
		}
		for _, doc := range docs {
			values = append(values, plainValue(value.OfDocument(doc)))
		}
		return values
	}
	return cmp.Diff(plain(want), plain(got), cmp.Comparer(nearlySame), cmpopts.EquateEmpty())
}

type plainField struct {
	Name  string
	Value any
}

// plainValue gives a form that cmp can look into and prints well.
func plainValue(v value.Value) any {
	switch v.Kind() {
	case value.Object:
		var fields []plainField
		for _, field := range v.Document() {
			fields = append(fields, plainField{field.Name, plainValue(field.Value)})
		}
		return fields
	case value.Array:
		var items []any
		for _, item := range v.Array() {
			items = append(items, plainValue(item))
		}
		return items
	case value.Double:
		return v.Float64()
	}
	return v.Kind().String() + " " + string(format.AppendRelaxed(nil, v))
}

// nearlySame allows two units in the last place, but tells the zeros apart.
func nearlySame(a, b float64) bool {
	if math.IsNaN(a) || math.IsNaN(b) {
		return math.IsNaN(a) && math.IsNaN(b)
	}
	x, y := math.Float64bits(a), math.Float64bits(b)
	if a == 0 || b == 0 || math.IsInf(a, 0) || math.IsInf(b, 0) {
		return x == y
	}
	return max(x, y)-min(x, y) <= 2
}

func TestGoldenComparisonIsStrict(t *testing.T) {
	for _, pair := range [][2]string{
		{`{a: 1}`, `{a: 1.0}`},
		{`{a: 1}`, `{a: NumberLong(1)}`},
		{`{a: 1, b: 1}`, `{b: 1, a: 1}`},
		{`{a: null}`, `{}`},
		{`{a: []}`, `{a: {}}`},
		{`{a: 0.0}`, `{a: -0.0}`},
		{`{a: [1.0]}`, `{a: [1.00000000000001]}`},
		{`{a: 1} {a: 2}`, `{a: 2} {a: 1}`},
	} {
		if diffDocuments(documentsOf(t, pair[0]), documentsOf(t, pair[1]), false) == "" {
			t.Errorf("%s passes for %s", pair[1], pair[0])
		}
	}
}
