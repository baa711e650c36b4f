package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"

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
	if w.catalog, err = s.begin(ctx, c, true); err != nil {
		return err
	}
	if w.catalog.utf16 {
		return fmt.Errorf("cannot write to %s: its text is UTF-16, and collections need UTF-8", s.path)
	}
	if err := change(w); err != nil {
		return err
	}
	if err := cmp.Or(w.err, ctx.Err()); err != nil {
		return err
	}
	return c.commit()
}

// do makes a call unless an earlier one has failed, and lets its failure doom the transaction.
func (w *Writer) do(call func() error) error {
	if w.err == nil {
		w.err = call()
	}
	return w.err
}

// Read calls read with the database as this transaction has it. That must not write, and
// whatever it leaves open ends when it returns.
func (w *Writer) Read(read func(*Snapshot) error) error {
	return w.do(func() error {
		snapshot := &Snapshot{conn: w.conn, catalog: w.catalog, lent: true}
		return errors.Join(read(snapshot), snapshot.Close())
	})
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
