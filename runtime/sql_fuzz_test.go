package runtime_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/agg2sql/agg2sql/translate"
	"github.com/rogpeppe/go-internal/txtar"
)

func FuzzTranslate(f *testing.F) {
	for _, name := range []string{"arithmetic", "date_sql", "densify", "fill_linear", "group", "lookup", "query_sql", "string_sql", "window_frames"} {
		archive, err := txtar.ParseFile("../testdata/golden/" + name + ".txtar")
		if err != nil {
			f.Fatal(err)
		}
		seeds := 0
		for _, section := range archive.Files {
			if strings.HasSuffix(section.Name, ": pipeline") && seeds < 4 {
				f.Add(string(section.Data))
				seeds++
			}
		}
	}
	tables := map[string]string{"c": `{_id: "int", "a?": "int|double", s: "string", time: "date", tags: ["string"], o: {k: "long|missing"}}`}
	f.Fuzz(func(t *testing.T, pipeline string) {
		if sql, _, err := translate.SQL(pipeline, "c", tables); err == nil && !strings.Contains(sql, "SELECT") {
			t.Fatalf("with declared types, there is no error and no query: %q", sql)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if sql, err := runtime.SQL(ctx, nil, "c", pipeline); err == nil && !strings.Contains(sql, "SELECT") {
			t.Fatalf("with assumed types, there is no error and no query: %q", sql)
		}
	})
}
