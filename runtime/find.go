package runtime

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
)

// FindOption adjusts [Collection.Find]. Whatever their order, the documents are sorted, then
// skipped, then limited, then projected.
type FindOption struct{ apply func(*finding) error }

type finding struct {
	sort, projection value.Document
	skip, limit      int64
}

// WithSort orders the documents by keys such as `{time: -1}`, given as text or a bson.D.
func WithSort(keys any) FindOption {
	return FindOption{func(f *finding) (err error) {
		f.sort, err = readKeys(keys, "the sort")
		return err
	}}
}

// WithSkip leaves out the first n documents.
func WithSkip(n int64) FindOption {
	return FindOption{func(f *finding) error { f.skip = n; return nil }}
}

// WithLimit returns at most n documents. Zero is no limit.
func WithLimit(n int64) FindOption {
	return FindOption{func(f *finding) error { f.limit = max(n, -n); return nil }}
}

// WithProjection chooses or computes fields, as $project does.
func WithProjection(fields any) FindOption {
	return FindOption{func(f *finding) (err error) {
		f.projection, err = readDocument(fields, "the projection")
		return err
	}}
}

// Find returns the documents that match a filter. A filter is what $match takes, as text, a
// bson.D, a map or a struct. An empty one matches every document, and nil is an error.
func (c *Collection) Find(ctx context.Context, filter any, options ...FindOption) (*Cursor, error) {
	match, err := readDocument(filter, "the filter")
	if err != nil {
		return nil, err
	}
	var f finding
	for _, option := range options {
		if option.apply == nil {
			continue
		}
		if err := option.apply(&f); err != nil {
			return nil, err
		}
	}
	stages := []value.Value{objectOf("$match", value.OfDocument(match))}
	if len(f.sort) > 0 {
		stages = append(stages, objectOf("$sort", value.OfDocument(f.sort)))
	}
	if f.skip != 0 {
		stages = append(stages, objectOf("$skip", value.OfLong(f.skip)))
	}
	if f.limit != 0 {
		stages = append(stages, objectOf("$limit", value.OfLong(f.limit)))
	}
	if len(f.projection) > 0 {
		stages = append(stages, objectOf("$project", value.OfDocument(f.projection)))
	}
	return c.Aggregate(ctx, pipelineOf(stages...))
}

// CountDocuments counts the documents that match a filter; see [Collection.Find].
func (c *Collection) CountDocuments(ctx context.Context, filter any) (int64, error) {
	match, err := readDocument(filter, "the filter")
	if err != nil {
		return 0, err
	}
	cursor, err := c.Aggregate(ctx, pipelineOf(objectOf("$match", value.OfDocument(match)), objectOf("$count", value.OfString("n"))))
	if err != nil {
		return 0, err
	}
	var counts []struct{ N int64 }
	if err := cursor.All(ctx, &counts); err != nil || len(counts) == 0 {
		return 0, err
	}
	return counts[0].N, nil
}

// ListCollectionNames returns the names of the collections, sorted. [DB.ListAggregateNames]
// has those of the aggregates.
func (db *DB) ListCollectionNames(ctx context.Context) ([]string, error) {
	snapshot, err := db.store.Read(ctx)
	if err != nil {
		return nil, err
	}
	names, err := snapshot.Collections(ctx)
	return names, errors.Join(err, snapshot.Close())
}

func objectOf(name string, v value.Value) value.Value {
	return value.OfDocument(value.Document{{Name: name, Value: v}})
}

func pipelineOf(stages ...value.Value) *Pipeline { return &Pipeline{stages: value.OfArray(stages)} }

// readDocument reads text or a Go document. Role names it in an error.
func readDocument(given any, role string) (value.Document, error) {
	text, isText := given.(string)
	if !isText {
		doc, err := bridge.Document(nil, given)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", role, err)
		}
		return doc, nil
	}
	v, err := syntax.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", role, err)
	}
	if v.Kind() != value.Object {
		return nil, fault.New(fault.TypeMismatch, "%s must be an object, found %s", role, v.Describe())
	}
	return v.Document(), nil
}

// readKeys reads a document whose order matters.
func readKeys(given any, role string) (value.Document, error) {
	if v := reflect.Indirect(reflect.ValueOf(given)); v.Kind() == reflect.Map && v.Len() > 1 {
		return nil, fault.New(fault.BadValue, "%s has several keys in a Go map, which has no order; use bson.D", role)
	}
	return readDocument(given, role)
}
