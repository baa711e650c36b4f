package storage

import (
	"context"
	"unsafe"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

// The first rows of a query are read as they are asked for, so that a short one starts no goroutine.
const (
	rowsBeforeReadingAhead = 256
	rowsInBatch            = 1024
	bytesInBatch           = 1 << 18
)

// ahead is a connection whose long queries step on another core, one batch ahead of their
// reader. Only one batch is under way at a time, and every other use waits for it.
type ahead struct {
	sqlite.Conn
	filling chan struct{} // closed when the batch under way is full; nil if there is none
	cancels []context.CancelFunc
}

func (a *ahead) wait() {
	if a.filling != nil {
		<-a.filling
		a.filling = nil
	}
}

// stop interrupts the queries, and leaves the connection idle.
func (a *ahead) stop() {
	for _, cancel := range a.cancels {
		cancel()
	}
	a.cancels = nil
	a.wait()
}

func (a *ahead) Exec(ctx context.Context, sql string, args ...value.Value) error {
	a.wait()
	return a.Conn.Exec(ctx, sql, args...)
}

func (a *ahead) Prepare(ctx context.Context, sql string) (sqlite.Statement, error) {
	a.wait()
	return a.Conn.Prepare(ctx, sql)
}

func (a *ahead) Query(ctx context.Context, sql string, args ...value.Value) (sqlite.Rows, error) {
	a.wait()
	ctx, cancel := context.WithCancel(ctx)
	a.cancels = append(a.cancels, cancel)
	rows, err := a.Conn.Query(ctx, sql, args...)
	if err != nil {
		return nil, err
	}
	return &aheadRows{conn: a, rows: rows}, nil
}

type aheadRows struct {
	conn    *ahead
	rows    sqlite.Rows
	columns []string // set once rows come in batches
	read    int

	current, next *batchOfRows
	row           []value.Value
}

type batchOfRows struct {
	cells []value.Value // of the rows not yet read
	all   []value.Value
	text  []byte
	last  bool
}

func (r *aheadRows) Next() bool {
	if r.columns == nil {
		r.conn.wait()
		if r.read++; r.read <= rowsBeforeReadingAhead {
			return r.rows.Next()
		}
		if r.columns = r.rows.Columns(); r.columns == nil {
			return false
		}
		r.current, r.next = &batchOfRows{}, &batchOfRows{}
		r.fill(r.next)
	}
	for len(r.current.cells) == 0 {
		if r.current.last {
			return false
		}
		r.conn.wait()
		if r.current, r.next = r.next, r.current; !r.current.last {
			done, batch := make(chan struct{}), r.next
			r.conn.filling = done
			go func() {
				defer close(done)
				r.fill(batch)
			}()
		}
	}
	r.row, r.current.cells = r.current.cells[:len(r.columns)], r.current.cells[len(r.columns):]
	return true
}

func (r *aheadRows) fill(b *batchOfRows) {
	cells, text, last := b.all[:0], b.text[:0], false
	for n := 0; n < rowsInBatch && len(text) < bytesInBatch && !last; n++ {
		if last = !r.rows.Next(); last {
			break
		}
		for i := range r.columns {
			cell := r.rows.Cell(i)
			if size := len(cell.Text()); cell.Kind() == value.String && size > 0 {
				text = append(text, cell.Text()...)
				cell = value.OfString(unsafe.String(&text[len(text)-size], size))
			}
			cells = append(cells, cell)
		}
	}
	*b = batchOfRows{cells: cells, all: cells, text: text, last: last}
}

func (r *aheadRows) Cell(i int) value.Value {
	if r.columns != nil {
		return r.row[i]
	}
	r.conn.wait()
	return r.rows.Cell(i)
}

func (r *aheadRows) Columns() []string {
	if r.columns != nil {
		return r.columns
	}
	r.conn.wait()
	return r.rows.Columns()
}

func (r *aheadRows) Err() error {
	r.conn.wait()
	return r.rows.Err()
}

func (r *aheadRows) Close() error {
	r.conn.wait()
	if r.columns != nil {
		r.current = &batchOfRows{last: true}
	}
	return r.rows.Close()
}
