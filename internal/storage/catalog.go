package storage

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// formatVersion is the newest file format that this code reads, and the one that it writes.
const formatVersion = 1

// Stamps have a table of their own so that a trigger rewrites a few bytes, not a shape.
var createCatalog = []string{
	`CREATE TABLE _agg2sql_format (version INTEGER NOT NULL)`,
	fmt.Sprintf(`INSERT INTO _agg2sql_format VALUES (%d)`, formatVersion),
	`CREATE TABLE _agg2sql_collections (collection TEXT PRIMARY KEY, table_name TEXT NOT NULL, ` +
		`definition TEXT NOT NULL, description TEXT NOT NULL, shape TEXT NOT NULL)`,
	`CREATE TABLE _agg2sql_stamps (collection TEXT PRIMARY KEY, stamp INTEGER NOT NULL, foreign_writes INTEGER NOT NULL) WITHOUT ROWID`,
	`CREATE TABLE _agg2sql_aggregates (name TEXT PRIMARY KEY, definition BLOB NOT NULL) WITHOUT ROWID`,
}

const listCollections = `SELECT collection FROM _agg2sql_collections
WHERE EXISTS (SELECT 1 FROM pragma_table_info(table_name) WHERE name = '` + table.LayoutColumn + `') ORDER BY collection`

// catalog reads and writes the descriptions of collections within one transaction.
type catalog struct {
	contents
	conn          sqlite.Conn
	known         *descriptions
	schemaVersion int64      // when the transaction began
	writing       bool       // so that the schema may have changed since
	unchanged     *unchanged // nil unless the transaction only reads
}

// create makes the catalog's tables, if the file has none yet.
func (c *catalog) create(ctx context.Context) error {
	if c.exists {
		return nil
	}
	c.exists = true
	return execAll(ctx, c.conn, createCatalog...)
}

// record is a collection's row in the catalog.
type record struct {
	tableName   string
	definition  string // the table's CREATE statement when we last wrote it
	description string // a storedDescription
	shape       string
}

type storedDescription struct {
	Columns   []storedColumn `json:"columns"`
	Order     []int          `json:"order"`
	Overflows bool           `json:"overflows,omitempty"`
	Reordered bool           `json:"reordered,omitempty"`
	ScanOnly  bool           `json:"scanOnly,omitempty"`
}

type storedColumn struct {
	Name     string `json:"name"`
	Declared bool   `json:"declared,omitempty"`
}

func recordOf(t *table.Table, definition string) (record, error) {
	stored := storedDescription{Order: t.Order, Overflows: t.Overflows, Reordered: t.Reordered, ScanOnly: t.ScanOnly}
	for _, column := range t.Columns {
		stored.Columns = append(stored.Columns, storedColumn{column.Name, column.Declared})
	}
	description, err := json.Marshal(stored)
	if err != nil {
		return record{}, err
	}
	types, err := t.Shape.Marshal()
	return record{t.Name, definition, string(description), types}, err
}

func (r record) table(collection string) (*table.Table, error) {
	var stored storedDescription
	if err := json.Unmarshal([]byte(r.description), &stored); err != nil {
		return nil, err
	}
	if len(stored.Columns) == 0 || len(stored.Order) != len(stored.Columns) || !isPermutation(stored.Order) {
		return nil, fmt.Errorf("the order %v does not fit %d columns", stored.Order, len(stored.Columns))
	}
	types, err := shape.Unmarshal(r.shape)
	t := &table.Table{
		Collection: collection, Name: r.tableName, Shape: types,
		Order: stored.Order, Overflows: stored.Overflows, Reordered: stored.Reordered, ScanOnly: stored.ScanOnly,
	}
	for _, column := range stored.Columns {
		t.Columns = append(t.Columns, table.Column{Name: column.Name, Declared: column.Declared})
	}
	return t, err
}

func isPermutation(order []int) bool {
	for i, position := range slices.Sorted(slices.Values(order)) {
		if position != i {
			return false
		}
	}
	return true
}

func (c *catalog) readRecord(ctx context.Context, collection string) (r record, found bool, err error) {
	row, err := sqlite.First(ctx, c.conn,
		`SELECT table_name, definition, description, shape FROM _agg2sql_collections WHERE collection = ?`, value.OfString(collection))
	if row == nil {
		return record{}, false, err
	}
	return record{row[0].Text(), row[1].Text(), row[2].Text(), row[3].Text()}, true, err
}

func (c *catalog) writeRecord(ctx context.Context, collection string, r record) error {
	return c.conn.Exec(ctx, `INSERT OR REPLACE INTO _agg2sql_collections VALUES (?, ?, ?, ?, ?)`,
		texts(collection, r.tableName, r.definition, r.description, r.shape)...)
}

// stamp tells whether what was learned of a collection still holds.
type stamp struct {
	token         int64 // random, so that not even a rollback brings one back; new whenever the description may be
	foreignWrites int64 // the rows that triggers have counted and that we did not write
	found         bool
}

func (c *catalog) readStamp(ctx context.Context, collection string) (stamp, error) {
	const query = `SELECT stamp, foreign_writes FROM _agg2sql_stamps WHERE collection = ?`
	rows, err := c.conn.Query(brief(ctx), query, value.OfString(collection))
	if err != nil {
		return stamp{}, err
	}
	if !rows.Next() {
		return stamp{}, rows.Err()
	}
	s := stamp{rows.Cell(0).Int64(), rows.Cell(1).Int64(), true}
	return s, rows.Close()
}

func (c *catalog) writeStamp(ctx context.Context, collection string, s stamp) error {
	return c.conn.Exec(ctx, `INSERT OR REPLACE INTO _agg2sql_stamps VALUES (?, ?, ?)`,
		value.OfString(collection), value.OfLong(s.token), value.OfLong(s.foreignWrites))
}

func texts(all ...string) []value.Value {
	values := make([]value.Value, len(all))
	for i, text := range all {
		values[i] = value.OfString(text)
	}
	return values
}
