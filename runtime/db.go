// Package runtime runs MongoDB aggregation pipelines on an embedded SQLite database.
//
// [Open] a file, put documents in a [Collection], and read a pipeline's results from a
// [Cursor]. The names follow the official MongoDB Go driver.
//
// A pipeline is JSON, Extended JSON or mongosh text, a bson.A, a []bson.D or a [*Pipeline].
// By default it runs as SQL as far as SQL gives exactly MongoDB's answer, and in Go from
// there on; see [Engine]. [SQL] returns the statement as text, and [Explain] says what runs where.
//
// # With database/sql
//
// Importing this package registers the driver "agg2sql". A query of the form
// db.NAME.aggregate([...]) gives a row for each result and a column for each top-level field,
// and sql.Named("least", 1) gives $$least and $$parameters.least their value. Any other statement
// goes to SQLite unchanged. [Borrow] runs pipelines on a handle of another SQLite driver.
package runtime

import (
	"context"
	"database/sql"
	"fmt"
	"reflect"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/storage"
)

// Error is a failure that MongoDB would report too. Find it with [errors.As]. Its fields are:
//
//	Code     int    // MongoDB's error code
//	Stage    string // the stage that failed, such as "$fill"; empty outside a pipeline
//	Position int    // that stage's place in the pipeline, from 1
//	Field    string // the field being computed or tested, if any
//	Operator string // the innermost operator that failed, if any
//	Message  string // what was expected and what was found
//
//	Aggregate string // the aggregate whose definition has the stage, if any
type Error = fault.Error

// DB is a database. It is safe for concurrent use.
type DB struct {
	store *storage.Store
	plans planCache

	// lifetime ends at Close, and with it every running pipeline.
	lifetime context.Context
	end      context.CancelCauseFunc
}

// Open opens a SQLite file. One that does not exist reads as empty, and the first write
// creates it. The path ":memory:" gives a private database that lasts until Close.
func Open(path string) (*DB, error) {
	store, err := storage.Open(path)
	if err != nil {
		return nil, err
	}
	return newDB(store), nil
}

// Borrow works on a SQLite database that the application has opened, with any driver. The
// handle is a *sql.DB, *sql.Conn or *sql.Tx, or the sqlx form of one. Its settings stay as
// they are, and [DB.Close] leaves it open.
//
// Within a transaction, pipelines see its writes, and writes become part of it. On a single
// connection or a transaction, a cursor reads all its results before Aggregate returns, and
// no other goroutine may use the handle during a call.
func Borrow(handle interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
},
) (*DB, error) {
	if v := reflect.ValueOf(handle); v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, fmt.Errorf("the %T to borrow is nil", handle)
	}
	store, err := storage.Borrow(handle)
	if err != nil {
		return nil, err
	}
	return newDB(store), nil
}

func newDB(store *storage.Store) *DB {
	db := &DB{store: store}
	db.lifetime, db.end = context.WithCancelCause(context.Background())
	return db
}

// Close closes the database. A cursor that is still open ends with an error.
func (db *DB) Close() error {
	db.end(sqlite.ErrClosed)
	return db.store.Close()
}

// Collection returns the collection of that name. One that does not exist reads as empty,
// and the first insert creates it.
func (db *DB) Collection(name string) *Collection { return &Collection{db, name} }

// Aggregate runs a pipeline that starts with $documents, or a text that names its own
// collection, as "db.stock.aggregate([...])" does.
func (db *DB) Aggregate(ctx context.Context, pipeline any, options ...Option) (*Cursor, error) {
	return db.Collection("").Aggregate(ctx, pipeline, options...)
}
