package sqlite

import (
	"unsafe"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// SQLite's memory lies outside the Go heap and never moves, and its addresses are
// uintptrs. This file holds every conversion between those and Go's own types.

// reinterpret returns the bits of from as another type of the same size.
func reinterpret[To, From any](from From) To { return *(*To)(unsafe.Pointer(&from)) }

func at[T any](address uintptr) *T { return reinterpret[*T](address) }

func bytesAt(address uintptr, size int) []byte { return unsafe.Slice(at[byte](address), size) }

func textAt(address uintptr, size int) string { return unsafe.String(at[byte](address), size) }

// callback returns a top-level function as a C function pointer, which in transpiled
// code is a Go func value. A closure would be lost to the garbage collector.
func callback[F any](function F) uintptr { return reinterpret[uintptr](function) }

// arena is a block of SQLite's memory that is reused.
type arena struct {
	address uintptr
	size    int
}

var errNoMemory = &Error{Code: lib.SQLITE_NOMEM, Message: "out of memory"}

// reserve makes room for size bytes, and may lose the present content.
func (a *arena) reserve(tls *libc.TLS, size int) error {
	if size <= a.size {
		return nil
	}
	a.free(tls)
	size += size / 2
	if a.address = lib.Xsqlite3_malloc64(tls, uint64(size)); a.address == 0 {
		return errNoMemory
	}
	a.size = size
	return nil
}

func (a *arena) free(tls *libc.TLS) {
	lib.Xsqlite3_free(tls, a.address)
	*a = arena{}
}

// outSize is the room for the results that a call returns through pointers.
const outSize = 32

// cString fills the arena with room for results, followed by text and a NUL.
func (a *arena) cString(tls *libc.TLS, text string) (out, address uintptr, err error) {
	if err := a.reserve(tls, outSize+len(text)+1); err != nil {
		return 0, 0, err
	}
	block := bytesAt(a.address, a.size)
	clear(block[:outSize])
	block[outSize+copy(block[outSize:], text)] = 0
	return a.address, a.address + outSize, nil
}
