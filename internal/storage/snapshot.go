package storage

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Snapshot is the database as it was at one moment. It, and all that is open on it,
// is for one goroutine at a time.
type Snapshot struct {
	store   *Store
	conn    *connection // nil once closed
	catalog catalog
	lent    bool // by a Writer, which keeps the connection
}

// Read takes a snapshot, which the caller must close.
func (s *Store) Read(ctx context.Context) (*Snapshot, error) {
	c, err := s.borrow(ctx, false)
	if err != nil {
		return nil, err
	}
	snapshot := &Snapshot{store: s, conn: c}
	if snapshot.catalog, err = s.begin(ctx, c, false); err != nil {
		return nil, errors.Join(err, snapshot.Close())
	}
	return snapshot, nil
}

// Table describes a collection, or returns nil if there is none. It returns the same
// pointer, in any snapshot, for as long as the description stays the same.
func (s *Snapshot) Table(ctx context.Context, collection string) (*table.Table, error) {
	if s.conn == nil {
		return nil, sqlite.ErrClosed
	}
	learned := s.catalog.unchanged
	if learned != nil && learned.tables[collection] != nil {
		return learned.tables[collection], nil
	}
	if t, err := s.catalog.table(ctx, collection); t != nil || err != nil {
		if learned != nil {
			learned.tables[collection] = t
		}
		return t, err
	}
	return s.catalog.applicationTable(ctx, collection)
}

// Collections returns the names of the collections and of the application's tables and views, sorted.
func (s *Snapshot) Collections(ctx context.Context) (names []string, err error) {
	if s.conn == nil {
		return nil, sqlite.ErrClosed
	}
	if names, err = s.catalog.applicationNames(ctx); err == nil && s.catalog.exists {
		err = sqlite.Each(ctx, s.conn, listCollections, nil, func(rows sqlite.Rows) error {
			names = append(names, strings.Clone(rows.Cell(0).Text()))
			return nil
		})
	}
	slices.Sort(names)
	return slices.Compact(names), err
}

// Scan streams the documents of a table of this snapshot, in natural order, with the
// given top-level fields, or with all if fields is nil. A nil table has no documents.
func (s *Snapshot) Scan(ctx context.Context, t *table.Table, fields []string) (value.Stream, error) {
	if s.conn == nil {
		return nil, sqlite.ErrClosed
	}
	if t == nil {
		return value.StreamOf(nil), nil
	}
	if t.Plain {
		scan, err := startApplicationScan(ctx, s.conn, t, fields)
		return scan.next, err
	}
	scan, err := startScan(ctx, s.conn, t, fields)
	if err != nil {
		return nil, err
	}
	return scan.next, nil
}

// errUTF16 has the code of a statement that SQLite cannot run, so that Go takes over.
var errUTF16 = &sqlite.Error{Code: sqlite.Generic, Message: "the database's text is UTF-16, which SQL does not order or measure as UTF-8"}

// Query runs SQL that only reads.
func (s *Snapshot) Query(ctx context.Context, sql string, args ...value.Value) (sqlite.Rows, error) {
	if s.conn == nil {
		return nil, sqlite.ErrClosed
	}
	if s.catalog.utf16 {
		return nil, errUTF16
	}
	return s.conn.Query(ctx, sql, args...)
}

// OnDemand says how to make the holder drain what it needs and close the snapshot.
// Release is called at most once, on the goroutine of whoever needs the only connection
// of ":memory:" or must write a file that has a rollback journal. It may be called
// while or just after the holder closes the snapshot itself, so it must take the holder's lock.
func (s *Snapshot) OnDemand(release func()) {
	if s.conn != nil && !s.lent {
		s.store.offer(s, release)
	}
}

// Close ends the snapshot. Scans and rows that are still open fail from then on.
// It may be called more than once.
func (s *Snapshot) Close() error {
	c := s.conn
	if c == nil {
		return nil
	}
	s.conn = nil
	if s.lent {
		c.CloseRows()
		return nil
	}
	s.store.offer(s, nil)
	return s.store.giveBack(c)
}
