package sqlite

import (
	"context"
	"math"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// These bound what a connection keeps between calls.
const (
	mostIdleStatements = 64
	longestIdleSQL     = 64 << 10
	largestIdleArena   = 64 << 10
)

// statement is compiled SQL. It is busy from acquire to release, and otherwise idle.
type statement struct {
	conn       *Owned
	sql        string
	handle     uintptr // 0 once finalized
	parameters int
	bound      arena // the text and blobs of the arguments
	reader     *rows // while a query is open
	released   uint64
}

func (c *Owned) acquire(ctx context.Context, sql string) (*statement, error) {
	if err := c.enter(ctx); err != nil {
		return nil, err
	}
	s := c.idle[sql]
	if s == nil {
		handle, err := c.compile(sql)
		if err != nil {
			return nil, err
		}
		s = &statement{conn: c, sql: sql, handle: handle, parameters: int(lib.Xsqlite3_bind_parameter_count(c.tls, handle))}
	}
	delete(c.idle, sql)
	c.busy[s] = struct{}{}
	return s, nil
}

func (c *Owned) compile(sql string) (uintptr, error) {
	if strings.IndexByte(sql, 0) >= 0 {
		return 0, misuse("SQL text holds NUL")
	}
	handleOut, text, err := c.scratch.cString(c.tls, sql)
	if err != nil {
		return 0, err
	}
	tailOut := handleOut + outSize/2
	if code := lib.Xsqlite3_prepare_v2(c.tls, c.db, text, -1, handleOut, tailOut); code != lib.SQLITE_OK {
		return 0, c.failure(code)
	}
	handle, tail := *at[uintptr](handleOut), libc.GoString(*at[uintptr](tailOut))
	if handle == 0 || strings.TrimSpace(tail) != "" {
		lib.Xsqlite3_finalize(c.tls, handle)
		return 0, misuse("expected exactly one SQL statement")
	}
	return handle, nil
}

func (s *statement) release() {
	if s.handle == 0 {
		return
	}
	c := s.conn
	delete(c.busy, s)
	if c.idle[s.sql] != nil || len(s.sql) > longestIdleSQL || s.bound.size > largestIdleArena {
		s.finalize()
		return
	}
	lib.Xsqlite3_reset(c.tls, s.handle)
	if len(c.idle) == mostIdleStatements {
		c.evictStalest()
	}
	c.clock++
	s.released, c.idle[s.sql] = c.clock, s
}

func (c *Owned) evictStalest() {
	var stalest *statement
	for _, s := range c.idle {
		if stalest == nil || s.released < stalest.released {
			stalest = s
		}
	}
	delete(c.idle, stalest.sql)
	stalest.finalize()
}

func (s *statement) finalize() {
	lib.Xsqlite3_finalize(s.conn.tls, s.handle)
	s.bound.free(s.conn.tls)
	s.handle = 0
}

// bind sets every parameter. Arguments past the last parameter are ignored.
func (s *statement) bind(args []value.Value) error {
	if len(args) < s.parameters {
		return misuse("the statement has %d parameters but %d arguments", s.parameters, len(args))
	}
	args = args[:s.parameters]
	size := 1 // an empty string needs an address too, or it is NULL
	for i := range args {
		size += len(args[i].Text())
	}
	if size > math.MaxInt32 {
		return &Error{Code: lib.SQLITE_TOOBIG, Message: "string or blob too big"}
	}
	tls := s.conn.tls
	if err := s.bound.reserve(tls, size); err != nil {
		return err
	}
	free := s.bound.address
	for i := range args {
		var code int32
		switch arg, slot := &args[i], int32(i+1); arg.Kind() {
		case value.Null, value.Missing:
			code = lib.Xsqlite3_bind_null(tls, s.handle, slot)
		case value.Long, value.Int:
			code = lib.Xsqlite3_bind_int64(tls, s.handle, slot, arg.Int64())
		case value.Double:
			code = lib.Xsqlite3_bind_double(tls, s.handle, slot, arg.Float64())
		case value.String, value.Binary:
			code = s.bindBytes(slot, arg, free)
			free += uintptr(len(arg.Text()))
		default:
			return misuse("argument %d is %s, which is not a native value", slot, arg.Describe())
		}
		if code != lib.SQLITE_OK {
			return s.conn.failure(code)
		}
	}
	return nil
}

func (s *statement) bindBytes(slot int32, arg *value.Value, address uintptr) int32 {
	const static = 0 // SQLite need not copy: the arena outlives the run
	size := int32(copy(bytesAt(address, len(arg.Text())), arg.Text()))
	if arg.Kind() == value.Binary {
		return lib.Xsqlite3_bind_blob(s.conn.tls, s.handle, slot, address, size, static)
	}
	return lib.Xsqlite3_bind_text(s.conn.tls, s.handle, slot, address, size, static)
}

func (s *statement) step(ctx context.Context) (row bool, err error) {
	if err := s.conn.enter(ctx); err != nil {
		return false, err
	}
	switch code := lib.Xsqlite3_step(s.conn.tls, s.handle); code {
	case lib.SQLITE_ROW:
		return true, nil
	case lib.SQLITE_DONE:
		return false, nil
	default:
		return false, s.conn.failure(code)
	}
}

func (s *statement) exec(ctx context.Context, args []value.Value) error {
	err := s.bind(args)
	for more := err == nil; more; {
		more, err = s.step(ctx)
	}
	lib.Xsqlite3_reset(s.conn.tls, s.handle)
	return err
}

// prepared lends a statement until Close.
type prepared struct {
	statement *statement
}

func (p *prepared) Exec(ctx context.Context, args []value.Value) error {
	if p.statement == nil || p.statement.handle == 0 {
		return ErrClosed
	}
	return p.statement.exec(ctx, args)
}

func (p *prepared) Close() error {
	if p.statement != nil {
		p.statement.release()
		p.statement = nil
	}
	return nil
}
