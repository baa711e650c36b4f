// Package dialect is the only place that spells a database's SQL: names, literals,
// functions, and how to raise an error.
package dialect

import (
	"encoding/hex"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

type expr = sqlgen.Expr

// SQLite returns the dialect of stock SQLite, 3.40 and later.
func SQLite() sqlfn.Dialect { return sqlite{} }

type sqlite struct{}

// The minor versions of SQLite 3 that brought what some SQL needs.
const (
	oldestVersion     = 40
	exactLogarithms   = 41 // log10 no longer goes through ln
	json5             = 42
	orderedAggregates = 45 // ORDER BY among an aggregate's arguments, keeping JSON as JSON
	exactDigits       = 53 // doubles keep all their digits in text
)

func (sqlite) Requirement(version int) string {
	if version <= oldestVersion {
		return ""
	}
	return fmt.Sprintf("SQLite 3.%d", version)
}

func (sqlite) Quote(name string) string {
	plain := name != "" && !keywords[strings.ToUpper(name)]
	for i, c := range []byte(name) {
		plain = plain && (c == '_' || 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || i > 0 && '0' <= c && c <= '9')
	}
	if plain {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

func (sqlite) ColumnName(hint string) string {
	// SQLite renames a subquery's column that is called true or false.
	if hint == "" || strings.EqualFold(hint, "true") || strings.EqualFold(hint, "false") {
		return hint + "_"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, hint)
}

func (sqlite) Literal(native value.Value) *expr {
	switch native.Kind() {
	case value.Int, value.Long:
		return number(native.Int64())
	case value.Double:
		return sqlgen.Literal(realText(native.Float64()))
	case value.String:
		return text(native.Text())
	case value.Binary:
		return blob(native.Text())
	}
	return sqlgen.Null
}

func number(n int64) *expr { return sqlgen.Literal(strconv.FormatInt(n, 10)) }

func realText(f float64) string {
	switch size := math.Abs(f); {
	case math.IsInf(f, 1):
		return "9e999"
	case math.IsInf(f, -1):
		return "-9e999"
	case size != 0 && (size < 1e-4 || size >= 1e15):
		return strconv.FormatFloat(f, 'e', -1, 64)
	case f == math.Trunc(f):
		return strconv.FormatFloat(f, 'f', 1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

// text writes in hex what a terminal or the sqlite3 shell would not pass on unchanged.
func text(s string) *expr {
	if !utf8.ValidString(s) || strings.ContainsFunc(s, unicode.IsControl) {
		// The sign takes away the affinity that CAST gives.
		return sqlgen.Prefix("+", sqlgen.Cast(blob(s), "TEXT"))
	}
	return sqlgen.Literal("'" + strings.ReplaceAll(s, "'", "''") + "'")
}

func blob(s string) *expr { return sqlgen.Literal("x'" + hex.EncodeToString([]byte(s)) + "'") }

var classNames = [...]string{sqlfn.Integer: "integer", sqlfn.Real: "real", sqlfn.Text: "text", sqlfn.Blob: "blob"}

func (sqlite) HasClass(e *expr, classes ...sqlfn.Class) *expr {
	names := make([]*expr, len(classes))
	for i, class := range classes {
		names[i] = text(classNames[class])
	}
	return sqlgen.In(sqlgen.Call("typeof", e).NotNull(), names...)
}

func (sqlite) RowID(table *sqlgen.Source) *expr { return table.Column("rowid").NotNull() }

// Fence uses an OFFSET, across which SQLite neither flattens nor pushes conditions.
func (s sqlite) Fence(query *sqlgen.Select) {
	if query.Offset == nil {
		s.Page(query, number(0), query.Limit)
	}
}

func (sqlite) Page(query *sqlgen.Select, offset, limit *expr) {
	if query.Limit, query.Offset = limit, offset; limit == nil {
		query.Limit = number(-1)
	}
}

var keywords = func() map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(`
		ABORT ACTION ADD AFTER ALL ALTER ALWAYS ANALYZE AND AS ASC ATTACH AUTOINCREMENT BEFORE BEGIN
		BETWEEN BY CASCADE CASE CAST CHECK COLLATE COLUMN COMMIT CONFLICT CONSTRAINT CREATE CROSS
		CURRENT CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP DATABASE DEFAULT DEFERRABLE DEFERRED
		DELETE DESC DETACH DISTINCT DO DROP EACH ELSE END ESCAPE EXCEPT EXCLUDE EXCLUSIVE EXISTS
		EXPLAIN FAIL FALSE FILTER FIRST FOLLOWING FOR FOREIGN FROM FULL GENERATED GLOB GROUP GROUPS
		HAVING IF IGNORE IMMEDIATE IN INDEX INDEXED INITIALLY INNER INSERT INSTEAD INTERSECT INTO IS
		ISNULL JOIN LAST LEFT LIKE LIMIT MATCH MATERIALIZED NATURAL NO NOT NOTHING NOTNULL NULL
		NULLS OF OFFSET ON OR ORDER OTHERS OUTER OVER PARTITION PLAN PRAGMA PRECEDING PRIMARY QUERY
		RAISE RANGE RECURSIVE REFERENCES REGEXP REINDEX RELEASE RENAME REPLACE RESTRICT RETURNING
		RIGHT ROLLBACK ROW ROWS SAVEPOINT SELECT SET TABLE TEMP TEMPORARY THEN TIES TO TRANSACTION
		TRIGGER TRUE UNBOUNDED UNION UNIQUE UPDATE USING VACUUM VALUES VIEW VIRTUAL WHEN WHERE WINDOW
		WITH WITHIN WITHOUT`) {
		set[word] = true
	}
	return set
}()
