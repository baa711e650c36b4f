package runtime_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/jmoiron/sqlx"
	"go.mongodb.org/mongo-driver/v2/bson"
)

const createItems = `CREATE TABLE items (n INTEGER, day DATE, sold BOOLEAN);
INSERT INTO items VALUES (1, '2024-01-02', 1), (2, '2024-01-01', 0), (3, NULL, 1)`

func openPool(t *testing.T, driver, dsn string) *sqlx.DB {
	t.Helper()
	pool, err := sqlx.Open(driver, dsn)
	check(t, err)
	t.Cleanup(func() { check(t, pool.Close()) })
	execSQL(t, pool, createItems)
	return pool
}

func newFile(t *testing.T) string { return filepath.Join(t.TempDir(), "app.db") }

func execSQL(t *testing.T, on sqlx.ExecerContext, query string, args ...any) {
	t.Helper()
	_, err := on.ExecContext(t.Context(), query, args...)
	check(t, err)
}

func selected[T any](t *testing.T, on sqlx.QueryerContext, query string, args ...any) (all []T) {
	t.Helper()
	check(t, sqlx.SelectContext(t.Context(), on, &all, query, args...))
	return all
}

// tableOf returns each column's name and types, and then the rows.
func tableOf(t *testing.T, pool *sqlx.DB, query string, args ...any) (columns []string, all [][]any) {
	t.Helper()
	rows, err := pool.QueryxContext(t.Context(), query, args...)
	check(t, err)
	defer func() { check(t, rows.Close()) }()
	types, err := rows.ColumnTypes()
	check(t, err)
	for _, column := range types {
		columns = append(columns, fmt.Sprint(column.Name(), " ", column.DatabaseTypeName(), " ", column.ScanType()))
	}
	for rows.Next() {
		row, err := rows.SliceScan()
		check(t, err)
		all = append(all, row)
	}
	check(t, rows.Err())
	return columns, all
}

func january(day int) time.Time { return time.Date(2024, 1, day, 0, 0, 0, 0, time.UTC) }

func TestDriverValuesAndColumns(t *testing.T) {
	pool := openPool(t, "agg2sql", newFile(t))
	execSQL(t, pool, `db.aggregate([{$documents: [
		{_id: 1, at: ISODate("2024-01-02"), ok: true, tags: ["a", {b: 1}], x: 1.5, s: "2024-01-01"},
		{_id: 2, at: null, ok: false, x: 2, id: ObjectId("0123456789abcdef01234567"), cost: NumberDecimal("1.10")}]}, {$out: "c"}])`)
	columns, rows := tableOf(t, pool, "// all\n/* of it */ db.c.aggregate([])")
	same(t, []string{
		"_id INTEGER int64", "at DATETIME sql.NullTime", "ok BOOLEAN bool", "tags JSON sql.NullString",
		"x REAL float64", "s TEXT sql.NullString", "id TEXT sql.NullString", "cost DECIMAL sql.NullString",
	}, columns)
	same(t, [][]any{
		{int64(1), january(2), true, `["a",{"b":1}]`, 1.5, "2024-01-01", nil, nil},
		{int64(2), nil, false, nil, int64(2), nil, "0123456789abcdef01234567", "1.10"},
	}, rows)

	columns, rows = tableOf(t, pool, `db.c.aggregate([{$match: {_id: {$gt: 5}}}, {$project: {ok: 1}}])`)
	same(t, []string{"_id INTEGER int64", "ok BOOLEAN bool"}, columns)
	same(t, 0, len(rows))

	// Only the results can tell these names.
	columns, rows = tableOf(t, pool, `db.c.aggregate([{$replaceWith: {$arrayToObject: [[[{$toString: "$ok"}, "$_id"]]]}}])`)
	same(t, []string{"true INTEGER sql.NullInt64", "false INTEGER sql.NullInt64"}, columns)
	same(t, [][]any{{int64(1), nil}, {nil, int64(2)}}, rows)
}

