package storage

import (
	"context"
	"fmt"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeWriteToAggregate = 166

// Aggregates reads the stored definitions. [Snapshot] and [Writer] both do.
type Aggregates interface {
	// Aggregate returns the definition of an aggregate, or nil if there is none.
	Aggregate(ctx context.Context, name string) (value.Document, error)
	// AggregateNames returns the names of the aggregates, sorted.
	AggregateNames(ctx context.Context) ([]string, error)
}

// Aggregate implements [Aggregates].
func (s *Snapshot) Aggregate(ctx context.Context, name string) (value.Document, error) {
	if s.conn == nil {
		return nil, sqlite.ErrClosed
	}
	learned := s.catalog.unchanged
	if learned != nil && learned.notAggregates[name] {
		return nil, nil
	}
	definition, err := s.catalog.aggregate(ctx, name)
	if learned != nil && definition == nil && err == nil {
		learned.notAggregates[name] = true
	}
	return definition, err
}

// AggregateNames implements [Aggregates].
func (s *Snapshot) AggregateNames(ctx context.Context) ([]string, error) {
	if s.conn == nil {
		return nil, sqlite.ErrClosed
	}
	return s.catalog.aggregateNames(ctx)
}

// Aggregate implements [Aggregates].
func (w *Writer) Aggregate(ctx context.Context, name string) (value.Document, error) {
	if w.err != nil {
		return nil, w.err
	}
	return w.catalog.aggregate(ctx, name)
}

// AggregateNames implements [Aggregates].
func (w *Writer) AggregateNames(ctx context.Context) ([]string, error) {
	if w.err != nil {
		return nil, w.err
	}
	return w.catalog.aggregateNames(ctx)
}

// PutAggregate stores a definition, in place of any of that name. It refuses the name of a
// collection, a table or a view.
func (w *Writer) PutAggregate(ctx context.Context, name string, definition value.Document) error {
	return w.do(func() error { return w.catalog.putAggregate(ctx, name, definition) })
}

// DeleteAggregate forgets a definition, if there is one.
func (w *Writer) DeleteAggregate(ctx context.Context, name string) error {
	if w.err == nil && w.catalog.exists {
		w.err = w.catalog.conn.Exec(ctx, `DELETE FROM _agg2sql_aggregates WHERE name = ?`, texts(name)...)
	}
	return w.err
}

func (c *catalog) aggregate(ctx context.Context, name string) (definition value.Document, err error) {
	if !c.exists {
		return nil, nil
	}
	const query = `SELECT definition FROM _agg2sql_aggregates WHERE name = ?`
	err = sqlite.Each(brief(ctx), c.conn, query, texts(name), func(rows sqlite.Rows) (err error) {
		if definition, err = value.DecodeDocument(value.Document{}, []byte(rows.Cell(0).Text())); err != nil {
			return fmt.Errorf("the definition of the aggregate %q is damaged: %w", name, err)
		}
		return nil
	})
	return definition, err
}

func (c *catalog) aggregateNames(ctx context.Context) (names []string, err error) {
	if !c.exists {
		return nil, nil
	}
	err = sqlite.Each(ctx, c.conn, `SELECT name FROM _agg2sql_aggregates ORDER BY name`, nil, func(rows sqlite.Rows) error {
		names = append(names, strings.Clone(rows.Cell(0).Text()))
		return nil
	})
	return names, err
}

func (c *catalog) putAggregate(ctx context.Context, name string, definition value.Document) error {
	const holder = `SELECT 'collection' FROM (` + listCollections + `) WHERE collection = ?1
UNION ALL SELECT type FROM sqlite_schema WHERE name = ?1 AND type IN ('table', 'view')`
	if err := checkCollectionName(name); err != nil {
		return err
	}
	if err := c.create(ctx); err != nil {
		return err
	}
	kind, err := scalar(ctx, c.conn, holder, texts(name)...)
	if err != nil {
		return err
	}
	if !kind.IsMissing() {
		return fault.New(namespaceExists, "cannot name an aggregate %q: a %s has that name", name, kind.Text())
	}
	return c.conn.Exec(ctx, `INSERT OR REPLACE INTO _agg2sql_aggregates VALUES (?, ?)`,
		value.OfString(name), value.OfBinary(0, definition.AppendBSON(nil)))
}

func (c *catalog) checkNotAggregate(ctx context.Context, name string) error {
	definition, err := c.aggregate(ctx, name)
	if definition != nil {
		return fault.New(codeWriteToAggregate, "cannot write to %q: it is an aggregate, which is read-only", name)
	}
	return err
}
