package storage

import (
	"context"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
)

const mostUnchangedNames = 256

// unchanged is what readers on one connection have learned since anyone last committed.
type unchanged struct {
	dataVersion   int64
	checked       bool // the format version was, and the next two fields are set
	contents      contents
	schemaVersion int64
	tables        map[string]*table.Table
	notAggregates map[string]bool
}

// sinceLastCommit is for a transaction that has begun to read, and will not write.
// It returns nil for a connection that cannot tell.
func (c *connection) sinceLastCommit() *unchanged {
	owned, ok := c.session.(*sqlite.Owned)
	if !ok {
		return nil
	}
	version, ok := owned.DataVersion()
	if !ok {
		return nil
	}
	c.unchanged = c.unchanged.at(int64(version))
	return c.unchanged
}

// at returns u, which may be nil, if it holds at a version, and otherwise starts afresh.
func (u *unchanged) at(version int64) *unchanged {
	if u != nil && u.dataVersion == version && len(u.tables)+len(u.notAggregates) <= mostUnchangedNames {
		return u
	}
	return &unchanged{dataVersion: version, tables: map[string]*table.Table{}, notAggregates: map[string]bool{}}
}

// sinceLastCommit is for a loan that has just begun, and returns nil unless it is a read on
// a connection whose owner yields. The pragma tells only of commits on other connections,
// so any other use of this one forgets all.
func (l *lender) sinceLastCommit(ctx context.Context, c *connection, reads bool) (*unchanged, error) {
	earlier := l.unchanged.Swap(nil)
	if !l.yields || !reads || c.loan.Nested() {
		return nil, nil
	}
	version, err := scalar(ctx, c, "PRAGMA data_version")
	if err != nil {
		return nil, err
	}
	learned := earlier.at(version.Int64())
	l.unchanged.Store(learned)
	return learned, nil
}
