package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

// busyTimeout bounds each wait for another program's lock.
const busyTimeout = time.Minute

// LongestCell stops a statement that builds a huge value. The largest document fits, with every character escaped.
const LongestCell = 8 * largestDocument

// settings belong to the connection; none changes the file.
var settings = []string{
	"PRAGMA synchronous = FULL",
	"PRAGMA cache_size = -32768",
	"PRAGMA mmap_size = 1073741824",
	"PRAGMA journal_size_limit = 67108864",
	"PRAGMA threads = 2",
}

type session interface {
	sqlite.Conn
	CloseRows()
	InTransaction() bool
}

type connection struct {
	session
	loan   *sqlite.Lent // the session, if it is the application's
	pooled *sql.Conn    // beneath the loan, if it came from a pool

	singleUse        bool // it would not see later changes to the file
	blockedByReaders bool // it is writing a file that has a rollback journal

	contents        *contents
	contentsVersion int64 // of the schema, when contents was read
	unchanged       *unchanged
}

func (s *Store) connect(ctx context.Context, create bool) (*connection, error) {
	if s.lender != nil {
		return s.takeLoan(ctx)
	}
	if s.inMemory() {
		return s.open(ctx, sqlite.Memory, sqlite.Options{})
	}
	if !create && isAbsent(s.path) {
		c, err := s.open(ctx, sqlite.Memory, sqlite.Options{})
		if err == nil {
			c.singleUse = true
		}
		return c, err
	}
	c, err := s.open(ctx, s.path, sqlite.Options{Create: create})
	// Reading in WAL mode takes side files. Where we may not make them and there are
	// none, nobody is writing, and the file alone is the whole database.
	if !create && sqlite.HasCode(err, sqlite.ReadOnly) && isAbsent(s.path+"-wal") && isAbsent(s.path+"-journal") {
		c, err = s.open(ctx, s.path, sqlite.Options{Immutable: true})
	}
	if err != nil {
		return nil, fmt.Errorf("opening %s: %w", s.path, err)
	}
	return c, nil
}

// errNoSideFiles stops SQLite from leaving side files that the file's owner could not write.
var errNoSideFiles = &sqlite.Error{Code: sqlite.ReadOnly, Message: "the database is read-only"}

func (s *Store) open(ctx context.Context, path string, options sqlite.Options) (_ *connection, err error) {
	c := &connection{singleUse: options.Immutable}
	options.BusyTimeout, options.LongestValue = busyTimeout, LongestCell
	options.OnBusy = func() {
		if c.blockedByReaders {
			s.demand()
		}
	}
	owned, err := sqlite.Open(path, options)
	if err != nil {
		return nil, err
	}
	c.session = owned
	if !options.Immutable && owned.IsReadOnlyWAL() && isAbsent(path+"-wal") {
		return nil, errors.Join(errNoSideFiles, c.Close())
	}
	if err := execAll(ctx, c, settings...); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	if path != sqlite.Memory {
		if err := checkLastPage(ctx, c, path); err != nil {
			return nil, errors.Join(err, c.Close())
		}
	}
	return c, nil
}

// checkLastPage refuses a file that ends within its last page. SQLite notices
// missing pages, but reads the missing part of one as zeros.
func checkLastPage(ctx context.Context, conn sqlite.Conn, path string) error {
	pageSize, err := scalar(ctx, conn, "PRAGMA page_size")
	size := sizeOf(path)
	if err != nil || size%pageSize.Int64() == 0 {
		return err
	}
	pages, err := scalar(ctx, conn, "PRAGMA page_count")
	missing := pages.Int64()*pageSize.Int64() - size
	// A side file may hold the rest, and a writer may be adding it.
	if err != nil || missing <= 0 || sizeOf(path+"-wal") > 0 || sizeOf(path+"-journal") > 0 || sizeOf(path) != size {
		return err
	}
	message := fmt.Sprintf("database disk image is malformed: its last %d bytes are missing", missing)
	return &sqlite.Error{Code: sqlite.Corrupt, Message: message}
}

// sizeOf returns the size of a file, or 0 if there is none.
func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}

func isAbsent(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// chooseJournal puts a file that is still empty in WAL mode, and leaves any other as it is.
func (c *connection) chooseJournal(ctx context.Context) error {
	for deadline := time.Now().Add(busyTimeout); ; time.Sleep(time.Millisecond) {
		pages, err := scalar(ctx, c, "PRAGMA page_count")
		if err != nil {
			return err
		}
		pragma := "PRAGMA journal_mode"
		if pages.Int64() == 0 {
			pragma += " = WAL"
		}
		c.blockedByReaders = pages.Int64() == 0
		mode, err := scalar(ctx, c, pragma)
		// SQLite does not wait when two connections change the mode at once.
		if !sqlite.HasCode(err, sqlite.Busy) || time.Now().After(deadline) {
			c.blockedByReaders = mode.Text() != "wal"
			return err
		}
	}
}

// commit takes no context, as an interrupt could report a failure after the commit has happened.
func (c *connection) commit() error {
	if c.loan != nil {
		return c.loan.Commit()
	}
	return c.Exec(context.Background(), "COMMIT")
}

func execAll(ctx context.Context, conn sqlite.Conn, statements ...string) error {
	for _, statement := range statements {
		if err := conn.Exec(ctx, statement); err != nil {
			return err
		}
	}
	return nil
}

// scalar returns the first cell of a query's first row, or Missing.
func scalar(ctx context.Context, conn sqlite.Conn, sql string, args ...value.Value) (value.Value, error) {
	row, err := sqlite.First(ctx, conn, sql, args...)
	if len(row) == 0 {
		return value.Value{}, err
	}
	return row[0], err
}
