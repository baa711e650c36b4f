package storage

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// entry is what the catalog and the schema say of a collection. It is immutable.
type entry struct {
	schemaVersion int64
	stamp         stamp
	record        record
	schema        schema
	table         *table.Table // if it is Reconciled, its shape may yet understate the rows
	surveyed      *table.Table // for readers; nil until one asks
}

// descriptions remembers the latest entry of each collection.
type descriptions struct {
	entries sync.Map // of *entry
	tables  sync.Map // of the *table.Table that readers were last given

	applications applications
}

// shared returns the table that readers already have, if it says the same as t.
func (d *descriptions) shared(t *table.Table) *table.Table {
	found, _ := d.tables.LoadOrStore(t.Collection, t)
	if earlier, _ := found.(*table.Table); reflect.DeepEqual(earlier, t) {
		return earlier
	}
	d.tables.Store(t.Collection, t)
	return t
}

// table returns a description whose shape covers the rows, or nil if there is no such collection.
func (c *catalog) table(ctx context.Context, collection string) (*table.Table, error) {
	e, err := c.entry(ctx, collection)
	if e == nil {
		return nil, err
	}
	if e.surveyed != nil {
		return e.surveyed, nil
	}
	t := e.table
	if t.Reconciled {
		if t, err = survey(ctx, c.conn, t); err != nil {
			return nil, err
		}
	}
	complete := *e
	complete.surveyed = c.known.shared(t)
	c.remember(&complete)
	return complete.surveyed, nil
}

// entry returns nil if there is no such collection.
func (c *catalog) entry(ctx context.Context, collection string) (_ *entry, err error) {
	if !c.exists {
		return nil, nil
	}
	schemaVersion := c.schemaVersion
	if c.writing {
		if schemaVersion, err = schemaVersionOf(ctx, c.conn); err != nil {
			return nil, err
		}
	}
	stamp, err := c.readStamp(ctx, collection)
	if err != nil {
		return nil, err
	}
	found, _ := c.known.entries.Load(collection)
	if e, ok := found.(*entry); ok && e.stamp == stamp && e.schemaVersion == schemaVersion {
		if err := c.checkNotHidden(ctx, e.record.tableName); err != nil {
			return nil, err
		}
		return e, nil
	}
	e := &entry{schemaVersion: schemaVersion, stamp: stamp}
	var listed bool
	if e.record, listed, err = c.readRecord(ctx, collection); !listed || err != nil {
		return nil, err
	}
	if err := c.checkNotHidden(ctx, e.record.tableName); err != nil {
		return nil, err
	}
	if e.schema, err = readSchema(ctx, c.conn, e.record.tableName); err != nil || !e.schema.isOurs() {
		return nil, err
	}
	if e.table, err = e.record.table(collection); err != nil {
		return nil, fmt.Errorf("the catalog's description of collection %q is damaged: %w", collection, err)
	}
	e.table.Indexes = e.schema.indexes
	if err := e.noteForeignChanges(); err != nil {
		return nil, fmt.Errorf("collection %q: %w", collection, err)
	}
	c.remember(e)
	return e, nil
}

// remember skips an entry that could change unnoticed, or whose schema may yet be rolled back.
func (c *catalog) remember(e *entry) {
	if e.isWatched() && e.schemaVersion == c.schemaVersion {
		c.known.entries.Store(e.table.Collection, e)
	}
}

func (e *entry) isWatched() bool { return e.stamp.found && e.schema.hasOurTriggers() }

func (e *entry) noteForeignChanges() error {
	t := e.table
	altered := e.schema.definition != e.record.definition
	if t.Reconciled = altered || e.stamp.foreignWrites != 0 || !e.isWatched(); !t.Reconciled {
		return nil
	}
	for i, column := range t.Columns {
		t.Columns[i].Usual = byte(usualTag(t.Shape.Field(column.Name).Kinds))
	}
	if altered {
		return adoptColumns(t, &e.schema)
	}
	return nil
}

// usualTag returns the tag that another program most likely means in a column that
// has held these kinds, or 0.
func usualTag(kinds value.Kinds) cell.Tag {
	kinds &^= value.SetOf(value.Missing, value.Null)
	if kinds.Len() == 1 || kinds == value.SetOf(value.Object, value.Array) {
		if tag := cell.TagOf(kinds.First()); tag != cell.Other {
			return tag
		}
	}
	return 0
}

// adoptColumns brings t in line with a table that another program has altered.
func adoptColumns(t *table.Table, s *schema) error {
	collates := strings.Contains(fold(s.definition), "collate")
	for i, column := range t.Columns {
		actual := s.column(column.Name)
		if actual == nil || actual.generated {
			return fmt.Errorf("another program dropped or renamed the column %q; rename it back, or run: ALTER TABLE %s ADD COLUMN %s",
				column.Name, sqlite.QuoteName(t.Name), sqlite.QuoteName(column.Name))
		}
		t.Columns[i].Declared = column.Declared || collates || actual.declaredType != ""
	}
	for _, actual := range s.columns {
		switch name := fold(actual.name); {
		case name == "rowid":
			return fmt.Errorf("another program added the column %q, which hides the order of the rows; rename it", actual.name)
		case actual.generated, name == table.LayoutColumn, name == table.OverflowColumn:
		case !slices.ContainsFunc(t.Columns, func(c table.Column) bool { return fold(c.Name) == name }):
			t.Order = append(t.Order, len(t.Columns))
			t.Columns = append(t.Columns, table.Column{Name: actual.name, Declared: true})
		}
	}
	return nil
}

// alignOrder makes the usual order follow the shape, with the columns that it does not
// list last. A shape never moves a field, so rows already written keep their order.
func alignOrder(t *table.Table) {
	ranks := make(map[string]int, len(t.Shape.Fields))
	for i, field := range t.Shape.Fields {
		ranks[field.Name] = i - len(t.Shape.Fields)
	}
	slices.SortStableFunc(t.Order, func(a, b int) int { return ranks[t.Columns[a].Name] - ranks[t.Columns[b].Name] })
}

// editable returns a copy of t whose columns and order may be changed.
func editable(t *table.Table) *table.Table {
	copied := *t
	copied.Columns, copied.Order = slices.Clone(t.Columns), slices.Clone(t.Order)
	return &copied
}
