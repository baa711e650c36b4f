// Package runtime runs MongoDB aggregation pipelines on an embedded SQLite database.
//
// [Open] a file, put documents in a [Collection], and read a pipeline's results from a
// [Cursor]. The names follow the official MongoDB Go driver.
//
// A pipeline is JSON, Extended JSON or mongosh text, a bson.A, a []bson.D or a [*Pipeline].
// By default it runs as SQL as far as SQL gives exactly MongoDB's answer, and in Go from
// there on; see [Engine]. [SQL] returns the statement as text, and [Explain] says what runs where.
package runtime

import (
	"context"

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
	db := &DB{store: store}
	db.lifetime, db.end = context.WithCancelCause(context.Background())
	return db, nil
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
