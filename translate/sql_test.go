package translate_test

import (
	"database/sql"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/translate"
	"go.mongodb.org/mongo-driver/v2/bson"
	_ "modernc.org/sqlite"
)

func ExampleSQL() {
	query, args, err := translate.SQL(
		`[{$match: {price: {$gt: 500}}}, {$project: {symbol: 1}}]`,
		"stock",
		map[string]string{"stock": `{symbol: "string", "price?": "int|double"}`},
	)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(query)
	fmt.Println(args)
	// Output:
	// -- Exact while the columns of stock hold these types:
	// --   symbol: string
	// --   price: int, double or null
	// WITH
	// match_1 AS (
	//   SELECT s.symbol, s.rowid AS row_id
	//   FROM stock AS s
	//   WHERE s.price > ?1
	// ),
	// project_2 AS (
	//   SELECT m.*
	//   FROM match_1 AS m
	// )
	// SELECT p.symbol
	// FROM project_2 AS p
	// ORDER BY p.row_id
	// [500]
}

func TestDeclaredSQLRunsOnAPlainTable(t *testing.T) {
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() }) // it holds nothing to lose
	db.SetMaxOpenConns(1)
	if _, err := db.ExecContext(t.Context(), `CREATE TABLE t (n, tags, place);
		INSERT INTO t VALUES (1, '["a", "b"]', '{"site": "x"}'), (NULL, '["a"]', '{}'), (2.5, NULL, NULL)`); err != nil {
		t.Fatal(err)
	}
	tables := map[string]string{"t": `{"n?": "int|double", "tags?": ["string"], "place?": {site: "string|missing"}}`}
	for filter, want := range map[string]int{
		`{"n": {"$type": "null"}}`:           1,
		`{"n": {"$exists": true}}`:           3,
		`{"n": {"$gte": 2.5}}`:               1,
		`{"tags": "a"}`:                      2,
		`{"tags": ["a", "b"]}`:               1,
		`{"place.site": {"$exists": false}}`: 2,
		`{"undeclared": null}`:               3,
	} {
		var match bson.D
		if err := bson.UnmarshalExtJSON([]byte(`{"$match": `+filter+`}`), false, &match); err != nil {
			t.Fatal(err)
		}
		query, args, err := translate.SQL([]bson.D{match, {{Key: "$count", Value: "n"}}}, "t", tables)
		got := 0
		if err == nil {
			err = db.QueryRowContext(t.Context(), query, args...).Scan(&got)
		}
		if err != nil || got != want {
			t.Errorf("%s: want %d, got %d, %v", filter, want, got, err)
		}
	}
}

func TestMistakesInDeclarations(t *testing.T) {
	for declaration, want := range map[string]string{
		`[]`:                      "an object of columns",
		`{a: {b: "text"}}`:        `field "a": field "b": there is no kind "text"`,
		`{a: 1}`:                  "expected a string of kinds",
		`{a: []}`:                 "one type of its items",
		`{a: "int|missing"}`:      "its NULL is null",
		`{a: ["missing"]}`:        "an item cannot be missing",
		`{a: "int", "a?": "int"}`: "declared twice",
		`{a: "int", A: "int"}`:    "more than case",
		`{rowid: "int"}`:          "hide the rowid",
	} {
		if _, _, err := translate.SQL(`[]`, "t", map[string]string{"t": declaration}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %q, got %v", declaration, want, err)
		}
	}
	tables := map[string]string{"t": `{a: "date|int"}`}
	if _, _, err := translate.SQL(`[{$unionWith: "u"}]`, "t", tables); err == nil || !strings.Contains(err.Error(), `"u" is not declared`) {
		t.Errorf("an undeclared table: %v", err)
	}
	if _, _, err := translate.SQL(`[{$sort: {a: 1}}]`, "t", tables); !errors.Is(err, translate.ErrNotSQL) {
		t.Errorf("kinds that a column cannot tell apart: %v", err)
	}
}
