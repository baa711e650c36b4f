package runtime_test

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

var awkwardNames = []string{
	`it's`, `a"b`, "[a]`", `a\`, "?", "?1", "a -- b", "*/ /*", "a;\nSELECT 1;\r\n", "a\x00b", "select", "NULL",
	"_layout", "_extra", "rowid", "_rowid_", "row_id", "_agg2sql_collections", "sqlite_x",
	"match_1", "MATCH_1", "json_each", "JSON_TREE", "pragma_table_xinfo", "pragma_table_info",
	"nothing", "grid", "series", "value", "key", "a", "s", "t",
}

// namedCase is a pipeline with the number of documents that it gives.
type namedCase struct {
	count  int
	stages bson.A
}

// casesNaming reads a collection named as its field, which holds 1, null and 3 and is in "nest" too.
func casesNaming(field, text string) []namedCase {
	nested, byID := "nest."+field, d("$sort", d("_id", 1))
	lookup := bson.M{"from": field, "localField": "_id", "foreignField": field, "as": field}
	return []namedCase{
		{1, bson.A{d("$match", bson.D{{Key: field, Value: 3}, {Key: nested, Value: text}, {Key: "text", Value: text}})}},
		{3, bson.A{d("$match", d("$expr", d("$eq", bson.A{"$text", "$$parameters.p"}))), d("$set", d(field, "$$parameters.p"))}},
		{3, bson.A{d("$set", d(nested, "$"+field)), d("$set", d("copy", d("$literal", text)))}},
		{1, bson.A{d("$group", bson.D{{Key: "_id", Value: "$" + nested}, {Key: field, Value: d("$sum", "$"+field)}})}},
		{2, bson.A{d("$sort", d(field, -1)), d("$limit", 2), d("$match", d("text", text))}},
		{3, bson.A{d("$fill", bson.M{"sortBy": d("_id", 1), "output": d(field, d("method", "linear"))}), byID}},
		{3, bson.A{d("$fill", bson.M{"sortBy": d("_id", 1), "output": d(field, d("method", "locf"))}), byID}},
		{6, bson.A{d("$set", d(field, "$list")), d("$unwind", "$"+field)}},
		{2, bson.A{d("$lookup", lookup), d("$unwind", "$"+field), byID}},
		{3, bson.A{d("$lookup", lookup)}},
		{6, bson.A{d("$unionWith", "absent"), d("$unionWith", field)}},
		{3, bson.A{
			d("$match", d(field, d("$gt", 0))), d("$project", bson.D{{Key: "_id", Value: 0}, {Key: field, Value: 1}}),
			d("$densify", bson.M{"field": field, "range": bson.M{"step": 1, "bounds": "full"}}), d("$sort", d(field, 1)),
		}},
	}
}

func TestNamesAndValuesStayData(t *testing.T) {
	for _, text := range awkwardNames {
		t.Run(fmt.Sprintf("%q", text), func(t *testing.T) {
			t.Parallel()
			name := strings.ReplaceAll(text, "\x00", "") // only a value can hold NUL
			path := filepath.Join(t.TempDir(), "names.db")
			db := open(t, path)
			var docs []bson.D
			for i, v := range []any{1, nil, 3} {
				docs = append(docs, bson.D{
					{Key: "_id", Value: i + 1}, {Key: name, Value: v}, {Key: "text", Value: text},
					{Key: "nest", Value: d(name, text)}, {Key: "list", Value: bson.A{text, "x"}},
				})
			}
			c, conn := insert(t, db.Collection(name), docs), connect(t, path)
			var script, counts strings.Builder
			for i, named := range casesNaming(name, text) {
				var given runtime.Option
				if strings.Contains(fmt.Sprint(named.stages), "$$parameters") {
					given = runtime.WithParameters(d("p", text))
				}
				want := results[bson.D](t, c, named.stages, given, runtime.WithEngine(runtime.EngineGo))
				same(t, named.count, len(want))
				same(t, want, results[bson.D](t, c, named.stages, given))
				sql, err := runtime.SQL(t.Context(), db, name, named.stages, given)
				if errors.Is(err, runtime.ErrNotSQL) && strings.ContainsAny(text, "\"\\\n\x00") {
					continue // SQLite's JSON functions cannot take these, so some stages are left to Go
				} else if err != nil {
					t.Errorf("case %d: %v", i, err)
					continue
				}
				if rows, err := rowsOf(t, conn, sql); err != nil || len(rows) != named.count {
					t.Errorf("case %d: %d rows and the error %v from\n%s", i, len(rows), err, sql)
				}
				if !strings.Contains(sql, "Needs SQLite") {
					fmt.Fprintf(&script, "CREATE TEMP VIEW case_%d AS\n%s\nSELECT count(*) FROM case_%[1]d;\n", i, sql)
					fmt.Fprintln(&counts, named.count)
				}
			}
			if program, err := exec.LookPath("sqlite3"); err == nil {
				command := exec.CommandContext(t.Context(), program, "-batch", path)
				command.Stdin = strings.NewReader(script.String())
				output, err := command.CombinedOutput()
				same(t, counts.String(), strings.ReplaceAll(string(output), "\r", ""))
				check(t, err)
			}
		})
	}
}

func TestNULInANameIsRefused(t *testing.T) {
	c := collectionOf(t, `[{a: 1}]`)
	for _, stage := range []string{
		`{$set: {"a\u0000b": 1}}`, `{$set: {b: "$a\u0000b"}}`, `{$sort: {"a\u0000b": 1}}`, `{$unionWith: "c\u0000b"}`, `{$out: "c\u0000b"}`,
	} {
		for _, engine := range engines {
			if docs, err := aggregate[bson.D](t.Context(), c, "["+stage+"]", runtime.WithEngine(engine.Engine)); err == nil {
				t.Errorf("%s on the engine %s gave %v", stage, engine.name, docs)
			}
		}
	}
}
