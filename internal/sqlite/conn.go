package sqlite

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/agg2sql/agg2sql/internal/value"
	"modernc.org/libc"
	_ "modernc.org/sqlite" // its init patches the library for some platforms
	lib "modernc.org/sqlite/lib"
)

// Memory is the path of a private database that lasts as long as its connection.
const Memory = ":memory:"

// Temporary is the path of a private database on disk, which is removed with its connection.
const Temporary = ""

// Options say how to open a connection.
type Options struct {
	Create bool // a file that does not exist
	// Immutable reads a file with no locks and no side files. Nothing may change it meanwhile.
	Immutable bool
	// LongestValue, unless it is 0, lowers SQLite's limit on the bytes of a string, a blob or a row.
	LongestValue int32
	// BusyTimeout bounds each wait for another connection's lock.
	BusyTimeout time.Duration
	// OnBusy, if set, is called again and again during such a wait. It must not use this connection.
	OnBusy func()
}

// Owned is a [Conn] that this package opened. It calls the SQLite library directly,
// which lets it lend cells without copying them and cancel between any two rows.
type Owned struct {
	tls     *libc.TLS
	db      uintptr
	options Options
	scratch arena

	idle  map[string]*statement // compiled, and ready for reuse
	busy  map[*statement]struct{}
	clock uint64 // counts releases, to find the stalest idle statement

	running context.Context // of the call that is inside SQLite
	waited  time.Duration   // for the present lock
}

// Open opens a file or [Memory]. It reads nothing yet. A file that cannot be written
// is opened for reading.
func Open(path string, options Options) (*Owned, error) {
	c := &Owned{
		tls: libc.NewTLS(), options: options, running: context.Background(),
		idle: map[string]*statement{}, busy: map[*statement]struct{}{},
	}
	if err := c.open(path); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Owned) open(path string) error {
	flags := int32(lib.SQLITE_OPEN_READWRITE | lib.SQLITE_OPEN_NOMUTEX | lib.SQLITE_OPEN_EXRESCODE | lib.SQLITE_OPEN_URI)
	if c.options.Create {
		flags |= lib.SQLITE_OPEN_CREATE
	}
	uri, err := uriOf(path, c.options.Immutable)
	if err != nil {
		return err
	}
	out, name, err := c.scratch.cString(c.tls, uri)
	if err != nil {
		return err
	}
	code := lib.Xsqlite3_open_v2(c.tls, name, out, flags, 0)
	if c.db = *at[uintptr](out); code != lib.SQLITE_OK {
		return c.failure(code)
	}
	c.watch()
	if c.options.LongestValue != 0 {
		lib.Xsqlite3_limit(c.tls, c.db, lib.SQLITE_LIMIT_LENGTH, c.options.LongestValue)
	}
	// An unknown "name" must be an error, not a string.
	for _, setting := range []int32{lib.SQLITE_DBCONFIG_DQS_DML, lib.SQLITE_DBCONFIG_DQS_DDL} {
		if code := lib.Xsqlite3_db_config(c.tls, c.db, setting, libc.VaList(out, int32(0), uintptr(0))); code != lib.SQLITE_OK {
			return c.failure(code)
		}
	}
	return nil
}

// Close implements [Conn].
func (c *Owned) Close() error {
	if c.tls == nil {
		return nil
	}
	c.CloseRows()
	for s := range c.busy {
		s.finalize()
	}
	for _, s := range c.idle {
		s.finalize()
	}
	c.unwatch()
	var err error
	if code := lib.Xsqlite3_close(c.tls, c.db); code != lib.SQLITE_OK {
		err = c.failure(code)
	}
	c.scratch.free(c.tls)
	c.tls.Close()
	c.tls, c.db, c.idle, c.busy = nil, 0, nil, nil
	return err
}

// InTransaction reports whether a transaction is open. Some errors end one.
func (c *Owned) InTransaction() bool {
	return c.tls != nil && lib.Xsqlite3_get_autocommit(c.tls, c.db) == 0
}

// Exec implements [Conn].
func (c *Owned) Exec(ctx context.Context, sql string, args ...value.Value) error {
	s, err := c.acquire(ctx, sql)
	if err != nil {
		return err
	}
	defer s.release()
	return s.exec(ctx, args)
}

// Query implements [Conn].
func (c *Owned) Query(ctx context.Context, sql string, args ...value.Value) (Rows, error) {
	s, err := c.acquire(ctx, sql)
	if err != nil {
		return nil, err
	}
	if err := s.bind(args); err != nil {
		s.release()
		return nil, err
	}
	s.reader = &rows{statement: s, ctx: ctx}
	return s.reader, nil
}

// CloseRows ends every open query with [ErrClosed], so that none passes for complete.
// Those rows never touch the connection again.
func (c *Owned) CloseRows() {
	for s := range c.busy {
		if r := s.reader; r != nil {
			r.err = ErrClosed
			r.release()
		}
	}
}

// Prepare implements [Conn].
func (c *Owned) Prepare(ctx context.Context, sql string) (Statement, error) {
	s, err := c.acquire(ctx, sql)
	if err != nil {
		return nil, err
	}
	return &prepared{s}, nil
}

// failure describes the result code of the latest call.
func (c *Owned) failure(code int32) error {
	if primary := code & 0xff; primary == lib.SQLITE_INTERRUPT || primary == lib.SQLITE_BUSY {
		if err := c.running.Err(); err != nil {
			return err
		}
	}
	return &Error{Code: Code(code), Message: libc.GoString(lib.Xsqlite3_errmsg(c.tls, c.db))}
}

// enter starts a call that may run long or wait for a lock.
func (c *Owned) enter(ctx context.Context) error {
	if c.tls == nil {
		return ErrClosed
	}
	c.running = ctx
	return ctx.Err()
}

func misuse(format string, args ...any) error {
	return &Error{Code: lib.SQLITE_MISUSE, Message: fmt.Sprintf(format, args...)}
}
