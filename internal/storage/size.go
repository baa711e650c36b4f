package storage

import "context"

// Bytes returns the size of the database, or 0 if it cannot be read.
func (s *Snapshot) Bytes(ctx context.Context) int64 {
	if s.conn == nil {
		return 0
	}
	pages, _ := scalar(ctx, s.conn, "PRAGMA page_count")
	size, _ := scalar(ctx, s.conn, "PRAGMA page_size")
	return pages.Int64() * size.Int64()
}
