package storage

import (
	"context"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/sqlite"
)

// contents is what a transaction must know of a database before it looks at any table.
type contents struct {
	exists       bool // the catalog does
	utf16        bool // so that SQL would compare and measure other bytes than BSON has
	hasTemporary bool // the application has made temporary tables on this connection
}

const readContents = `SELECT EXISTS (SELECT 1 FROM sqlite_schema WHERE name = '_agg2sql_format'),
CAST('a' AS BLOB) <> x'61', EXISTS (SELECT 1 FROM sqlite_temp_schema)`

// begin starts a transaction, and reads at once, which fixes what it sees.
func (s *Store) begin(ctx context.Context, c *connection, write bool) (_ catalog, err error) {
	begun := catalog{conn: c, known: &s.known, writing: write}
	switch {
	case c.loan != nil:
		if begun.known, err = s.beginLoan(ctx, c, write); err == nil {
			begun.unchanged, err = s.lender.sinceLastCommit(ctx, c, !write)
		}
	case write:
		err = c.Exec(ctx, "BEGIN IMMEDIATE")
	default:
		err = c.Exec(ctx, "BEGIN")
	}
	if err != nil {
		return catalog{}, err
	}
	if learned := begun.unchanged; learned != nil && learned.checked {
		begun.contents, begun.schemaVersion = learned.contents, learned.schemaVersion
		return begun, nil
	}
	if begun.schemaVersion, err = schemaVersionOf(ctx, c); err != nil {
		return catalog{}, err
	}
	ctx = brief(ctx)
	if begun.contents, err = c.contentsAt(ctx, begun.schemaVersion); err != nil {
		return catalog{}, err
	}
	if !write && c.loan == nil {
		begun.unchanged = c.sinceLastCommit()
	}
	learned := begun.unchanged
	if begun.exists && (learned == nil || !learned.checked) {
		if err = checkFormat(ctx, c, s.path); err == nil && learned != nil {
			learned.checked, learned.contents, learned.schemaVersion = true, begun.contents, begun.schemaVersion
		}
	}
	return begun, err
}

func (c *connection) contentsAt(ctx context.Context, schemaVersion int64) (contents, error) {
	if c.contents == nil || c.contentsVersion != schemaVersion {
		row, err := sqlite.First(ctx, c, readContents)
		if err != nil {
			return contents{}, err
		}
		c.contents, c.contentsVersion = &contents{row[0].Truthy(), row[1].Truthy(), row[2].Truthy()}, schemaVersion
	}
	return *c.contents, nil
}

// brief is for a lookup within a transaction, which cannot wait. A driver starts a goroutine
// for every statement that can be cancelled.
func brief(ctx context.Context) context.Context {
	if ctx.Done() == nil || ctx.Err() != nil {
		return ctx
	}
	return context.WithoutCancel(ctx)
}

func schemaVersionOf(ctx context.Context, conn sqlite.Conn) (int64, error) {
	version, err := scalar(ctx, conn, "PRAGMA schema_version")
	return version.Int64(), err
}

func checkFormat(ctx context.Context, conn sqlite.Conn, path string) error {
	version, err := scalar(ctx, conn, "SELECT version FROM _agg2sql_format")
	switch n := version.Int64(); {
	case err != nil:
		return err
	case n > formatVersion:
		return fmt.Errorf("%s has format version %d, but this agg2sql reads only up to version %d; upgrade agg2sql", path, n, formatVersion)
	case n < 1:
		return fmt.Errorf("%s is damaged: _agg2sql_format holds no format version", path)
	}
	return nil
}
