package sqlite

import (
	"context"

	"github.com/agg2sql/agg2sql/internal/value"
	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

type rows struct {
	statement *statement // nil once closed
	ctx       context.Context
	err       error
}

func (r *rows) Next() (found bool) {
	if r.statement == nil {
		return false
	}
	if found, r.err = r.statement.step(r.ctx); !found {
		r.release()
	}
	return found
}

func (r *rows) isOpen() bool { return r.statement != nil }

func (r *rows) Cell(i int) value.Value {
	if !r.isOpen() {
		return value.OfNull()
	}
	tls := r.statement.conn.tls
	cell := lib.Xsqlite3_column_value(tls, r.statement.handle, int32(i))
	switch class := lib.Xsqlite3_value_type(tls, cell); class {
	case lib.SQLITE_INTEGER:
		return value.OfLong(lib.Xsqlite3_value_int64(tls, cell))
	case lib.SQLITE_FLOAT:
		return value.OfDouble(lib.Xsqlite3_value_double(tls, cell))
	case lib.SQLITE_TEXT:
		address := lib.Xsqlite3_value_text(tls, cell)
		return value.OfString(textAt(address, int(lib.Xsqlite3_value_bytes(tls, cell))))
	case lib.SQLITE_BLOB:
		address := lib.Xsqlite3_value_blob(tls, cell)
		return value.OfBinary(0, bytesAt(address, int(lib.Xsqlite3_value_bytes(tls, cell))))
	default:
		return value.OfNull()
	}
}

func (r *rows) Columns() []string {
	if !r.isOpen() {
		return nil
	}
	tls, handle := r.statement.conn.tls, r.statement.handle
	names := make([]string, lib.Xsqlite3_column_count(tls, handle))
	for i := range names {
		names[i] = libc.GoString(lib.Xsqlite3_column_name(tls, handle, int32(i)))
	}
	return names
}

func (r *rows) Err() error { return r.err }

func (r *rows) Close() error {
	r.release()
	return nil
}

func (r *rows) release() {
	if r.statement != nil {
		r.statement.reader = nil
		r.statement.release()
		r.statement = nil
	}
}
