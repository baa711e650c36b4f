package faults

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/agg2sql/agg2sql/runtime"
)

func TestAFullDiskLosesNothing(t *testing.T) {
	const count = 1000
	for kind, write := range writes {
		for _, inTransaction := range []bool{false, true} {
			t.Run(fmt.Sprint(kind, " in a transaction ", inTransaction), func(t *testing.T) {
				t.Parallel()
				ctx, path := t.Context(), seeded(t, count)
				conn, err := openPlain(t, path).Conn(ctx)
				must(t, err)
				defer func() { must(t, conn.Close()) }()
				run := func(statement string) {
					_, err := conn.ExecContext(ctx, statement)
					must(t, err)
				}
				db, err := runtime.Borrow(conn)
				must(t, err)
				must(t, write(ctx, db, 1, count))
				_, err = db.Collection("source").InsertMany(ctx, numbered(count, count))
				must(t, err)

				run("PRAGMA max_page_count = 1") // which SQLite raises to the present size
				if inTransaction {
					run("BEGIN")
				}
				err = write(ctx, db, 2, count)
				if want := "database or disk is full"; err == nil || strings.Contains(err.Error(), "savepoint") {
					t.Errorf("got the error %v, want only %q", err, want)
				} else {
					failsWith(t, err, want)
				}
				if got := lastWrite(t, db, kind, count); got != 1 {
					t.Fatalf("the file has write %d, want 1", got)
				}
				if _, ended := conn.ExecContext(ctx, "COMMIT"); inTransaction && ended != nil {
					failsWith(t, err, "rolled back the whole transaction")
				}
				if got := checkSound(t, path, "target"); got != count {
					t.Fatalf("%d documents are left, want %d", got, count)
				}

				run("PRAGMA max_page_count = 100000")
				must(t, write(ctx, db, 2, 2*count))
				if got, err := db.Collection("target").CountDocuments(ctx, `{generation: 2, new2: true}`); got != 2*count {
					t.Errorf("with room again, the write stored %d documents (%v)", got, err)
				}
				checkSound(t, path, "target")
			})
		}
	}
}

// checkRefused checks that every read and write of a file fails, and leaves it as it is.
func checkRefused(t *testing.T, path, want string) {
	t.Helper()
	before, err := os.ReadFile(path)
	must(t, err)
	db := open(t, path)
	for _, engine := range engines {
		_, err := aggregate[bson.D](t.Context(), db.Collection("source"), `[]`, runtime.WithEngine(engine))
		failsWith(t, err, want)
	}
	for _, write := range writes {
		failsWith(t, write(t.Context(), db, 1, 1), want)
	}
	failsWith(t, db.Collection("source").Drop(t.Context()), want)
	must(t, db.Close())
	if after, err := os.ReadFile(path); err != nil || !bytes.Equal(before, after) {
		t.Errorf("the file changed (%v)", err)
	}
}

func TestATruncatedFileIsRefused(t *testing.T) {
	t.Parallel()
	whole, err := os.ReadFile(seeded(t, 1000))
	must(t, err)
	for _, size := range []int{50, 100, 4096, len(whole) / 2, len(whole) - 4096, len(whole) - 512, len(whole) - 20} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			path := newPath(t)
			must(t, os.WriteFile(path, whole[:size], 0o600))
			checkRefused(t, path, "malformed")
		})
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	t.Parallel()
	path := seeded(t, 10)
	plain := openPlain(t, path)
	_, err := plain.ExecContext(t.Context(), "UPDATE _agg2sql_format SET version = 99")
	must(t, err)
	must(t, plain.Close())
	checkRefused(t, path, "format version 99")
}
