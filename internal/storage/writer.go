package storage

import (
	"cmp"
	"context"
	"errors"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Writer is a transaction. It is for one goroutine, and only within [Store.Write].
type Writer struct {
	conn    *connection
	catalog catalog
	err     error // the first failure, which dooms the transaction
}

var errWriteEnded = errors.New("the write has ended")

// Write runs change in one transaction, and commits it durably unless change or any
// call on the Writer fails. Change must not call Write, nor Read on ":memory:".
func (s *Store) Write(ctx context.Context, change func(*Writer) error) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case s.writing <- struct{}{}:
		defer func() { <-s.writing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	c, err := s.borrow(ctx, true)
	if err != nil {
		return err
	}
	w := &Writer{conn: c}
	defer func() {
		w.err = errWriteEnded
		if failure := s.giveBack(c); failure != nil {
			err = errors.Join(err, failure)
		}
	}()
	if !s.inMemory() && s.lender == nil {
		if err := c.chooseJournal(ctx); err != nil {
			return err
		}
	}
	if w.catalog, err = s.begin(ctx, c, "BEGIN IMMEDIATE"); err != nil {
		return err
	}
	w.catalog.writing = true
	if err := change(w); err != nil {
		return err
	}
	if err := cmp.Or(w.err, ctx.Err()); err != nil {
		return err
	}
	return c.commit()
}

// Insert adds documents to a collection, which it creates if need be. A document with
// no _id gets an ObjectId, as its first field. Inserted, which may be nil, is told each
// _id in turn; they count only if the transaction commits.
func (w *Writer) Insert(ctx context.Context, collection string, docs value.Stream, inserted func(id value.Value)) error {
	return w.do(func() error { return w.insert(ctx, collection, docs, inserted) })
}

func (w *Writer) insert(ctx context.Context, collection string, docs value.Stream, inserted func(id value.Value)) error {
	target, err := openTarget(ctx, &w.catalog, collection)
	if err != nil {
		return err
	}
	in := newInserter(target)
	err = docs.Each(func(doc value.Document) error {
		id, err := in.add(ctx, doc)
		if err == nil && inserted != nil {
			inserted(id)
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := in.batch.flush(ctx); err != nil {
		return err
	}
	return target.finish(ctx)
}
