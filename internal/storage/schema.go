package storage

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
)

// schema is what SQLite says of a table.
type schema struct {
	name       string
	definition string
	columns    []schemaColumn
	indexes    []table.Index
	ours       ourIndexes
	triggers   []string
}

type schemaColumn struct {
	name         string
	declaredType string
	generated    bool
}

func readSchema(ctx context.Context, conn sqlite.Conn, name string) (s schema, err error) {
	s.name = name
	if s.definition, err = readDefinition(ctx, conn, name); err != nil || s.definition == "" {
		return s, err
	}
	err = sqlite.Each(ctx, conn, `SELECT name, type, hidden FROM pragma_table_xinfo(?)`, texts(name), func(rows sqlite.Rows) error {
		s.columns = append(s.columns, schemaColumn{textOf(rows, 0), textOf(rows, 1), rows.Cell(2).Truthy()})
		return nil
	})
	if err != nil {
		return s, err
	}
	const triggers = `SELECT name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE`
	err = sqlite.Each(ctx, conn, triggers, texts(name), func(rows sqlite.Rows) error {
		s.triggers = append(s.triggers, textOf(rows, 0))
		return nil
	})
	if err != nil {
		return s, err
	}
	if s.indexes, err = readIndexes(ctx, conn, name); err != nil {
		return s, err
	}
	s.ours, err = readOurIndexes(ctx, conn, name)
	s.describeUnique()
	return s, err
}

func readDefinition(ctx context.Context, conn sqlite.Conn, name string) (string, error) {
	sql, err := scalar(ctx, conn, `SELECT sql FROM sqlite_schema WHERE type = 'table' AND name = ? COLLATE NOCASE`, texts(name)...)
	return sql.Text(), err
}

func readIndexes(ctx context.Context, conn sqlite.Conn, name string) (indexes []table.Index, err error) {
	const keys = `SELECT i.name, i.partial, k.seqno, k.name, k.cid >= 0 AND k.coll = 'BINARY' COLLATE NOCASE, i."unique"
FROM pragma_index_list(?) AS i, pragma_index_xinfo(i.name) AS k WHERE k.key ORDER BY i.name, k.seqno`
	err = sqlite.Each(ctx, conn, keys, texts(name), func(rows sqlite.Rows) error {
		place := int(rows.Cell(2).Int64())
		if place == 0 {
			indexes = append(indexes, table.Index{Name: textOf(rows, 0), Partial: rows.Cell(1).Truthy(), Unique: rows.Cell(5).Truthy()})
		}
		if index := &indexes[len(indexes)-1]; place == len(index.Columns) && rows.Cell(4).Truthy() {
			index.Columns = append(index.Columns, textOf(rows, 3))
		} else {
			index.Unique = false
		}
		return nil
	})
	return indexes, err
}

func textOf(rows sqlite.Rows, i int) string { return strings.Clone(rows.Cell(i).Text()) }

func (s *schema) column(name string) *schemaColumn {
	for i := range s.columns {
		if fold(s.columns[i].name) == fold(name) {
			return &s.columns[i]
		}
	}
	return nil
}

// isOurs is false when another program has dropped the table, or put its own in its place.
func (s *schema) isOurs() bool { return s.column(table.LayoutColumn) != nil }

// The statements that our triggers watch.
const (
	onInsert = "INSERT"
	onUpdate = "UPDATE"
	onDelete = "DELETE"
)

var allEvents = []string{onInsert, onUpdate, onDelete}

func (s *schema) hasOurTriggers() bool {
	return !slices.ContainsFunc(allEvents, func(event string) bool { return !slices.Contains(s.triggers, triggerName(s.name, event)) })
}

func (s *schema) hasOtherTriggers() bool {
	return slices.ContainsFunc(s.triggers, func(name string) bool { return !strings.HasPrefix(name, ourPrefix) })
}

func (s *schema) hasIDIndex() bool {
	return slices.ContainsFunc(s.indexes, func(index table.Index) bool { return index.Name == idIndexName(s.name) })
}

func triggerName(tableName, event string) string { return ourPrefix + fold(event) + "_" + tableName }

func idIndexName(tableName string) string { return ourPrefix + "id_" + tableName }

func createTable(t *table.Table) string {
	return "CREATE TABLE " + sqlite.QuoteName(t.Name) + " (" + columnList(t.Columns) + ")"
}

func columnList(columns []table.Column) string {
	var list strings.Builder
	for _, column := range columns {
		list.WriteString(sqlite.QuoteName(column.Name) + ", ")
	}
	return list.String() + table.LayoutColumn + ", " + table.OverflowColumn
}

// addColumn spells out the default, so that the table's definition changes if
// another program drops the column and adds it again.
func addColumn(t *table.Table, column table.Column) string {
	return "ALTER TABLE " + sqlite.QuoteName(t.Name) + " ADD COLUMN " + sqlite.QuoteName(column.Name) + " DEFAULT NULL"
}

// createIDIndex makes _id unique. The second key keeps apart values that differ only in
// their tag, such as 1, true and Date(1), and is the same for all tags of numbers.
// The name may still be in use on a table that another program has renamed.
func createIDIndex(t *table.Table) []string {
	name := sqlite.QuoteName(idIndexName(t.Name))
	return []string{
		"DROP INDEX IF EXISTS " + name,
		fmt.Sprintf(`CREATE UNIQUE INDEX %s ON %s (%s, ifnull(instr('rbtoamx', substr(%s, 1, 1)), 0))`,
			name, sqlite.QuoteName(t.Name), idField, table.LayoutColumn),
	}
}

func dropTrigger(t *table.Table, event string) string {
	return "DROP TRIGGER IF EXISTS " + sqlite.QuoteName(triggerName(t.Name, event))
}

// createTrigger counts the writes that may make the stored shape understate. A DELETE
// cannot, but a survey made after it would be wrong for a snapshot taken before.
func createTrigger(t *table.Table, event string) string {
	change := "stamp = random()"
	if event != onDelete {
		change += ", foreign_writes = foreign_writes + 1"
	}
	return fmt.Sprintf(`CREATE TRIGGER %s AFTER %s ON %s BEGIN
  UPDATE _agg2sql_stamps SET %s WHERE collection = '%s';
END`, sqlite.QuoteName(triggerName(t.Name, event)), event, sqlite.QuoteName(t.Name), change, strings.ReplaceAll(t.Collection, "'", "''"))
}
