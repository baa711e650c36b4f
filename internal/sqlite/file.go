package sqlite

import (
	"net/url"
	"path/filepath"
	"strings"

	"modernc.org/libc"
	lib "modernc.org/sqlite/lib"
)

// uriOf escapes a path, so that no part of it is read as an option.
func uriOf(path string, immutable bool) (string, error) {
	if path == Memory || path == Temporary {
		return path, nil
	}
	if strings.IndexByte(path, 0) >= 0 {
		return "", misuse("the path %q holds NUL", path)
	}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	uri := url.URL{Scheme: "file", Path: filepath.ToSlash(absolute)}
	if !strings.HasPrefix(uri.Path, "/") {
		uri.Path = "/" + uri.Path // before a drive letter
	}
	if immutable {
		uri.RawQuery = "immutable=1"
	}
	return uri.String(), nil
}

// IsReadOnlyWAL reports whether the file is in WAL mode and cannot be written. It
// takes no lock and creates no side file.
//
// It reads the header through SQLite's own descriptor, because closing another one
// would drop every POSIX lock that this process holds on the file.
func (c *Owned) IsReadOnlyWAL() bool {
	const versionOffset, walVersion = 19, 2
	out, schema, err := c.scratch.cString(c.tls, "main")
	if err != nil || lib.Xsqlite3_db_readonly(c.tls, c.db, schema) != 1 ||
		lib.Xsqlite3_file_control(c.tls, c.db, schema, lib.SQLITE_FCNTL_FILE_POINTER, out) != lib.SQLITE_OK {
		return false
	}
	file := *at[uintptr](out)
	methods := at[lib.Tsqlite3_file](file).FpMethods
	if methods == 0 {
		return false
	}
	read := reinterpret[func(*libc.TLS, uintptr, uintptr, int32, int64) int32](at[lib.Tsqlite3_io_methods](methods).FxRead)
	return read(c.tls, file, out, 1, versionOffset) == lib.SQLITE_OK && *at[byte](out) == walVersion
}

// DataVersion returns a number that differs after a commit by any connection, this one too.
// It takes notice of the others when a transaction first reads.
func (c *Owned) DataVersion() (version uint32, ok bool) {
	if c.tls == nil {
		return 0, false
	}
	out, name, err := c.scratch.cString(c.tls, "main")
	if err != nil || lib.Xsqlite3_file_control(c.tls, c.db, name, lib.SQLITE_FCNTL_DATA_VERSION, out) != lib.SQLITE_OK {
		return 0, false
	}
	return *at[uint32](out), true
}
