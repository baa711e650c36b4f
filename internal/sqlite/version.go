package sqlite

import lib "modernc.org/sqlite/lib"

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
