package runtime

import (
	"context"
	"crypto/rand"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/jmoiron/sqlx"
	modernc "modernc.org/sqlite"
)

const driverName = "agg2sql"

func init() {
	sql.Register(driverName, sqlDriver{})
	sqlx.BindDriver(driverName, sqlx.QUESTION)
}

type sqlDriver struct{}

// Open gives a connection outside any pool, so its ":memory:" is its own.
func (sqlDriver) Open(dsn string) (driver.Conn, error) {
	c, err := newConnector(dsn, false)
	if err != nil {
		return nil, err
	}
	return c.Connect(context.Background())
}

func (sqlDriver) OpenConnector(dsn string) (driver.Connector, error) {
	path, options, _ := strings.Cut(dsn, "?")
	if path != sqlite.Memory && (path != "file:"+sqlite.Memory || strings.Contains(options, "cache=shared")) {
		return newConnector(dsn, false)
	}
	// The connections of one pool share a database that no other pool can name.
	return newConnector(withOption("file:/"+rand.Text()+dsn[len(path):], "vfs=memdb"), true)
}

func withOption(dsn, option string) string {
	if strings.Contains(dsn, "?") {
		return dsn + "&" + option
	}
	return dsn + "?" + option
}

type connector struct {
	sqlite   driver.Connector
	inMemory bool

	mu     sync.Mutex
	keeper driver.Conn // keeps a database in memory alive while the pool has no connection
}

func newConnector(dsn string, inMemory bool) (*connector, error) {
	path, options, _ := strings.Cut(dsn, "?")
	if path == "" {
		return nil, errors.New(`the database path is empty; give a file name or ":memory:"`)
	}
	// Without a timeout, the connections of a pool fail on each other's locks.
	if !strings.Contains(strings.ToLower(options), "_timeout") {
		dsn = withOption(dsn, "_busy_timeout=5000")
	}
	inner, err := modernc.NewConnector(dsn)
	if err != nil {
		return nil, err
	}
	return &connector{sqlite: inner, inMemory: inMemory}, nil
}

func (*connector) Driver() driver.Driver { return sqlDriver{} }

func (c *connector) Connect(ctx context.Context) (driver.Conn, error) {
	if err := c.keepAlive(ctx); err != nil {
		return nil, err
	}
	opened, err := c.sqlite.Connect(ctx)
	if err != nil {
		return nil, err
	}
	inner, ok := opened.(sqliteConn)
	if !ok {
		return nil, errors.Join(fmt.Errorf("%T lacks a method that the driver needs", opened), opened.Close())
	}
	// In memory a reader blocks every writer, so results are read at once.
	statements := sqlite.KeepPrepared(inner)
	return &driverConn{inner, newDB(storage.Wrap(statements, !c.inMemory)), statements}, nil
}

func (c *connector) keepAlive(ctx context.Context) (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.inMemory && c.keeper == nil {
		c.keeper, err = c.sqlite.Connect(ctx)
	}
	return err
}

// Close is called by [sql.DB.Close].
func (c *connector) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	keeper := c.keeper
	if c.keeper = nil; keeper == nil {
		return nil
	}
	return keeper.Close()
}

type sqliteConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
	sqlite.DriverConn
}

// driverConn runs pipelines and plain SQL on one connection. Before plain SQL runs, open
// results are read to their end, so that it neither changes them nor joins their transaction.
type driverConn struct {
	sqliteConn
	db         *DB
	statements *sqlite.Prepared // those that db runs
}

func (c *driverConn) Close() error {
	return errors.Join(c.db.Close(), c.statements.Close(), c.sqliteConn.Close())
}

func (c *driverConn) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	c.db.store.Yield()
	return c.sqliteConn.BeginTx(ctx, options)
}

// CheckNamedValue lets a named argument through as it is, as a pipeline takes lists and documents too.
func (*driverConn) CheckNamedValue(arg *driver.NamedValue) error {
	if arg.Name == "" {
		return driver.ErrSkip
	}
	return nil
}

// beforeSQL readies the connection for plain SQL, and converts what CheckNamedValue did not.
func (c *driverConn) beforeSQL(args []driver.NamedValue) (err error) {
	c.db.store.Yield()
	for i, arg := range args {
		if args[i].Value, err = driver.DefaultParameterConverter.ConvertValue(arg.Value); err != nil {
			return fmt.Errorf("the argument %q: %w", arg.Name, err)
		}
	}
	return nil
}

func (c *driverConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	if isPipeline(query) {
		return nil, driver.ErrSkip // database/sql then prepares it
	}
	if err := c.beforeSQL(args); err != nil {
		return nil, err
	}
	return c.sqliteConn.ExecContext(ctx, query, args)
}

func (c *driverConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	if isPipeline(query) {
		return nil, driver.ErrSkip
	}
	if err := c.beforeSQL(args); err != nil {
		return nil, err
	}
	return c.sqliteConn.QueryContext(ctx, query, args)
}

func (c *driverConn) Prepare(query string) (driver.Stmt, error) {
	return c.PrepareContext(context.Background(), query)
}

func (c *driverConn) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	if isPipeline(query) {
		p, err := readPipeline(query, nil)
		if err != nil {
			return nil, err
		}
		return &pipelineStmt{c.db, p}, nil
	}
	prepared, err := c.sqliteConn.PrepareContext(ctx, query)
	if err != nil {
		return nil, err
	}
	inner, ok := prepared.(sqliteStmt)
	if !ok {
		return nil, errors.Join(fmt.Errorf("%T lacks a method that the driver needs", prepared), prepared.Close())
	}
	return &plainStmt{inner, c}, nil
}

type sqliteStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

type plainStmt struct {
	sqliteStmt
	conn *driverConn
}

func (s *plainStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	if err := s.conn.beforeSQL(args); err != nil {
		return nil, err
	}
	return s.sqliteStmt.ExecContext(ctx, args)
}

func (s *plainStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	if err := s.conn.beforeSQL(args); err != nil {
		return nil, err
	}
	return s.sqliteStmt.QueryContext(ctx, args)
}
