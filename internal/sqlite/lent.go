package sqlite

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Lent is a [Conn] on a connection that someone else opened, through any database/sql driver.
// It changes none of the connection's settings, and leaves it open.
type Lent struct {
	link Link // nil once closed
	open map[*lentRows]struct{}

	nested       bool
	commit, undo []string // what ends the work that Begin started

	locked  bool            // the first statement, which must read the file, has run; no later one waits for a lock
	handle  uintptr         // SQLite's, while the progress handler is ours
	running context.Context // of the call that the handler may stop, or nil
}

// Lend starts a loan of a connection, which lasts until Close.
func Lend(link Link) *Lent { return &Lent{link: link, open: map[*lentRows]struct{}{}} }

// Begin starts a transaction. Within the owner's, a write takes a savepoint and a read needs nothing.
func (c *Lent) Begin(ctx context.Context, write bool) error {
	// database/sql cannot tell whether a transaction is open, but BEGIN can.
	if err := ctx.Err(); err != nil {
		return err
	}
	err := c.Exec(context.WithoutCancel(ctx), "BEGIN") // which never waits
	c.nested = err != nil && strings.Contains(err.Error(), "within a transaction")
	commit, undo := []string{"COMMIT"}, []string{"ROLLBACK"}
	switch {
	case c.nested && write:
		err = c.Exec(ctx, "SAVEPOINT _agg2sql")
		commit, undo = []string{"RELEASE _agg2sql"}, []string{"ROLLBACK TO _agg2sql", "RELEASE _agg2sql"}
	case c.nested:
		return nil
	case err == nil && write:
		if err = c.Exec(context.WithoutCancel(ctx), "ROLLBACK"); err == nil {
			err = c.lockForWriting(ctx)
		}
	}
	if err == nil {
		c.commit, c.undo = commit, undo
	}
	return err
}

func (c *Lent) lockForWriting(ctx context.Context) error {
	err := c.link.exec(ctx, "BEGIN IMMEDIATE", nil)
	if err != nil && ctx.Err() != nil {
		_ = c.Exec(context.Background(), "ROLLBACK") // in case the driver had begun by then
	}
	c.locked = err == nil
	return failureUnder(ctx, err)
}

// Nested reports whether Begin found the owner's transaction, which may yet be rolled back.
func (c *Lent) Nested() bool { return c.nested }

// Commit keeps the work since Begin.
func (c *Lent) Commit() error { return c.end(c.commit) }

func (c *Lent) end(statements []string) error {
	c.CloseRows()
	for _, statement := range statements {
		if err := c.Exec(context.Background(), statement); err != nil {
			return err
		}
	}
	c.commit, c.undo = nil, nil
	return nil
}

// InTransaction reports whether there is work since Begin to keep or undo.
func (c *Lent) InTransaction() bool { return c.undo != nil }

// errOwnerRolledBack follows a failure, such as a full disk, that undid more than the savepoint.
var errOwnerRolledBack = errors.New("SQLite rolled back the whole transaction, with the application's earlier writes in it")

// Close undoes what was not committed, and ends the loan.
func (c *Lent) Close() error {
	err := c.end(c.undo)
	if err != nil && !c.nested && strings.Contains(err.Error(), "no transaction is active") {
		err = nil // a failure has rolled it back already
	}
	if err != nil && c.nested && strings.Contains(err.Error(), "no such savepoint") {
		err = errOwnerRolledBack
	}
	c.unwatch()
	c.link, c.commit, c.undo = nil, nil, nil
	return err
}

// CloseRows ends every open query with [ErrClosed], so that none passes for complete.
func (c *Lent) CloseRows() {
	for r := range c.open {
		r.end(ErrClosed)
	}
}

func (c *Lent) enter(ctx context.Context, args []value.Value) ([]any, error) {
	if c.link == nil {
		return nil, ErrClosed
	}
	natives := make([]any, len(args))
	for i, arg := range args {
		switch arg.Kind() {
		case value.Null, value.Missing:
		case value.Long, value.Int:
			natives[i] = arg.Int64()
		case value.Double:
			natives[i] = arg.Float64()
		case value.String:
			natives[i] = arg.Text()
		case value.Binary:
			natives[i] = append([]byte{}, arg.Text()...)
		default:
			return nil, misuse("argument %d is %s, which is not a native value", i+1, arg.Describe())
		}
	}
	return natives, ctx.Err()
}

