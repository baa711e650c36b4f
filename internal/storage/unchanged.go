package storage

import (
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
)

const mostUnchangedNames = 256

// unchanged is what readers on one connection have learned since anyone last committed.
type unchanged struct {
	dataVersion   uint32
	formatChecked bool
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
	if u := c.unchanged; u == nil || u.dataVersion != version || len(u.tables)+len(u.notAggregates) > mostUnchangedNames {
		c.unchanged = &unchanged{dataVersion: version, tables: map[string]*table.Table{}, notAggregates: map[string]bool{}}
	}
	return c.unchanged
}
