// Package storage keeps collections in ordinary SQLite tables, and hands out
// snapshots and transactions on them. docs/storage.md describes the format.
package storage

import (
	"context"
	"errors"
	"path/filepath"
	"sync"

	"github.com/agg2sql/agg2sql/internal/sqlite"
)

const mostIdleConnections = 4

// Store is one database. It is safe for concurrent use.
type Store struct {
	path    string
	lender  *lender       // nil if the store opens its own connections
	writing chan struct{} // holds a token during a write, so that our own writers queue
	known   descriptions

	mu       sync.Mutex
	closed   bool
	idle     []*connection
	lent     int
	yielding map[*Snapshot]func() // see [Snapshot.OnDemand]
	changed  chan struct{}        // if someone waits, closed when the fields above change
}

// Open returns the store of a file, or a private one for ":memory:". It touches no
// file: one that is missing reads as empty, and the first write creates it.
func Open(path string) (*Store, error) {
	if path == "" {
		return nil, errors.New(`the database path is empty; give a file name or ":memory:"`)
	}
	if path != sqlite.Memory {
		// Later connections must find the same file, whatever the working directory is by then.
		var err error
		if path, err = filepath.Abs(path); err != nil {
			return nil, err
		}
	}
	return newStore(path), nil
}

func newStore(path string) *Store {
	return &Store{path: path, writing: make(chan struct{}, 1), yielding: map[*Snapshot]func(){}}
}

// Close refuses further use. A snapshot or write that is open keeps its connection until it ends.
func (s *Store) Close() error {
	s.demand() // or a cursor that was never closed would keep the file open
	s.mu.Lock()
	defer s.mu.Unlock()
	var err error
	for _, c := range s.idle {
		err = errors.Join(err, c.Close())
	}
	s.closed, s.idle = true, nil
	s.announce()
	return err
}

func (s *Store) inMemory() bool { return s.path == sqlite.Memory }

func (s *Store) hasOneConnection() bool {
	return s.inMemory() || s.lender != nil && s.lender.pool == nil
}

// borrow returns a connection, which goes back through giveBack.
func (s *Store) borrow(ctx context.Context, create bool) (*connection, error) {
	c, err := s.reserve(ctx)
	if c != nil || err != nil {
		return c, err
	}
	if c, err = s.connect(ctx, create); err != nil {
		return nil, errors.Join(err, s.keep(nil))
	}
	return c, nil
}

// reserve returns an idle connection, or nil as leave to open one.
func (s *Store) reserve(ctx context.Context) (c *connection, err error) {
	s.mu.Lock()
	for !s.closed && s.hasOneConnection() && s.lent > 0 {
		if s.changed == nil {
			s.changed = make(chan struct{})
		}
		changed := s.changed
		s.mu.Unlock()
		s.demand()
		select {
		case <-changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		s.mu.Lock()
	}
	defer s.mu.Unlock()
	if s.closed {
		return nil, sqlite.ErrClosed
	}
	s.lent++
	if last := len(s.idle) - 1; last >= 0 {
		c, s.idle = s.idle[last], s.idle[:last]
	}
	return c, nil
}

// giveBack ends whatever is open on a connection, and rolls back its transaction.
func (s *Store) giveBack(c *connection) error {
	if c.loan != nil {
		return errors.Join(c.endLoan(), s.keep(nil))
	}
	c.CloseRows()
	c.blockedByReaders = false
	var err error
	if c.InTransaction() {
		err = c.Exec(context.Background(), "ROLLBACK")
	}
	if c.singleUse || err != nil && !s.inMemory() {
		return errors.Join(err, c.Close(), s.keep(nil))
	}
	return errors.Join(err, s.keep(c))
}

// keep ends a loan, and pools its connection if there still is one.
func (s *Store) keep(c *connection) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lent--
	s.announce()
	switch {
	case c == nil:
	case s.closed || len(s.idle) == mostIdleConnections:
		return c.Close()
	default:
		s.idle = append(s.idle, c)
	}
	return nil
}

// announce wakes those who wait for a connection. The caller holds the lock.
func (s *Store) announce() {
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

// offer records how to make a snapshot close early, or with nil forgets it.
func (s *Store) offer(snapshot *Snapshot, release func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if release == nil {
		delete(s.yielding, snapshot)
		return
	}
	s.yielding[snapshot] = release
	s.announce()
}

// demand asks every snapshot that has offered to close early to do so.
func (s *Store) demand() {
	s.mu.Lock()
	yielding := s.yielding
	s.yielding = map[*Snapshot]func(){}
	s.mu.Unlock()
	for _, release := range yielding {
		release()
	}
}
