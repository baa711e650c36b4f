package storage

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/agg2sql/agg2sql/internal/sqlite"
)

// lender is where a store that opens no connections gets them. It has a pool or a link.
type lender struct {
	pool   pool
	link   sqlite.Link
	yields bool // the owner calls [Store.Yield] before it uses the link

	unchanged atomic.Pointer[unchanged]

	mu       sync.Mutex
	latest   *connection
	identity any // the driver's connection beneath latest, if it came from a pool
}

// connectionOn returns the same pointer for successive loans of one connection, because
// what is known of the application's tables holds only on the connection that learned it.
func (l *lender) connectionOn(pooled *sql.Conn) *connection {
	var identity any
	if pooled != nil {
		err := pooled.Raw(func(conn any) error {
			identity = conn // only ever compared
			return nil
		})
		if err != nil || reflect.TypeOf(identity).Kind() != reflect.Pointer {
			return &connection{pooled: pooled}
		}
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.latest == nil || l.identity != identity {
		l.latest, l.identity = &connection{}, identity
	}
	*l.latest = connection{pooled: pooled}
	return l.latest
}

type pool interface {
	Conn(ctx context.Context) (*sql.Conn, error)
	Stats() sql.DBStats
}

// Borrow returns a store on a *sql.DB, *sql.Conn or *sql.Tx, or on a type that embeds one.
func Borrow(handle sqlite.Session) (*Store, error) {
	switch kind := handle.(type) {
	case pool:
		return storeOn(&lender{pool: kind}), nil
	case driver.Tx, interface{ Raw(func(any) error) error }:
		return storeOn(&lender{link: sqlite.LinkSession(handle)}), nil
	}
	// Anything else might send the statements of one transaction to several connections.
	return nil, fmt.Errorf("expected a *sql.DB, *sql.Conn, *sql.Tx or one of their sqlx forms, found %T", handle)
}

// Wrap returns a store on a driver's connection. With streams, the driver promises to call
// [Store.Yield] before each use that it makes of the connection.
func Wrap(conn sqlite.DriverConn, streams bool) *Store {
	return storeOn(&lender{link: sqlite.LinkDriver(conn), yields: streams})
}

func storeOn(l *lender) *Store {
	s := newStore("the database")
	s.lender = l
	return s
}

// Yield makes open snapshots give their connections back.
func (s *Store) Yield() {
	s.demand()
	if s.lender != nil {
		s.lender.unchanged.Store(nil)
	}
}

// MustBeBrief reports whether the snapshot has to close before control goes back to the
// application, whose next statement would otherwise run inside it or wait for it forever.
func (s *Snapshot) MustBeBrief() bool {
	if s.store == nil || s.store.lender == nil {
		return false
	}
	l := s.store.lender
	if l.pool != nil {
		return l.pool.Stats().MaxOpenConnections == 1
	}
	return !l.yields
}

func (s *Store) takeLoan(ctx context.Context) (*connection, error) {
	var pooled *sql.Conn
	link := s.lender.link
	if pool := s.lender.pool; pool != nil {
		if stats := pool.Stats(); stats.MaxOpenConnections > 0 && stats.InUse >= stats.MaxOpenConnections {
			s.demand()
		}
		var err error
		if pooled, err = pool.Conn(ctx); err != nil {
			return nil, err
		}
		link = sqlite.LinkSession(pooled)
	}
	c := s.lender.connectionOn(pooled)
	c.loan = sqlite.Lend(link)
	c.session = c.loan
	return c, nil
}

func (c *connection) endLoan() error {
	err := c.loan.Close()
	switch {
	case c.pooled == nil:
		return err
	case err != nil:
		// The pool must not hand out a connection that is stuck in our transaction.
		_ = c.pooled.Raw(func(any) error { return driver.ErrBadConn })
		return err
	}
	if err := c.pooled.Close(); !errors.Is(err, sql.ErrConnDone) {
		return err
	}
	return nil
}

// beginLoan returns where to remember descriptions. Those made within the owner's
// transaction are forgotten with the loan, as it may yet be rolled back.
func (s *Store) beginLoan(ctx context.Context, c *connection, write bool) (*descriptions, error) {
	if write && c.pooled != nil {
		mode, err := scalar(ctx, c, "PRAGMA journal_mode")
		if err != nil {
			return nil, err
		}
		if mode.Text() != "wal" {
			s.demand() // our own readers would block the commit
		}
	}
	if err := c.loan.Begin(ctx, write); err != nil || c.loan.Nested() {
		return s.known.onlyStated(), err
	}
	return &s.known, nil
}

// onlyStated returns descriptions that hold what the caller has stated, and nothing learned.
func (d *descriptions) onlyStated() *descriptions {
	d.applications.Lock()
	defer d.applications.Unlock()
	return &descriptions{applications: applications{meanings: maps.Clone(d.applications.meanings)}}
}
