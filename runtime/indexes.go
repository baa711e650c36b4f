package runtime

import (
	"context"
	"errors"

	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// IndexView creates, lists and drops the indexes of a collection.
type IndexView struct{ collection *Collection }

// Indexes returns the collection's indexes.
func (c *Collection) Indexes() IndexView { return IndexView{c} }

// IndexModel describes an index to create.
type IndexModel struct {
	// Keys gives each path the direction 1 or -1, as text such as `{city: 1, "at.day": -1}` or a bson.D.
	Keys any
	// Name defaults to MongoDB's, such as "city_1_at.day_-1".
	Name string
	// Unique refuses a second document with the same keys, with code 11000. A key that it cannot
	// compare as MongoDB does, such as an array or a decimal, is refused with code 115.
	Unique bool
}

// CreateOne creates an index, and the collection if need be, and returns the index's name.
// It does nothing if the same index exists.
func (v IndexView) CreateOne(ctx context.Context, model IndexModel) (string, error) {
	keys, err := readKeys(model.Keys, "the index")
	if err != nil {
		return "", err
	}
	index, err := storage.NewIndex(keys, model.Name, model.Unique)
	if err != nil {
		return "", err
	}
	err = v.collection.db.store.Write(ctx, func(w *storage.Writer) error {
		if err := w.CheckWritable(ctx, v.collection.name); err != nil {
			return err
		}
		return w.CreateIndex(ctx, v.collection.name, index)
	})
	if err != nil {
		return "", err
	}
	return index.Name, nil
}

// List returns a document such as {v: 2, key: {sku: 1}, name: "sku_1", unique: true} for each
// index, starting with "_id_". Indexes that were created with plain SQL are not listed.
func (v IndexView) List(ctx context.Context) (*Cursor, error) {
	db := v.collection.db
	snapshot, err := db.store.Read(ctx)
	if err != nil {
		return nil, err
	}
	indexes, err := snapshot.Indexes(ctx, v.collection.name)
	if err = errors.Join(err, snapshot.Close()); err != nil {
		return nil, err
	}
	var docs []value.Value
	for _, index := range indexes {
		var keys value.Document
		for _, key := range index.Keys {
			keys = keys.Set(key.Path, value.OfInt(key.Direction()))
		}
		doc := value.Document{}.Set("v", value.OfInt(2)).Set("key", value.OfDocument(keys)).Set("name", value.OfString(index.Name))
		if index.Unique {
			doc = doc.Set("unique", value.OfBool(true))
		}
		docs = append(docs, value.OfDocument(doc))
	}
	return db.Aggregate(ctx, pipelineOf(objectOf("$documents", objectOf("$literal", value.OfArray(docs)))), WithEngine(EngineGo))
}

// DropOne removes the index of that name. If there is none, it is an [*Error] with code 27.
func (v IndexView) DropOne(ctx context.Context, name string) error {
	return v.collection.db.store.Write(ctx, func(w *storage.Writer) error { return w.DropIndex(ctx, v.collection.name, name) })
}
