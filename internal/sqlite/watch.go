package sqlite

import (
	"sync"
	"time"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// SQLite calls back while it works and while it waits, and the callbacks look at the
// context of the running call. Unlike sqlite3_interrupt, this needs no goroutine,
// cannot miss a cancellation, and spares the connection's other open statements.

// watched maps the handle that a callback is given to its *Owned or *Lent.
var watched sync.Map

type interruptible interface{ interrupted() bool }

const (
	instructionsPerCheck = 4000
	longestPause         = 20 * time.Millisecond
)

func (c *Owned) watch() {
	watched.Store(c.db, c)
	lib.Xsqlite3_progress_handler(c.tls, c.db, instructionsPerCheck, callback(onProgress), c.db)
	lib.Xsqlite3_busy_handler(c.tls, c.db, callback(onBusy), c.db)
}

func (c *Owned) unwatch() { watched.Delete(c.db) }

func (c *Owned) interrupted() bool { return c.running.Err() != nil }

// onProgress returns 1 to interrupt the statement.
func onProgress(_ *libc.TLS, db uintptr) int32 {
	found, _ := watched.Load(db)
	c, ok := found.(interruptible)
	return libc.Bool32(ok && c.interrupted())
}

// onBusy returns 1 to try the lock again.
func onBusy(_ *libc.TLS, db uintptr, attempts int32) int32 {
	found, _ := watched.Load(db)
	c, ok := found.(*Owned)
	return libc.Bool32(ok && c.pause(attempts))
}

func (c *Owned) pause(attempts int32) (retry bool) {
	if attempts == 0 {
		c.waited = 0
	}
	if c.waited >= c.options.BusyTimeout {
		return false
	}
	if c.options.OnBusy != nil {
		c.options.OnBusy()
	}
	pause := min(c.waited/2+100*time.Microsecond, longestPause)
	c.waited += pause
	select {
	case <-time.After(pause):
		return true
	case <-c.running.Done():
		return false
	}
}
