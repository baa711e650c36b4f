// Package sqlite gives narrow access to one SQLite connection.
//
// Values cross in native form: a value.Value of kind Null, Long, Double, String (TEXT)
// or Binary (BLOB). Arguments are bound to ?1, ?2 and so on, and are copied. A
// connection, with its statements and rows, is for one goroutine at a time.
package sqlite

import (
	"context"
	"errors"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Conn is one connection. Each call takes a single SQL statement.
type Conn interface {
	// Exec runs a statement to its end.
	Exec(ctx context.Context, sql string, args ...value.Value) error
	// Query starts a statement. The context also governs [Rows.Next]. Several may be open at once.
	Query(ctx context.Context, sql string, args ...value.Value) (Rows, error)
	// Prepare compiles a statement that will run many times.
	Prepare(ctx context.Context, sql string) (Statement, error)
	// Close closes the connection, and whatever is still open on it.
	Close() error
}

// Statement is a compiled statement that returns no rows.
type Statement interface {
	Exec(ctx context.Context, args []value.Value) error
	Close() error
}

// Rows is the result of a query.
type Rows interface {
	// Next moves to the next row. After the last row or an error, it closes the rows.
	Next() bool
	// Cell returns a column of the current row. Its text is borrowed until Next or Close.
	Cell(i int) value.Value
	// Columns returns the names of the columns, while the rows are open.
	Columns() []string
	// Err returns what ended the rows early: an [*Error], the context's error or [ErrClosed].
	Err() error
	// Close may be called more than once.
	Close() error
}

// ErrClosed is the error of a connection that is used after Close.
var ErrClosed = errors.New("the database is closed")

// Code is one of SQLite's result codes.
type Code int32

// The codes that callers tell apart. All but the last are primary codes.
const (
	Generic          Code = 1
	Busy             Code = 5
	NoMemory         Code = 7
	ReadOnly         Code = 8
	Corrupt          Code = 11
	CannotOpen       Code = 14
	TooBig           Code = 18
	UniqueConstraint Code = 2067
)

// Error is a failure that SQLite reported.
type Error struct {
	Code    Code // the extended result code
	Message string
	cause   error // as a database/sql driver reported it
}

func (e *Error) Unwrap() error { return e.cause }

func (e *Error) Error() string { return e.Message }

// HasCode reports whether err is an [*Error] with the given primary or extended code.
func HasCode(err error, code Code) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && (failure.Code == code || failure.Code&0xff == code)
}

// QuoteName returns a name, which may not hold NUL, as a SQL identifier.
func QuoteName(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// Each runs a query and calls visit on each row.
func Each(ctx context.Context, conn Conn, sql string, args []value.Value, visit func(Rows) error) error {
	rows, err := conn.Query(ctx, sql, args...)
	if err != nil {
		return err
	}
	for rows.Next() {
		if err := visit(rows); err != nil {
			return errors.Join(err, rows.Close())
		}
	}
	return rows.Err()
}

// First returns a copy of the first row of a query, or nil if there is none.
func First(ctx context.Context, conn Conn, sql string, args ...value.Value) ([]value.Value, error) {
	rows, err := conn.Query(ctx, sql, args...)
	if err != nil {
		return nil, err
	}
	if !rows.Next() {
		return nil, rows.Err()
	}
	row := make([]value.Value, len(rows.Columns()))
	for i := range row {
		if row[i] = rows.Cell(i); row[i].Kind() == value.String {
			row[i] = value.OfString(strings.Clone(row[i].Text()))
		}
	}
	return row, rows.Close()
}
