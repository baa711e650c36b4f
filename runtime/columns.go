package runtime

import (
	"fmt"

	"github.com/agg2sql/agg2sql/internal/table"
)

// ColumnType says what a column of the application's own table holds. A cell that does not
// fit is read as it is stored.
type ColumnType string

// The column types. Without [DB.SetColumnType], a declared BOOLEAN, DATE, DATETIME,
// TIMESTAMP or JSON decides, and any other column is [ColumnStored].
const (
	ColumnStored      ColumnType = "stored"  // numbers, strings and binary data, as SQLite has them
	ColumnBool        ColumnType = "bool"    // 0 and 1, or the words true and false
	ColumnDate        ColumnType = "date"    // text, as SQLite and the Go drivers write dates
	ColumnUnixSeconds ColumnType = "seconds" // a date as seconds since the Unix epoch
	ColumnUnixMillis  ColumnType = "millis"  // a date as milliseconds since the Unix epoch
	ColumnJSON        ColumnType = "json"    // JSON text
)

var meanings = map[ColumnType]table.Meaning{
	ColumnStored: table.AsStored, ColumnBool: table.Boolean, ColumnDate: table.DateText,
	ColumnUnixSeconds: table.UnixSeconds, ColumnUnixMillis: table.UnixMillis, ColumnJSON: table.JSON,
}

// SetColumnType states what a column of the application's own table or view holds, where its
// declaration does not. It lasts until Close, and nothing is written to the file.
// If the table lacks the column, a pipeline that reads the table fails.
func (db *DB) SetColumnType(tableName, column string, columnType ColumnType) error {
	meaning, known := meanings[columnType]
	if !known {
		return fmt.Errorf("there is no column type %q; the types are stored, bool, date, seconds, millis and json", columnType)
	}
	db.store.SetMeaning(tableName, column, meaning)
	return nil
}
