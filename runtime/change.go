package runtime

import (
	"bytes"
	"context"
	"io"
	"strings"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeDollarPrefixedField = 52

// InsertOneResult is the result of [Collection.InsertOne].
type InsertOneResult struct {
	InsertedID any // a bson.ObjectID if it was generated
}

// InsertOne inserts a document, given as text, a struct, a map, a bson.D or a bson.Raw.
// Each call is a durable transaction, so [Collection.InsertMany] is much faster for many.
func (c *Collection) InsertOne(ctx context.Context, document any) (*InsertOneResult, error) {
	doc, err := readDocument(document, "the document")
	if err != nil {
		return nil, err
	}
	result, err := c.InsertMany(ctx, []value.Document{doc})
	if err != nil {
		return nil, err
	}
	return &InsertOneResult{result.InsertedIDs[0]}, nil
}

// UpdateResult is the result of [Collection.ReplaceOne].
type UpdateResult struct {
	MatchedCount  int64
	ModifiedCount int64 // 0 if the replacement is identical to the document
	UpsertedCount int64
	UpsertedID    any // nil unless a document was inserted
}

// ReplaceOption adjusts [Collection.ReplaceOne].
type ReplaceOption struct{ upsert bool }

// WithUpsert says whether to insert the replacement when nothing matches. It then gets the
// _id that the filter asks for by equality, if there is one.
func WithUpsert(upsert bool) ReplaceOption { return ReplaceOption{upsert} }

// ReplaceOne replaces the first document that matches a filter; see [Collection.Find]. The
// document keeps its place and its _id. Another _id is an [*Error] with code 66.
func (c *Collection) ReplaceOne(ctx context.Context, filter, replacement any, options ...ReplaceOption) (*UpdateResult, error) {
	doc, err := readDocument(replacement, "the replacement")
	if err != nil {
		return nil, err
	}
	for _, field := range doc {
		if strings.HasPrefix(field.Name, "$") {
			return nil, fault.New(codeDollarPrefixedField, "a replacement is a whole document, and cannot have the operator %s", field.Name)
		}
	}
	match, err := readDocument(filter, "the filter")
	if err != nil {
		return nil, err
	}
	result := &UpdateResult{}
	err = c.change(ctx, match, true, func(w *storage.Writer, rows []storage.Row, old []value.Document) error {
		if len(rows) == 0 {
			if len(options) == 0 || !options[len(options)-1].upsert {
				return nil
			}
			return c.upsert(ctx, w, soughtID(match), doc, result)
		}
		result.MatchedCount = 1
		kept, err := storage.KeepID(old[0].Get(idField), doc)
		if err != nil || bytes.Equal(kept.AppendBSON(nil), old[0].AppendBSON(nil)) {
			return err
		}
		result.ModifiedCount = 1
		return w.Replace(ctx, c.name, []storage.Replacement{{Row: rows[0], Document: doc}})
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

func (c *Collection) upsert(ctx context.Context, w *storage.Writer, id value.Value, doc value.Document, result *UpdateResult) error {
	doc, err := storage.KeepID(id, doc)
	if err != nil {
		return err
	}
	if err := w.Insert(ctx, c.name, value.StreamOf([]value.Document{doc}), func(inserted value.Value) { id = inserted }); err != nil {
		return err
	}
	result.UpsertedCount = 1
	result.UpsertedID, err = bridge.ToGo(id)
	return err
}

// soughtID returns the value that a valid filter requires _id to equal, or Missing.
func soughtID(filter value.Document) value.Value {
	for _, field := range filter {
		var id value.Value
		switch {
		case field.Name == idField:
			id = soughtValue(field.Value)
		case field.Name == "$and", field.Name == "$or" && len(field.Value.Array()) == 1:
			for _, clause := range field.Value.Array() {
				if id.IsMissing() {
					id = soughtID(clause.Document())
				}
			}
		}
		if !id.IsMissing() {
			return id
		}
	}
	return value.Value{}
}

func soughtValue(condition value.Value) value.Value {
	if condition.Kind() == value.Regex {
		return value.Value{}
	}
	if condition.Kind() != value.Object || len(condition.Document()) == 0 || !strings.HasPrefix(condition.Document()[0].Name, "$") {
		return condition
	}
	if in := condition.Get("$in"); in.Kind() == value.Array && len(in.Array()) == 1 && in.Array()[0].Kind() != value.Regex {
		return in.Array()[0]
	}
	return condition.Get("$eq")
}

// DeleteResult is the result of [Collection.DeleteMany].
type DeleteResult struct{ DeletedCount int64 }

// DeleteMany removes every document that matches a filter; see [Collection.Find].
func (c *Collection) DeleteMany(ctx context.Context, filter any) (*DeleteResult, error) {
	match, err := readDocument(filter, "the filter")
	if err != nil {
		return nil, err
	}
	result := &DeleteResult{}
	err = c.change(ctx, match, false, func(w *storage.Writer, rows []storage.Row, _ []value.Document) error {
		result.DeletedCount = int64(len(rows))
		return w.Delete(ctx, c.name, rows)
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// Drop removes the collection with its documents and indexes. It need not exist.
func (c *Collection) Drop(ctx context.Context) error {
	return c.db.store.Write(ctx, func(w *storage.Writer) error { return w.Drop(ctx, c.name) })
}

// change finds what matches a filter and applies a change to it, in one transaction. It finds
// either the first document whole, or the _id of each.
func (c *Collection) change(
	ctx context.Context, filter value.Document, first bool, apply func(*storage.Writer, []storage.Row, []value.Document) error,
) error {
	last := objectOf("$project", objectOf(idField, value.OfInt(1)))
	if first {
		last = objectOf("$limit", value.OfInt(1))
	}
	j := &job{name: c.name, written: value.OfArray([]value.Value{objectOf("$match", value.OfDocument(filter)), last})}
	if err := j.check(ctx, j.written); err != nil {
		return err
	}
	return c.db.store.Write(ctx, func(w *storage.Writer) error {
		if err := w.CheckWritable(ctx, c.name); err != nil {
			return err
		}
		docs, err := j.collect(ctx, w)
		if err != nil {
			return err
		}
		ids := make([]value.Value, len(docs))
		for i, doc := range docs {
			ids[i] = doc.Get(idField)
		}
		rows, certain, err := w.Locate(ctx, c.name, ids)
		if err == nil && !certain {
			rows, docs, err = j.scanRows(ctx, w, first)
		}
		if err != nil {
			return err
		}
		return apply(w, rows, docs)
	})
}

func (j *job) collect(ctx context.Context, w *storage.Writer) (docs []value.Document, err error) {
	defer j.end()
	err = w.Read(func(snapshot *storage.Snapshot) error {
		if err := j.parse(ctx, snapshot); err != nil {
			return err
		}
		results, err := j.start(ctx, snapshot)
		if err == nil {
			docs, err = results.Collect()
		}
		return err
	})
	return docs, err
}

// scanRows runs the stages on each document alone, for a table in which an _id does not lead to its row.
func (j *job) scanRows(ctx context.Context, w *storage.Writer, first bool) (rows []storage.Row, docs []value.Document, err error) {
	noCollections := func(string, pipeline.Fields) (value.Stream, error) { return value.StreamOf(nil), nil }
	err = w.Each(ctx, j.collection, func(row storage.Row, doc value.Document) error {
		results, err := evaluator.Run(ctx, j.stages, value.StreamOf([]value.Document{doc}), noCollections, evaluator.Memory{})
		if err != nil {
			return err
		}
		found, err := results.Collect()
		if err != nil || len(found) == 0 {
			return err
		}
		if rows, docs = append(rows, row), append(docs, found[0]); first {
			return io.EOF
		}
		return nil
	})
	return rows, docs, err
}
