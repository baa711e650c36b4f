package differential

import (
	"errors"
	"flag"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"pgregory.net/rapid"
)

const pipelinesPerCollection = 10

// TestMain makes a run repeatable and short. For a long one, pass -rapid.checks and -rapid.seed.
func TestMain(m *testing.M) {
	defaults := map[string]string{"rapid.seed": "1", "rapid.checks": "400", "rapid.nofailfile": "true", "rapid.shrinktime": "2s"}
	for name, setting := range defaults {
		if err := flag.Set(name, setting); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func TestEnginesAgree(t *testing.T) {
	var pipelines, inSQL, withResults int
	rapid.Check(t, func(t *rapid.T) {
		data := documents(t)
		c, closeDB := collectionOf(t, data)
		defer closeDB()
		for range pipelinesPerCollection {
			text := pipelineText(t)
			want, wantErr := run(t, c, text, runtime.EngineGo)
			if wantErr != nil && fault.Code(wantErr) == 0 {
				t.Fatalf("%s\n%v", text, wantErr)
			}
			pipelines++
			engine := runtime.EngineSQL
			got, err := run(t, c, text, engine)
			declined := errors.Is(err, runtime.ErrNotSQL) && !strings.Contains(err.Error(), "SQLite cannot run")
			if declined || fault.Code(err) != 0 && stopsEarly(text) {
				engine = runtime.EngineAuto
				got, err = run(t, c, text, engine)
			} else {
				inSQL++
				withResults += min(len(got), 1)
			}
			bothFail := fault.Code(err) != 0 && wantErr != nil
			if !bothFail && (err != nil || wantErr != nil || !agree(want, got, mayOverflow(data))) {
				t.Fatalf("DISAGREEMENT\n%s\n%s\ngo: %s %v\n%v: %s %v\nEND", data, text, listed(want), wantErr, engine, listed(got), err)
			}
		}
	})
	share := 100 * inSQL / max(pipelines, 1)
	t.Logf("%d pipelines, %d%% wholly in SQL, %d of those with results", pipelines, share, withResults)
	if share < 60 || withResults < inSQL/2 {
		t.Error("too few ran in SQL for the agreement to mean much")
	}
}

// stopsEarly reports whether Go may never reach a row that has an error, which SQL does
// raise. The auto engine then lets Go decide.
func stopsEarly(pipeline string) bool { return strings.Contains(pipeline, "$limit") }

// mayOverflow reports whether the data has ints near their limit, past which an
// intermediate result is a long in Go, and may be an int again in SQL.
func mayOverflow(data string) bool { return strings.Contains(data, "214748364") }

func collectionOf(t *rapid.T, data string) (_ *runtime.Collection, closeDB func()) {
	parsed, err := syntax.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	var docs []value.Document
	for _, item := range parsed.Array() {
		docs = append(docs, item.Document())
	}
	db, err := runtime.Open(":memory:")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := db.Collection("c").InsertMany(t.Context(), value.StreamOf(docs)); err != nil {
		t.Fatal(err)
	}
	if keys := pick(t, []string{"", "{g: 1, t: 1}", "{k: 1, t: 1}", "{k: 1}", "{t: 1}"}); keys != "" {
		if _, err := db.Collection("c").Indexes().CreateOne(t.Context(), runtime.IndexModel{Keys: keys}); err != nil {
			t.Fatal(err)
		}
	}
	return db.Collection("c"), func() { _ = db.Close() }
}

func run(t *rapid.T, c *runtime.Collection, pipeline string, engine runtime.Engine) (docs []value.Value, err error) {
	cursor, err := c.Aggregate(t.Context(), pipeline, runtime.WithEngine(engine))
	if err != nil {
		return nil, err
	}
	for cursor.Next(t.Context()) {
		var doc value.Document
		if err := cursor.Decode(&doc); err != nil {
			t.Fatal(err)
		}
		docs = append(docs, value.OfDocument(doc.Clone()))
	}
	return docs, cursor.Err()
}

func listed(docs []value.Value) string {
	var text []byte
	for _, doc := range docs {
		text = format.AppendCanonical(append(text, "\n  "...), doc)
	}
	return string(text)
}

func agree(want, got []value.Value, anyInteger bool) bool {
	return slices.EqualFunc(want, got, func(a, b value.Value) bool { return same(a, b, anyInteger) })
}

func same(a, b value.Value, anyInteger bool) bool {
	switch {
	case a.Kind() != b.Kind():
		return anyInteger && a.Is(value.Integers) && b.Is(value.Integers) && value.Equal(a, b)
	case a.Kind() == value.Array:
		return agree(a.Array(), b.Array(), anyInteger)
	case a.Kind() == value.Object:
		return slices.EqualFunc(a.Document(), b.Document(), func(x, y value.Field) bool {
			return x.Name == y.Name && same(x.Value, y.Value, anyInteger)
		})
	case a.Kind() == value.Double && !value.Equal(a, b):
		return math.Abs(a.Float64()-b.Float64()) <= 1e-12*max(1, math.Abs(a.Float64()))
	case a.Kind() == value.Double:
		return a.IsNaN() || math.Signbit(a.Float64()) == math.Signbit(b.Float64())
	}
	return value.Equal(a, b)
}
