package spill

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

// BlockSize is about how many bytes are worth writing at once.
const BlockSize = 1 << 18

// File holds numbered blocks of bytes in a database that SQLite removes when it is closed.
type File struct {
	ctx    context.Context
	mu     sync.Mutex // against the closing that follows the context's end
	conn   sqlite.Conn
	blocks int64
	stop   func() bool
}

// Create makes a file that lasts until Close, or until the context ends.
func Create(ctx context.Context) (*File, error) {
	conn, err := sqlite.Open(sqlite.Temporary, sqlite.Options{Create: true})
	if err != nil {
		return nil, failed(ctx, err)
	}
	for _, statement := range []string{"PRAGMA page_size = 65536", "PRAGMA journal_mode = OFF", "CREATE TABLE blocks (bytes)"} {
		if err := conn.Exec(ctx, statement); err != nil {
			return nil, errors.Join(failed(ctx, err), conn.Close())
		}
	}
	f := &File{ctx: ctx, conn: conn}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stop = context.AfterFunc(ctx, f.Close)
	return f, nil
}

// failed blames the context where it has ended, since that closes the file.
func failed(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ended := ctx.Err(); ended != nil {
		return ended
	}
	return fmt.Errorf("using a temporary file for what passes the memory budget: %w", err)
}

// Append stores a block, and returns its number. Numbers rise by one.
func (f *File) Append(block []byte) (number int64, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.blocks++
	err = f.conn.Exec(f.ctx, "INSERT INTO blocks (rowid, bytes) VALUES (?, ?)", value.OfLong(f.blocks), value.OfBinary(0, block))
	return f.blocks, failed(f.ctx, err)
}

// Block returns a copy of a block.
func (f *File) Block(number int64) ([]byte, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	row, err := sqlite.First(f.ctx, f.conn, "SELECT bytes FROM blocks WHERE rowid = ?", value.OfLong(number))
	if err != nil {
		return nil, failed(f.ctx, err)
	}
	return []byte(row[0].Text()), nil
}

// Close removes the file. It may be called more than once.
func (f *File) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stop()
	_ = f.conn.Close() // nothing in it is wanted any more
}
