package sqlite

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"reflect"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Link is the way to one connection, from above database/sql or from below it.
type Link interface {
	exec(ctx context.Context, sql string, args []any) error
	query(ctx context.Context, sql string, args []any) (result, error)
	// beneath calls use with the driver's own connection, if that can be reached.
	beneath(use func(driverConn any))
}

type result struct {
	names, declared []string
	next            func(cells []value.Value) error // or io.EOF
	close           func() error
}

// Session is a *sql.Conn or a *sql.Tx.
type Session interface {
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// LinkSession links to a connection that database/sql manages.
func LinkSession(session Session) Link { return sessionLink{session} }

type sessionLink struct{ session Session }

func (l sessionLink) exec(ctx context.Context, sql string, args []any) error {
	_, err := l.session.ExecContext(ctx, sql, args...)
	return err
}

func (l sessionLink) query(ctx context.Context, sql string, args []any) (result, error) {
	rows, err := l.session.QueryContext(ctx, sql, args...)
	if err != nil {
		return result{}, err
	}
	columns, err := rows.ColumnTypes()
	if err != nil {
		return result{}, errors.Join(err, rows.Close())
	}
	found := result{close: rows.Close}
	natives, targets := make([]driver.Value, len(columns)), make([]any, len(columns))
	for i, column := range columns {
		found.names, found.declared = append(found.names, column.Name()), append(found.declared, column.DatabaseTypeName())
		targets[i] = (*any)(&natives[i])
	}
	found.next = func(cells []value.Value) error {
		if !rows.Next() {
			if err := rows.Err(); err != nil {
				return err
			}
			return io.EOF
		}
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		return fillCells(cells, natives)
	}
	return found, nil
}

func (l sessionLink) beneath(use func(any)) {
	if conn, ok := l.session.(interface{ Raw(func(any) error) error }); ok {
		_ = conn.Raw(func(driverConn any) error { // it fails only if the connection is closed
			use(driverConn)
			return nil
		})
	}
}

// DriverConn is a driver's own connection.
type DriverConn interface {
	driver.ExecerContext
	driver.QueryerContext
}

// LinkDriver links to a connection from within a driver that wraps it.
func LinkDriver(conn DriverConn) Link { return driverLink{conn} }

type driverLink struct{ conn DriverConn }

func numbered(args []any) []driver.NamedValue {
	named := make([]driver.NamedValue, len(args))
	for i, arg := range args {
		named[i] = driver.NamedValue{Ordinal: i + 1, Value: arg}
	}
	return named
}

func (l driverLink) exec(ctx context.Context, sql string, args []any) error {
	_, err := l.conn.ExecContext(ctx, sql, numbered(args))
	return err
}

func (l driverLink) query(ctx context.Context, sql string, args []any) (result, error) {
	rows, err := l.conn.QueryContext(ctx, sql, numbered(args))
	if err != nil {
		return result{}, err
	}
	found := result{names: rows.Columns(), close: rows.Close}
	if typed, ok := rows.(driver.RowsColumnTypeDatabaseTypeName); ok {
		for i := range found.names {
			found.declared = append(found.declared, typed.ColumnTypeDatabaseTypeName(i))
		}
	}
	natives := make([]driver.Value, len(found.names))
	found.next = func(cells []value.Value) error {
		if err := rows.Next(natives); err != nil {
			return err
		}
		return fillCells(cells, natives)
	}
	return found, nil
}

func (l driverLink) beneath(use func(any)) {
	if prepared, ok := l.conn.(*Prepared); ok {
		use(prepared.conn)
	}
}

func fillCells(cells []value.Value, natives []driver.Value) error {
	for i, native := range natives {
		switch native := native.(type) {
		case nil:
			cells[i] = value.OfNull()
		case int64:
			cells[i] = value.OfLong(native)
		case float64:
			cells[i] = value.OfDouble(native)
		case string:
			cells[i] = value.OfString(native)
		case []byte:
			cells[i] = value.OfBinary(0, native)
		default:
			return fmt.Errorf("the SQLite driver turned a stored value into a %T; "+
				"open the database without options that guess types, such as _texttotime", native)
		}
	}
	return nil
}

// failureUnder blames the context where it has ended, as each driver reports that in its own way.
func failureUnder(ctx context.Context, err error) error {
	if ended := ctx.Err(); ended != nil && err != nil {
		return ended
	}
	return driverFailure(err)
}

// driverFailure makes an [*Error] of a driver's error that carries a result code.
func driverFailure(err error) error {
	for cause := err; cause != nil; cause = errors.Unwrap(cause) {
		if coded, ok := cause.(interface{ Code() int }); ok {
			return &Error{Code: Code(coded.Code()), Message: bareMessage(cause.Error(), coded.Code()), cause: err}
		}
		// mattn/go-sqlite3 has the code in a field, and importing it would take cgo.
		if fields := reflect.Indirect(reflect.ValueOf(cause)); fields.Kind() == reflect.Struct {
			if code := fields.FieldByName("ExtendedCode"); code.CanInt() {
				return &Error{Code: Code(code.Int()), Message: cause.Error(), cause: err}
			}
		}
	}
	return err
}

// bareMessage takes SQLite's own message out of modernc's "kind: message (code)".
func bareMessage(text string, code int) string {
	text, wrapped := strings.CutSuffix(text, fmt.Sprintf(" (%d)", code))
	if _, message, found := strings.Cut(text, ": "); found && wrapped {
		return message
	}
	return text
}
