package faults

import (
	"context"
	"database/sql"
	"errors"
	"testing"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/agg2sql/agg2sql/runtime"
)

// Every document has the same text, so each join multiplies the rows by 1,000.
const (
	joinA   = `{$lookup: {from: "source", localField: "text", foreignField: "text", as: "a"}}, {$unwind: "$a"}, `
	joinB   = `{$lookup: {from: "source", localField: "text", foreignField: "text", as: "b"}}, {$unwind: "$b"}, `
	billion = `[` + joinA + joinB
	sum     = `{$add: ["$n", "$a.n", "$b.n"]}`
	total   = billion + `{$group: {_id: null, total: {$sum: ` + sum + `}}}`
	// SQL sorts a join before its first row, so here the work is cubic in the length of an array.
	cubic = `[{$project: {r: {$size: {$filter: {input: "$list", as: "x", cond: {$lt: [0,
			{$size: {$filter: {input: "$list", as: "y", cond: {$lt: [0,
			{$size: {$filter: {input: "$list", as: "z", cond: {$eq: ["$$z", {$add: ["$$x", "$$y"]}]}}}}]}}}}]}}}}}}]`
)

func seededForSlowQueries(t *testing.T) string {
	path, docs := newPath(t), numbered(0, 1000)
	for i := range docs {
		list := []int{1}
		if i == 1 {
			list = make([]int, 2000)
		}
		docs[i] = append(docs[i], bson.E{Key: "list", Value: list})
	}
	seeder := open(t, path)
	_, err := seeder.Collection("source").InsertMany(t.Context(), docs)
	must(t, errors.Join(err, seeder.Close()))
	return path
}

// checkStops checks that slow work ends within a second of its deadline, and because of it.
func checkStops(t *testing.T, work func(context.Context) error) {
	t.Helper()
	const deadline = 150 * time.Millisecond
	ctx, cancel := context.WithTimeout(t.Context(), deadline)
	defer cancel()
	began := time.Now()
	if err := work(ctx); !errors.Is(err, context.DeadlineExceeded) || time.Since(began) > deadline+time.Second {
		t.Errorf("the work ended after %v with %v", time.Since(began), err)
	}
}

type handle interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// handles take each kind of handle from a pool. What is written through one is kept after end.
var handles = map[string]func(*testing.T, *sql.DB) (_ handle, end func() error){
	"pool": func(_ *testing.T, pool *sql.DB) (handle, func() error) { return pool, func() error { return nil } },
	"connection": func(t *testing.T, pool *sql.DB) (handle, func() error) {
		conn, err := pool.Conn(t.Context())
		must(t, err)
		return conn, conn.Close
	},
	"transaction": func(t *testing.T, pool *sql.DB) (handle, func() error) {
		tx, err := pool.BeginTx(t.Context(), nil)
		must(t, err)
		return tx, tx.Commit
	},
}

func execute(t *testing.T, on handle, statement string) {
	t.Helper()
	_, err := on.ExecContext(t.Context(), statement)
	must(t, err)
}

func borrow(t *testing.T, on handle) *runtime.DB {
	t.Helper()
	db, err := runtime.Borrow(on)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// checkNotes checks that the application's writes were committed, and that ours was not.
func checkNotes(t *testing.T, path string, want int64) {
	t.Helper()
	if got, err := open(t, path).Collection("notes").CountDocuments(t.Context(), `{}`); got != want || err != nil {
		t.Errorf("%d of the application's %d rows are there (%v)", got, want, err)
	}
	if got := checkSound(t, path, "target"); got != 0 {
		t.Errorf("the cancelled write left %d documents", got)
	}
}

func TestCancellingOnABorrowedHandleSparesTheApplicationsWrites(t *testing.T) {
	for kind, take := range handles {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			path := seededForSlowQueries(t)
			pool := openPlain(t, path)
			lent, end := take(t, pool)
			execute(t, lent, "CREATE TABLE notes AS SELECT 1 AS n")
			source := borrow(t, lent).Collection("source")
			stops := func(pipeline string, engine runtime.Engine) {
				checkStops(t, func(ctx context.Context) error {
					_, err := aggregate[bson.D](ctx, source, pipeline, runtime.WithEngine(engine))
					return err
				})
			}
			for _, engine := range engines {
				stops(total+`]`, engine)
				stops(total+`, {$out: "target"}]`, engine)
			}
			if kind != "transaction" { // whose connection database/sql keeps out of reach
				stops(cubic, runtime.EngineSQL)
			}
			execute(t, lent, "INSERT INTO notes VALUES (2)")
			if must(t, end()); pool.Stats().InUse != 0 {
				t.Error("a connection was not given back")
			}
			checkNotes(t, path, 2)
		})
	}
}

