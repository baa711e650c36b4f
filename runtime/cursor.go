package runtime

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"sync"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/spill"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Cursor streams the results of a pipeline to one goroutine. It closes itself after the
// last one or an error; a caller that stops sooner must close it.
//
// The database may be read and written while a cursor is open. Where that needs the cursor's
// connection, the cursor first reads its remaining results, into a temporary file if they are many.
type Cursor struct {
	interrupter *interrupter
	job         *job
	resources   format.Options // how the results are written as JSON:API

	mu       sync.Mutex        // against release, which any goroutine may call
	snapshot *storage.Snapshot // nil once it is given back
	next     value.Stream      // nil once the cursor is closed
	rest     *spill.Spool      // the results that release has read
	current  value.Document
	hasOne   bool
	decoder  bridge.Decoder
	err      error
}

func openCursor(ctx context.Context, db *DB, j *job) (*Cursor, error) {
	return openCursorUnder(ctx, newInterrupter(db.lifetime), db, j)
}

func openCursorUnder(ctx context.Context, interrupter *interrupter, db *DB, j *job) (*Cursor, error) {
	c := &Cursor{interrupter: interrupter, job: j}
	err := c.interrupter.enter(ctx)
	if err == nil {
		err = c.start(c.interrupter.run, db, j)
	}
	if err == nil && c.snapshot != nil && c.snapshot.MustBeBrief() {
		c.release()
	}
	if err = c.interrupter.leave(err); err != nil {
		_ = c.close() // the first error is the one to tell
		return nil, err
	}
	if c.snapshot != nil {
		c.snapshot.OnDemand(c.release)
	}
	return c, nil
}

func (c *Cursor) start(ctx context.Context, db *DB, j *job) (err error) {
	c.resources.Type = cmp.Or(j.name, "document")
	if pipeline.Writes(j.written) {
		c.next = value.StreamOf(nil)
		return j.write(ctx, db.store)
	}
	if c.snapshot, err = db.store.Read(ctx); err != nil {
		return err
	}
	c.next, err = j.run(ctx, c.snapshot, &db.plans)
	c.resources.Relationships = j.relationships
	return err
}

// release gives the connection back. An error waits behind the documents that came before it.
func (c *Cursor) release() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.snapshot == nil {
		return
	}
	c.current = c.current.Clone()
	c.rest = c.job.spool(c.interrupter.run)
	err := c.interrupter.run.Err()
	if err == nil {
		err = c.next.Each(c.rest.Add)
	}
	if closeErr := c.closeSnapshot(); err == nil {
		err = closeErr
	}
	held := c.rest.Documents()
	c.next = func() (value.Document, error) {
		doc, end := held()
		if errors.Is(end, io.EOF) && err != nil {
			return nil, err
		}
		return doc, end
	}
}

// Next moves to the next document, and reports whether there is one. When there is not,
// [Cursor.Err] tells the end from a failure.
func (c *Cursor) Next(ctx context.Context) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.next == nil {
		return false
	}
	err := c.interrupter.enter(ctx)
	if err == nil {
		c.current, err = c.next()
	}
	if err = c.interrupter.leave(err); err == nil {
		c.hasOne = true
		return true
	}
	if c.err = c.close(); !errors.Is(err, io.EOF) {
		c.err = err
	}
	return false
}

// Decode stores the current document in what target points to: a struct, a map, a bson.D or
// a bson.Raw, by the rules of the BSON package. The result stays valid when the cursor moves on.
func (c *Cursor) Decode(target any) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.hasOne {
		return errors.New("the cursor is not on a document: Decode must follow a Next that returned true")
	}
	return c.decoder.Decode(c.current, target)
}

// Err returns the error that ended the cursor, if one did.
func (c *Cursor) Err() error { return c.err }

// All decodes the remaining documents into the slice that results points to, in place of its
// contents, and closes the cursor. After an error the slice is as it was.
func (c *Cursor) All(ctx context.Context, results any) (err error) {
	defer func() {
		if closeErr := c.Close(ctx); err == nil {
			err = closeErr
		}
	}()
	pointer := reflect.ValueOf(results)
	if pointer.Kind() != reflect.Pointer || pointer.Elem().Kind() != reflect.Slice {
		return fmt.Errorf("the results of All go to a pointer to a slice, found %T", results)
	}
	slice := reflect.New(pointer.Elem().Type()).Elem()
	slice.Set(reflect.MakeSlice(slice.Type(), 0, 0))
	for i := 0; c.Next(ctx); i++ {
		slice.Grow(1)
		slice.SetLen(i + 1)
		if err := c.Decode(slice.Index(i).Addr().Interface()); err != nil {
			return err
		}
	}
	if c.err == nil {
		pointer.Elem().Set(slice)
	}
	return c.err
}

// Close frees what the cursor holds. It may be called more than once.
func (c *Cursor) Close(context.Context) error {
	c.interrupter.cancel(nil) // a release may be reading results that nobody wants
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.close()
}

func (c *Cursor) close() error {
	c.next, c.current, c.hasOne = nil, nil, false
	defer c.interrupter.close()
	if c.job.end(); c.rest != nil {
		c.rest.Close()
	}
	return c.closeSnapshot()
}

func (c *Cursor) closeSnapshot() error {
	snapshot := c.snapshot
	if snapshot == nil {
		return nil
	}
	c.snapshot = nil
	return snapshot.Close()
}
