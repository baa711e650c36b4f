package runtime

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Collection is a named set of documents, kept in a table of the same name, or the read-only
// results of an aggregate; see [DB.CreateAggregate].
type Collection struct {
	db   *DB
	name string
}

// Aggregate runs a pipeline on the collection as it is now: later writes do not reach the
// cursor. It computes the first result before it returns, so most errors come from here.
//
// A pipeline that ends with $out or $merge has written all or nothing by the time Aggregate
// returns, and its cursor is empty.
func (c *Collection) Aggregate(ctx context.Context, pipeline any, options ...Option) (*Cursor, error) {
	job, err := newJob(c.name, pipeline, options)
	if err != nil {
		return nil, err
	}
	return openCursor(ctx, c.db, job)
}

// InsertManyResult is the result of [Collection.InsertMany].
type InsertManyResult struct {
	// InsertedIDs holds the _id of each document, in order. A generated one is a bson.ObjectID.
	InsertedIDs []any
}

// InsertMany inserts a slice of structs, maps, bson.D or bson.Raw: all of it, or on an error
// none. A document without _id gets an ObjectId. A duplicate _id is an [*Error] with code 11000.
func (c *Collection) InsertMany(ctx context.Context, documents any) (*InsertManyResult, error) {
	result := &InsertManyResult{}
	var idErr error
	// A stream comes from this module and may be of any length, so its ids are not kept.
	docs, isStream := documents.(value.Stream)
	inserted := func(value.Value) {}
	if !isStream {
		slice := reflect.ValueOf(documents)
		if slice.Kind() != reflect.Slice && slice.Kind() != reflect.Array {
			return nil, fmt.Errorf("InsertMany takes a slice of documents, found %T", documents)
		}
		docs, result.InsertedIDs = streamOfSlice(slice), make([]any, 0, slice.Len())
		inserted = func(id value.Value) {
			x, err := bridge.ToGo(id)
			result.InsertedIDs, idErr = append(result.InsertedIDs, x), errors.Join(idErr, err)
		}
	}
	err := c.db.store.Write(ctx, func(w *storage.Writer) error {
		if err := w.Insert(ctx, c.name, docs, inserted); err != nil {
			return err
		}
		return idErr
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

func streamOfSlice(slice reflect.Value) value.Stream {
	var doc value.Document
	index := -1
	return func() (_ value.Document, err error) {
		if index++; index >= slice.Len() {
			return nil, io.EOF
		}
		item := slice.Index(index)
		if item.Kind() == reflect.Struct && item.CanAddr() {
			item = item.Addr() // which saves a copy
		}
		if doc, err = bridge.Document(doc[:0], item.Interface()); err != nil {
			return nil, fmt.Errorf("the document at index %d: %w", index, err)
		}
		return doc, nil
	}
}
