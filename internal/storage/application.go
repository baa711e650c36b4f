package storage

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
)

// applicationTables lists the tables and views that are not ours, SQLite's, or the
// workings of a virtual table.
const applicationTables = `SELECT name, type, wr FROM pragma_table_list
WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\' AND name NOT LIKE '\_agg2sql\_%' ESCAPE '\'`

// applications is what is known of the application's own tables.
type applications struct {
	sync.Mutex
	meanings map[string]map[string]table.Meaning // by table and column; each inner map is immutable
	surveys  map[string]applicationSurvey
}

// applicationSurvey holds while its connection has seen no change to the database.
type applicationSurvey struct {
	state databaseState
	table *table.Table
}

type databaseState struct {
	conn                  sqlite.Conn
	schema, data, changes int64
}

// SetMeaning says what a column of an application's table holds, in place of its declared type.
func (s *Store) SetMeaning(tableName, column string, meaning table.Meaning) {
	a := &s.known.applications
	a.Lock()
	defer a.Unlock()
	if a.meanings == nil {
		a.meanings = map[string]map[string]table.Meaning{}
	}
	stated := map[string]table.Meaning{}
	maps.Copy(stated, a.meanings[tableName])
	stated[column] = meaning
	a.meanings[tableName] = stated
	delete(a.surveys, tableName)
}

// applicationNames lists the application's tables and views.
func (c *catalog) applicationNames(ctx context.Context) (names []string, err error) {
	err = sqlite.Each(ctx, c.conn, applicationTables+c.notOurs(), nil, func(rows sqlite.Rows) error {
		names = append(names, textOf(rows, 0))
		return nil
	})
	return names, err
}

func (c *catalog) notOurs() string {
	if !c.exists {
		return ""
	}
	return ` AND NOT (name COLLATE NOCASE IN (SELECT table_name FROM _agg2sql_collections) AND EXISTS (
SELECT 1 FROM pragma_table_info(pragma_table_list.name) AS c WHERE c.name = '` + table.LayoutColumn + `'))`
}

// applicationTable describes a table or view of the application, or returns nil if there is none.
// SQLite does not enforce declared types, so the description comes from reading every row.
func (c *catalog) applicationTable(ctx context.Context, name string) (*table.Table, error) {
	if err := c.checkNotHidden(ctx, name); err != nil {
		return nil, err
	}
	const versions = `SELECT schema_version, data_version, total_changes() FROM pragma_schema_version, pragma_data_version`
	row, err := sqlite.First(ctx, c.conn, versions)
	if err != nil {
		return nil, err
	}
	state, a := databaseState{c.conn, row[0].Int64(), row[1].Int64(), row[2].Int64()}, &c.known.applications
	a.Lock()
	known, stated := a.surveys[name], a.meanings[name]
	a.Unlock()
	if known.table != nil && known.state == state {
		return known.table, nil
	}
	t, isView, err := c.declaredTable(ctx, name, stated)
	if t == nil || err != nil {
		return nil, err
	}
	if err := surveyApplication(ctx, c.conn, t); err != nil {
		return nil, fmt.Errorf("table %q: %w", name, err)
	}
	t = c.known.shared(t)
	a.Lock()
	defer a.Unlock()
	// A view may read the clock, and a write may be rolled back.
	if !isView && !c.writing && maps.Equal(stated, a.meanings[name]) {
		if a.surveys == nil {
			a.surveys = map[string]applicationSurvey{}
		}
		a.surveys[name] = applicationSurvey{state, t}
	}
	return t, nil
}

// declaredTable returns what the schema says of a table or view.
func (c *catalog) declaredTable(ctx context.Context, name string, stated map[string]table.Meaning) (_ *table.Table, isView bool, err error) {
	listed, err := sqlite.First(ctx, c.conn, applicationTables+c.notOurs()+` AND name = ?`, texts(name)...)
	if listed == nil {
		return nil, false, err
	}
	definition, err := readDefinition(ctx, c.conn, name)
	if err != nil {
		return nil, false, err
	}
	t, isView := &table.Table{Collection: name, Name: name, Plain: true}, listed[1].Text() == "view"
	const columns = `SELECT name, type, pk FROM pragma_table_xinfo(?) WHERE hidden <> 1`
	keys := map[int64]string{} // the columns of the primary key, by their place in it
	err = sqlite.Each(ctx, c.conn, columns, texts(name), func(rows sqlite.Rows) error {
		column, declaredType := table.Column{Name: textOf(rows, 0)}, rows.Cell(1).Text()
		var isStated bool
		if column.Meaning, isStated = stated[column.Name]; !isStated {
			column.Meaning = meaningOf(declaredType)
		}
		column.Collated = isView || strings.Contains(fold(definition), "collate")
		column.Declared = isView || affinityOf(declaredType) != textAffinity && affinityOf(declaredType) != noAffinity
		t.Columns = append(t.Columns, column)
		if place := rows.Cell(2).Int64(); place > 0 {
			keys[place] = column.Name
		}
		return nil
	})
	if err != nil {
		return nil, isView, err
	}
	for column := range stated {
		if t.Position(column) < 0 {
			return nil, isView, fault.New(fault.BadValue, "a type was stated for the column %q, which the table %q lacks", column, name)
		}
	}
	if t.Unordered = isView; isView {
		return t, true, nil
	}
	t.Indexes, err = readIndexes(ctx, c.conn, name)
	if withoutRowID := listed[2].Truthy(); withoutRowID {
		for _, place := range slices.Sorted(maps.Keys(keys)) {
			t.Key = append(t.Key, keys[place])
		}
		return t, false, err
	}
	nameRowID(t)
	if len(keys) == 1 && len(t.Indexes) == 0 {
		t.Indexes = []table.Index{{Columns: []string{keys[1]}}} // a lone key with no index is the rowid
	}
	return t, false, err
}

// nameRowID finds a name for the rowid that no column hides.
func nameRowID(t *table.Table) {
	for _, alias := range []string{"rowid", "_rowid_", "oid"} {
		if !slices.ContainsFunc(t.Columns, func(c table.Column) bool { return fold(c.Name) == alias }) {
			t.Key = []string{alias}
			return
		}
	}
	t.Unordered = true
}