func TestDriverArguments(t *testing.T) {
	pool := openPool(t, "agg2sql", newFile(t))
	for _, test := range []struct {
		match string
		arg   any
		want  []int
	}{
		{`{$expr: {$gte: ["$n", "$$v"]}}`, 2, []int{2, 3}},
		{`{n: {$gte: "$$parameters.v"}}`, 3, []int{3}},
		{`{n: {$in: "$$parameters.v"}}`, []int{1, 3}, []int{1, 3}},
		{`{n: "$$parameters.v", $expr: {$eq: ["$n", "$$v"]}}`, sql.NullInt64{Int64: 2, Valid: true}, []int{2}},
		{`{$expr: {$eq: ["$n", "$$v"]}}`, "$n", nil},
		{`{day: "$$parameters.v"}`, january(1), []int{2}},
		{`{day: "$$parameters.v"}`, bson.NewDateTimeFromTime(january(2)), []int{1}},
		{`{day: "$$parameters.v"}`, nil, []int{3}},
		{`{sold: "$$parameters.v"}`, false, []int{2}},
	} {
		same(t, test.want, selected[int](t, pool, `db.items.aggregate([{$match: `+test.match+`}, {$project: {n: 1}}])`, sql.Named("v", test.arg)))
	}
	same(t, []int{2}, selected[int](t, pool, `SELECT n FROM items WHERE n = :v`, sql.Named("v", int8(2))))
	for want, arg := range map[string]any{"only named": 1, `no parameter "typo"`: sql.Named("typo", 1), `argument "v"`: sql.Named("v", func() {})} {
		if _, err := pool.ExecContext(t.Context(), `db.items.aggregate([])`, arg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	_, err := pool.ExecContext(t.Context(), `db.items.aggregate([{$project: {x: {$divide: [1, {$subtract: ["$n", 3]}]}}}])`)
	if _, ok := errors.AsType[*runtime.Error](err); !ok {
		t.Errorf("dividing by zero in the last row: %v", err)
	}
}

const sumOfItems = `db.items.aggregate([{$group: {_id: null, n: {$sum: "$n"}}}, {$project: {_id: 0}}])`

func TestDriverPlansAgainAndFollowsTransactions(t *testing.T) {
	pool := openPool(t, "agg2sql", newFile(t)+"?_pragma=foreign_keys(1)")
	pool.SetMaxOpenConns(1)
	same(t, []int{1}, selected[int](t, pool, "PRAGMA foreign_keys"))
	statement, err := pool.PreparexContext(t.Context(), sumOfItems)
	check(t, err)
	defer func() { check(t, statement.Close()) }()
	sum := func(want any) {
		t.Helper()
		var got any
		check(t, statement.GetContext(t.Context(), &got))
		same(t, want, got)
	}
	sum(int64(6))
	execSQL(t, pool, `INSERT INTO items (n) VALUES (0.5), ('7 up')`)
	sum(6.5)

	tx, err := pool.BeginTxx(t.Context(), nil)
	check(t, err)
	execSQL(t, tx, `DELETE FROM items WHERE typeof(n) != 'integer'`)
	same(t, []any{int64(6)}, selected[any](t, tx, sumOfItems))
	execSQL(t, tx, `db.items.aggregate([{$out: "copy"}])`)
	same(t, []int{3}, selected[int](t, tx, `db.copy.aggregate([{$count: "n"}])`))
	check(t, tx.Rollback())
	sum(6.5)
	same(t, nil, selected[int](t, pool, `db.copy.aggregate([{$count: "n"}])`))
}

func TestDriverKeepsWritesMadeBesideOpenRows(t *testing.T) {
	pool := openPool(t, "agg2sql", newFile(t))
	conn, err := pool.Connx(t.Context())
	check(t, err)
	defer func() { check(t, conn.Close()) }()
	rows, err := conn.QueryxContext(t.Context(), `db.items.aggregate([{$project: {n: 1}}])`)
	check(t, err)
	defer func() { check(t, rows.Close()) }()
	var seen []int
	for len(seen) < 9 && rows.Next() {
		var item struct{ N int }
		check(t, rows.StructScan(&item))
		seen = append(seen, item.N)
		execSQL(t, conn, `INSERT INTO items (n) VALUES (?)`, item.N*10)
	}
	check(t, rows.Err())
	same(t, []int{1, 2, 3}, seen)
	same(t, []int{66}, selected[int](t, pool, sumOfItems))
}

func TestDriverPool(t *testing.T) {
	for _, dsn := range []string{":memory:", ":memory:?_txlock=immediate", newFile(t), newFile(t) + "?_journal_mode=WAL"} {
		pool := openPool(t, "agg2sql", dsn) // which fails if two pools share their memory
		pool.SetMaxIdleConns(0)
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				for range 3 {
					var sum int
					_, err := pool.ExecContext(t.Context(), `INSERT INTO items (n) VALUES (1)`)
					if err = errors.Join(err, pool.GetContext(t.Context(), &sum, sumOfItems)); err != nil || sum < 7 {
						t.Errorf("%s: %d, %v", dsn, sum, err)
					}
				}
			})
		}
		group.Wait()
		same(t, []int{18}, selected[int](t, pool, sumOfItems))
	}
}

func TestDriverSurvivesCancellation(t *testing.T) {
	pool := openPool(t, "agg2sql", newFile(t))
	pool.SetMaxOpenConns(1)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	rows, err := pool.QueryContext(ctx, `db.items.aggregate([])`)
	check(t, err)
	defer func() { check(t, rows.Close()) }()
	cancel()
	tx, err := pool.BeginTxx(t.Context(), nil)
	check(t, err)
	same(t, []int{6}, selected[int](t, tx, sumOfItems))
	check(t, tx.Commit())
	if !errors.Is(rows.Err(), context.Canceled) {
		t.Errorf("the rows ended with %v", rows.Err())
	}
}
