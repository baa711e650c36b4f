package sqlite

import (
	"context"
	"reflect"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// A driver cancels with sqlite3_interrupt. That fails the owner's open queries too, and
// every later statement while one is open, even our ROLLBACK. The modernc driver also does it
// only until the first row. So where we can reach that driver's handle, a loan fills the
// connection's progress handler, which the driver leaves empty between its calls.

// handleOf returns SQLite's handle of an open modernc connection, or 0 for anything else.
func handleOf(driverConn any) uintptr {
	conn := reflect.Indirect(reflect.ValueOf(driverConn))
	if conn.Kind() != reflect.Struct || conn.Type().PkgPath() != "modernc.org/sqlite" {
		return 0
	}
	if db := conn.FieldByName("db"); db.Kind() == reflect.Uintptr {
		return uintptr(db.Uint())
	}
	return 0
}

// setProgressHandler returns the handle on which it did so, or 0.
func (c *Lent) setProgressHandler(handler uintptr) (db uintptr) {
	c.link.beneath(func(driverConn any) {
		if db = handleOf(driverConn); db != 0 {
			tls := libc.NewTLS()
			defer tls.Close()
			lib.Xsqlite3_progress_handler(tls, db, instructionsPerCheck, handler, db)
		}
	})
	return db
}

// watch reports whether the context in c.running can stop a statement.
func (c *Lent) watch() bool {
	if c.handle == 0 {
		if c.handle = c.setProgressHandler(callback(onProgress)); c.handle != 0 {
			watched.Store(c.handle, c)
		}
	}
	return c.handle != 0
}

func (c *Lent) unwatch() {
	if c.handle != 0 {
		c.setProgressHandler(0)
		watched.CompareAndDelete(c.handle, c)
		c.handle = 0
	}
}

func (c *Lent) interrupted() bool { return c.running != nil && c.running.Err() != nil }

// stoppable makes a call that ends with ctx, and gives it the context to pass to the driver.
// Only the driver can end a wait for a lock, so it has ctx until the loan holds one.
func (c *Lent) stoppable(ctx context.Context, call func(context.Context) error) error {
	if ctx.Done() == nil || !c.locked || !c.watch() {
		return call(ctx)
	}
	c.running = ctx
	defer func() { c.running = nil }()
	return call(context.WithoutCancel(ctx))
}
