package runtime_test

import (
	"database/sql"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/jmoiron/sqlx"
)

type lendable interface {
	sqlx.ExecerContext
	sqlx.QueryerContext
}

func borrow(t *testing.T, handle lendable) *runtime.DB {
	t.Helper()
	db, err := runtime.Borrow(handle)
	check(t, err)
	return db
}

func TestBorrowEachKindOfHandle(t *testing.T) {
	for name, lend := range map[string]func(*testing.T, *sqlx.DB) lendable{
		"pool":        func(_ *testing.T, pool *sqlx.DB) lendable { return pool },
		"pool of one": func(_ *testing.T, pool *sqlx.DB) lendable { pool.SetMaxOpenConns(1); return pool },
		"connection": func(t *testing.T, pool *sqlx.DB) lendable {
			conn, err := pool.Connx(t.Context())
			check(t, err)
			t.Cleanup(func() { check(t, conn.Close()) })
			return conn
		},
		"transaction": func(t *testing.T, pool *sqlx.DB) lendable { return pool.MustBeginTx(t.Context(), nil) },
	} {
		t.Run(name, func(t *testing.T) {
			handle := lend(t, openPool(t, "sqlite", newFile(t)+"?_inttotime=1"))
			db := borrow(t, handle)
			type item struct {
				N    int
				Day  time.Time
				Sold bool
			}
			c := insert(t, db.Collection("c"), numbers(1, 2))
			for _, engine := range []runtime.Engine{runtime.EngineGo, runtime.EngineAuto} {
				same(t, []item{{2, january(1), false}, {1, january(2), true}},
					results[item](t, db.Collection("items"), `[{$match: {n: {$lt: 3}}}, {$sort: {day: 1}}]`, runtime.WithEngine(engine)))
			}

			// What is known of a table must follow both the caller's word and its writes.
			check(t, db.SetColumnType("items", "n", runtime.ColumnUnixSeconds))
			const countDates = `[{$match: {n: {$gte: ISODate("1970-01-01T00:00:02Z")}}}, {$count: "n"}, {$project: {_id: "$n"}}]`
			same(t, []numbered{{2}}, results[numbered](t, db.Collection("items"), countDates))
			execSQL(t, handle, `UPDATE items SET n = 'soon' WHERE n = 3`)
			same(t, []numbered{{1}}, results[numbered](t, db.Collection("items"), countDates))

			cursor, err := c.Aggregate(t.Context(), `[]`)
			check(t, err)
			insert(t, c, numbers(3, 3))
			_, err = c.InsertMany(t.Context(), []numbered{{4}, {1}})
			if failure, ok := errors.AsType[*runtime.Error](err); !ok || failure.Code != 11000 {
				t.Errorf("a duplicate gave %v", err)
			}
			var before []numbered
			check(t, cursor.All(t.Context(), &before))
			same(t, numbers(1, 2), before)
			same(t, numbers(1, 3), results[numbered](t, c, `[]`, runtime.WithEngine(runtime.EngineSQL)))

			check(t, db.Close())
			same(t, []string{"delete"}, selected[string](t, handle, "PRAGMA journal_mode"))
			same(t, []int{-2000}, selected[int](t, handle, "PRAGMA cache_size"))
			same(t, []int{3}, selected[int](t, handle, "SELECT count(*) FROM c"))
		})
	}
}

func TestBorrowForgetsWhatIsRolledBack(t *testing.T) {
	conn, err := openPool(t, "sqlite", newFile(t)).Connx(t.Context())
	check(t, err)
	defer func() { check(t, conn.Close()) }()
	db := borrow(t, conn)
	type sum struct{ N float64 }
	execSQL(t, conn, `INSERT INTO items (n) VALUES ('7 up')`)
	execSQL(t, conn, `BEGIN; DELETE FROM items WHERE n = '7 up'`)
	same(t, []sum{{6}}, results[sum](t, db.Collection("items"), sumOfItems))
	execSQL(t, conn, `ROLLBACK`)
	same(t, []sum{{6}}, results[sum](t, db.Collection("items"), sumOfItems))

	execSQL(t, conn, `BEGIN`)
	c := insert(t, db.Collection("c"), numbers(1, 2))
	cursor, err := c.Aggregate(t.Context(), `[]`)
	check(t, err)
	execSQL(t, conn, `ROLLBACK`)
	var held []numbered
	check(t, cursor.All(t.Context(), &held))
	same(t, numbers(1, 2), held)
	same(t, []numbered{}, results[numbered](t, c, `[]`))
}

func TestBorrowRefusals(t *testing.T) {
	pool := openPool(t, "sqlite", newFile(t)+"?_texttotime=1")
	if _, err := runtime.Borrow(struct{ lendable }{pool}); err == nil {
		t.Error("a handle of unknown kind was taken")
	}
	if _, err := runtime.Borrow((*sql.DB)(nil)); err == nil {
		t.Error("a nil handle was taken")
	}
	c := insert(t, borrow(t, pool).Collection("c"), documentsOf(t, `[{s: "2024-01-01"}]`))
	if _, err := aggregate[struct{}](t.Context(), c, `[]`); err == nil || !strings.Contains(err.Error(), "_texttotime") {
		t.Errorf("text that the driver changed gave %v", err)
	}
}
