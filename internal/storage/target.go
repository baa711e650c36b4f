package storage

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
)

// Up to this many rows, letting a trigger run costs less than dropping it
// and creating it again, which makes every connection reload the schema.
const mostTriggeredRows = 100

// target is a collection that is being written. It keeps the table, its triggers and
// the catalog in step with the description, which the writer changes.
type target struct {
	catalog  *catalog
	conn     sqlite.Conn
	before   *entry // nearly empty for a new collection
	table    *table.Table
	observer *shape.Observer // of table.Shape
	indexes  []Index
	indexSQL map[string]string // what created them, by name in SQLite

	built     int      // how many of the columns exist in SQLite
	unwatched []string // the events whose trigger is absent until finish
	counted   int64    // the part of the stamp's foreign writes that the description covers
}

func openTarget(ctx context.Context, c *catalog, collection string) (_ *target, err error) {
	if err := checkCollectionName(collection); err != nil {
		return nil, err
	}
	if err := c.create(ctx); err != nil {
		return nil, err
	}
	t := &target{catalog: c, conn: c.conn, indexSQL: map[string]string{}}
	if t.before, err = c.entry(ctx, collection); err != nil {
		return nil, err
	}
	if t.before == nil {
		err = t.startNew(ctx, collection)
	} else {
		err = t.resume(ctx)
	}
	if err != nil {
		return nil, err
	}
	t.observer = shape.NewObserver(t.table.Shape)
	t.table.Shape = t.observer.Type()
	return t, nil
}

func (t *target) startNew(ctx context.Context, collection string) error {
	if err := t.catalog.checkUnclaimed(ctx, collection); err != nil {
		return err
	}
	name, err := t.catalog.freeTableName(ctx, collection)
	if err != nil {
		return err
	}
	// A table that another program dropped leaves its stamp behind.
	stale, err := t.catalog.readStamp(ctx, collection)
	t.before, t.counted = &entry{}, stale.foreignWrites
	t.table = &table.Table{Collection: collection, Name: name, Columns: []table.Column{{Name: idField}}, Order: []int{0}}
	if err != nil {
		return err
	}
	return t.unwatch(ctx, allEvents...)
}

func (t *target) resume(ctx context.Context) (err error) {
	t.table, t.built, t.counted = editable(t.before.table), len(t.before.table.Columns), t.before.stamp.foreignWrites
	t.indexes = slices.Clone(t.before.schema.ours.indexes)
	maps.Copy(t.indexSQL, t.before.schema.ours.sql)
	watched := t.before.isWatched()
	if !watched {
		if err := t.unwatch(ctx, allEvents...); err != nil {
			return err
		}
	}
	if t.table.Reconciled {
		var updated int64
		if t.table, updated, err = heal(ctx, t.conn, t.table); err != nil {
			return err
		}
		if watched {
			t.counted += updated
		}
	}
	if t.before.schema.hasIDIndex() {
		return nil
	}
	return execAll(ctx, t.conn, createIDIndex(t.table)...)
}

func (t *target) unwatch(ctx context.Context, events ...string) error {
	t.unwatched = events
	for _, event := range events {
		if err := t.conn.Exec(ctx, dropTrigger(t.table, event)); err != nil {
			return err
		}
	}
	return nil
}

// build creates the table, or the columns that it lacks, and fits the indexes to it.
func (t *target) build(ctx context.Context) error {
	var statements []string
	if t.built == 0 {
		statements = append([]string{createTable(t.table)}, createIDIndex(t.table)...)
	} else {
		for _, column := range t.table.Columns[t.built:] {
			statements = append(statements, addColumn(t.table, column))
		}
	}
	t.built = len(t.table.Columns)
	if err := execAll(ctx, t.conn, statements...); err != nil {
		return err
	}
	return t.fitIndexes(ctx)
}

// expect prepares the table for rows that we are about to insert or update.
func (t *target) expect(ctx context.Context, event string, rows int) error {
	if err := t.build(ctx); err != nil || t.unwatched != nil {
		return err
	}
	// The application's triggers may write this table too, and that must be counted.
	if t.counted+int64(rows) > mostTriggeredRows && !t.before.schema.hasOtherTriggers() {
		return t.unwatch(ctx, event)
	}
	t.counted += int64(rows)
	return nil
}

// finish records the description, and leaves the table watched.
func (t *target) finish(ctx context.Context) error {
	if err := t.build(ctx); err != nil {
		return err
	}
	for _, event := range t.unwatched {
		if err := t.conn.Exec(ctx, createTrigger(t.table, event)); err != nil {
			return err
		}
	}
	changed, err := t.saveRecord(ctx)
	if err != nil {
		return err
	}
	now, err := t.catalog.readStamp(ctx, t.table.Collection)
	if err != nil {
		return err
	}
	now.token, now.foreignWrites = t.before.stamp.token, now.foreignWrites-t.counted
	if changed || now.foreignWrites != 0 || t.before.table.Reconciled {
		now.token = rand.Int64()
	}
	return t.catalog.writeStamp(ctx, t.table.Collection, now)
}

func (t *target) saveRecord(ctx context.Context) (changed bool, err error) {
	definition, err := readDefinition(ctx, t.conn, t.table.Name)
	if err != nil {
		return false, err
	}
	r, err := recordOf(t.table, definition)
	if err != nil || r == t.before.record {
		return false, err
	}
	return true, t.catalog.writeRecord(ctx, t.table.Collection, r)
}
