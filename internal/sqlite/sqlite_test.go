package sqlite

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	endless  = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "
	counting = endless + "SELECT i FROM n"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, path string, options Options) *Owned {
	t.Helper()
	c, err := Open(path, options)
	must(t, err)
	t.Cleanup(func() { must(t, c.Close()) })
	return c
}

func count(t *testing.T, c *Owned) Rows {
	t.Helper()
	rows, err := c.Query(t.Context(), counting)
	must(t, err)
	return rows
}

func TestNativeValuesCrossUnchanged(t *testing.T) {
	sent := []value.Value{
		value.OfNull(), value.OfLong(math.MinInt64), value.OfDouble(math.Copysign(0, -1)), value.OfDouble(math.Inf(1)),
		value.OfString(""), value.OfString("a\x00\xff"), value.OfString(strings.Repeat("x", 1<<17)),
		value.OfBinary(0, nil), value.OfBinary(0, []byte{0, 1}),
	}
	got, err := First(t.Context(), open(t, Memory, Options{}), "SELECT ?"+strings.Repeat(", ?", len(sent)-1), sent...)
	must(t, err)
	if !slices.EqualFunc(got, sent, func(a, b value.Value) bool {
		return a.Kind() == b.Kind() && bytes.Equal(a.AppendBSON(nil), b.AppendBSON(nil))
	}) {
		t.Errorf("got %v", got)
	}
}

func TestBadStatementsAreErrors(t *testing.T) {
	c := open(t, Memory, Options{})
	for sql, want := range map[string]string{
		`SELECT "nothing"`: "no such column", "SELECT 1; SELECT 2": "exactly one", "": "exactly one",
		"SELECT 1\x00": "NUL", "SELECT ?, ?": "2 parameters", "SELECT ?": "not a native value",
	} {
		if err := c.Exec(t.Context(), sql, value.OfDate(1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", sql, err)
		}
	}
}

func TestAPreparedStatementOutlivesAFailure(t *testing.T) {
	c := open(t, Memory, Options{})
	name := QuoteName(`a "b"`)
	must(t, c.Exec(t.Context(), "CREATE TABLE "+name+" (x UNIQUE)"))
	insert, err := c.Prepare(t.Context(), "INSERT INTO "+name+" VALUES (?)")
	must(t, err)
	for i, n := range []int64{1, 1, 2} {
		if err := insert.Exec(t.Context(), []value.Value{value.OfLong(n)}); (err != nil) != (i == 1) || HasCode(err, UniqueConstraint) != (i == 1) {
			t.Errorf("insert %d: %v", i, err)
		}
	}
	must(t, insert.Close())
	if err := insert.Exec(t.Context(), nil); !errors.Is(err, ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
	if row, err := First(t.Context(), c, "SELECT sum(x) FROM "+name); err != nil || row[0].Int64() != 3 {
		t.Errorf("got %v, %v", row, err)
	}
}

func TestOpenQueriesAreIndependent(t *testing.T) {
	c := open(t, Memory, Options{})
	first, second := count(t, c), count(t, c)
	first.Next()
	for i := range 3 * mostIdleStatements {
		must(t, c.Exec(t.Context(), fmt.Sprint("SELECT ", i)))
	}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := First(ctx, c, endless+"SELECT count(*) FROM n"); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("an endless query ended with %v", err)
	}
	if !first.Next() || !second.Next() || first.Cell(0).Int64() != 2 || second.Cell(0).Int64() != 1 || first.Columns()[0] != "i" {
		t.Errorf("got %v and %v", first.Cell(0), second.Cell(0))
	}
	if len(c.idle) > mostIdleStatements {
		t.Errorf("%d statements are kept", len(c.idle))
	}
}

func TestRowsThatAreCutShortSaySo(t *testing.T) {
	c := open(t, Memory, Options{})
	first := count(t, c)
	c.CloseRows()
	second := count(t, c)
	must(t, first.Close())
	if !second.Next() {
		t.Errorf("closing old rows ended new ones: %v", second.Err())
	}
	must(t, c.Close())
	for i, rows := range []Rows{first, second} {
		if rows.Next() || !errors.Is(rows.Err(), ErrClosed) {
			t.Errorf("rows %d: %v", i, rows.Err())
		}
	}
	if err := c.Exec(t.Context(), "SELECT 1"); !errors.Is(err, ErrClosed) {
		t.Errorf("after Close: %v", err)
	}
}

func TestAPathIsOnlyAPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b#%41&mode=memory.db")
	if _, err := Open(path, Options{}); !HasCode(err, CannotOpen) {
		t.Errorf("opening a missing file: %v", err)
	}
	must(t, open(t, path, Options{Create: true}).Exec(t.Context(), "CREATE TABLE t (x)"))
	_, err := os.Stat(path)
	must(t, err)
	if err := open(t, path, Options{Immutable: true}).Exec(t.Context(), "DROP TABLE t"); !HasCode(err, ReadOnly) {
		t.Errorf("writing an immutable file: %v", err)
	}
}

func TestWaitingForALock(t *testing.T) {
	const lock = "BEGIN IMMEDIATE"
	path := filepath.Join(t.TempDir(), "test.db")
	holder := open(t, path, Options{Create: true})
	must(t, holder.Exec(t.Context(), lock))
	if err := open(t, path, Options{BusyTimeout: time.Millisecond}).Exec(t.Context(), lock); !HasCode(err, Busy) {
		t.Errorf("past the timeout: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := open(t, path, Options{BusyTimeout: time.Minute, OnBusy: cancel}).Exec(ctx, lock); !errors.Is(err, context.Canceled) {
		t.Errorf("once cancelled: %v", err)
	}
	waiter := open(t, path, Options{BusyTimeout: time.Minute, OnBusy: func() { must(t, holder.Close()) }})
	if must(t, waiter.Exec(t.Context(), lock)); !waiter.InTransaction() || holder.InTransaction() {
		t.Error("the lock did not change hands")
	}
}