func TestCancellingSparesTheApplicationsOpenRows(t *testing.T) {
	t.Parallel()
	path := seededForSlowQueries(t)
	conn, end := handles["connection"](t, openPlain(t, path))
	rows, err := conn.QueryContext(t.Context(), "SELECT n FROM source")
	must(t, err)
	checkStops(t, func(ctx context.Context) error {
		_, err := aggregate[bson.D](ctx, borrow(t, conn).Collection("source"), total+`]`, runtime.WithEngine(runtime.EngineSQL))
		return err
	})
	if read, err := drain(rows, nil); read != 1000 || err != nil {
		t.Errorf("the application read %d of 1000 rows (%v)", read, err)
	}
	execute(t, conn, "CREATE TABLE notes AS SELECT 1 AS n")
	checkNotes(t, path, 1)
	must(t, end())
}

func drain(rows *sql.Rows, err error) (count int, _ error) {
	if err != nil {
		return 0, err
	}
	for rows.Next() {
		count++
	}
	return count, errors.Join(rows.Err(), rows.Close())
}

func TestCancellingThroughTheDriver(t *testing.T) {
	for kind, take := range handles {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			path := seededForSlowQueries(t)
			lent, end := take(t, openWith(t, "agg2sql", path))
			execute(t, lent, "CREATE TABLE notes AS SELECT 1 AS n")
			for _, pipeline := range []string{total + `]`, total + `, {$out: "target"}]`, cubic} {
				checkStops(t, func(ctx context.Context) error {
					_, err := drain(lent.QueryContext(ctx, "db.source.aggregate("+pipeline+")"))
					return err
				})
			}
			execute(t, lent, "INSERT INTO notes VALUES (2)")
			must(t, end())
			checkNotes(t, path, 2)
		})
	}
}

func TestCancellingEndsTheWaitForALock(t *testing.T) {
	t.Parallel()
	path := seeded(t, 10)
	holder, release := handles["transaction"](t, openPlain(t, path))
	execute(t, holder, "CREATE TABLE notes AS SELECT 1 AS n")
	const patient = "?_busy_timeout=5000"
	for _, db := range []*runtime.DB{open(t, path), borrow(t, openPlain(t, path+patient))} {
		checkStops(t, func(ctx context.Context) error { return writes["out"](ctx, db, 1, 10) })
	}
	checkStops(t, func(ctx context.Context) error {
		_, err := openWith(t, "agg2sql", path+patient).ExecContext(ctx, `db.source.aggregate([{$out: "target"}])`)
		return err
	})
	must(t, release())
	checkNotes(t, path, 1)
}

func TestCancellingStopsALongWriteOnABorrowedConnection(t *testing.T) {
	t.Parallel()
	path := seeded(t, 1000)
	conn, end := handles["connection"](t, openPlain(t, path))
	execute(t, conn, "CREATE TRIGGER slow AFTER INSERT ON source BEGIN SELECT sum(a.n + b.n + c.n) FROM source a, source b, source c; END")
	checkStops(t, func(ctx context.Context) error {
		_, err := borrow(t, conn).Collection("source").InsertMany(ctx, numbered(1000, 1))
		return err
	})
	execute(t, conn, "CREATE TABLE notes AS SELECT 1 AS n")
	checkNotes(t, path, 1)
	if must(t, end()); checkSound(t, path, "source") != 1000 {
		t.Error("the cancelled insert is there")
	}
}