// Exec implements [Conn]. Within the owner's transaction it does not interrupt a statement
// that has begun, because SQLite would then roll all of that back.
func (c *Lent) Exec(ctx context.Context, sql string, args ...value.Value) error {
	natives, err := c.enter(ctx, args)
	if err != nil {
		return err
	}
	if c.nested || !c.locked || ctx.Done() == nil || !c.watch() {
		return driverFailure(c.link.exec(context.WithoutCancel(ctx), sql, natives))
	}
	return failureUnder(ctx, c.stoppable(ctx, func(ctx context.Context) error { return c.link.exec(ctx, sql, natives) }))
}

// Query implements [Conn].
func (c *Lent) Query(ctx context.Context, sql string, args ...value.Value) (Rows, error) {
	natives, err := c.enter(ctx, args)
	if err != nil {
		return nil, err
	}
	var found result
	err = c.stoppable(ctx, func(ctx context.Context) (err error) {
		found, err = c.queryAsStored(ctx, sql, natives)
		return err
	})
	if err != nil {
		return nil, failureUnder(ctx, err)
	}
	c.locked = true
	r := &lentRows{conn: c, ctx: ctx, result: found, cells: make([]value.Value, len(found.names))}
	c.open[r] = struct{}{}
	return r, nil
}

// queryAsStored keeps the driver from converting cells.
func (c *Lent) queryAsStored(ctx context.Context, sql string, args []any) (result, error) {
	found, err := c.link.query(ctx, sql, args)
	if err != nil || !slices.ContainsFunc(found.declared, isConverted) {
		return found, err
	}
	if err := found.close(); err != nil {
		return result{}, err
	}
	names := found.names
	found, err = c.link.query(ctx, undeclared(sql, len(names)), args)
	found.names = names
	return found, err
}

// isConverted reports whether drivers make times or booleans of a column with this declared type.
func isConverted(declared string) bool {
	declared = strings.ToUpper(declared)
	return strings.Contains(declared, "DATE") || strings.Contains(declared, "TIME") || strings.Contains(declared, "BOOL")
}

// undeclared hides the declared types of a query's columns. SQLite keeps the order of a
// subquery that is the only source of a plain SELECT.
func undeclared(sql string, columns int) string {
	names := make([]string, columns)
	for i := range names {
		names[i] = fmt.Sprint("c", i)
	}
	return fmt.Sprintf("WITH _agg2sql_cells(%s) AS (\n%s\n) SELECT +%s FROM _agg2sql_cells",
		strings.Join(names, ", "), sql, strings.Join(names, ", +"))
}

// Prepare implements [Conn]. The driver compiles the statement at each run.
func (c *Lent) Prepare(_ context.Context, sql string) (Statement, error) {
	return lentStatement{c, sql}, nil
}

type lentStatement struct {
	conn *Lent
	sql  string
}

func (s lentStatement) Exec(ctx context.Context, args []value.Value) error {
	return s.conn.Exec(ctx, s.sql, args...)
}

func (lentStatement) Close() error { return nil }

type lentRows struct {
	conn   *Lent // nil once closed
	ctx    context.Context
	result result
	cells  []value.Value
	err    error
}

func (r *lentRows) Next() bool {
	if r.conn == nil {
		return false
	}
	err := r.ctx.Err()
	if err == nil {
		r.conn.running = r.ctx
		err = r.result.next(r.cells)
		r.conn.running = nil
	}
	if errors.Is(err, io.EOF) {
		r.end(nil)
	} else if err != nil {
		r.end(failureUnder(r.ctx, err))
	}
	return err == nil
}

func (r *lentRows) end(err error) {
	if r.conn == nil {
		return
	}
	delete(r.conn.open, r)
	if r.conn, r.err = nil, driverFailure(r.result.close()); err != nil {
		r.err = err
	}
}

func (r *lentRows) Cell(i int) value.Value {
	if r.conn == nil || i >= len(r.cells) {
		return value.OfNull()
	}
	return r.cells[i]
}

func (r *lentRows) Columns() []string { return r.result.names }

func (r *lentRows) Err() error { return r.err }

func (r *lentRows) Close() error {
	r.end(nil)
	return nil
}
