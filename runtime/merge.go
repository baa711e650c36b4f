package runtime

import (
	"cmp"
	"context"
	"slices"

	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

const (
	idField = "_id"

	codeMergeNotMatched   = 13113
	codeMergeKeyUndefined = 51132
	codeMergeKeyNotUnique = 51183
	codeMergeKeyArray     = 51185
)

// checkMergeKey requires an index that keeps the target's documents apart by the key.
func checkMergeKey(ctx context.Context, snapshot *storage.Snapshot, step *pipeline.Merge) error {
	var fields []string
	for _, path := range step.On {
		fields = append(fields, path.String())
	}
	if slices.Sort(fields); slices.Equal(fields, []string{idField}) {
		return nil
	}
	t, err := snapshot.Table(ctx, step.Into)
	if err != nil || t != nil && slices.ContainsFunc(t.Indexes, func(index table.Index) bool {
		return index.Unique && !index.Partial && slices.Equal(fields, slices.Sorted(slices.Values(index.Columns)))
	}) {
		return err
	}
	return fault.New(codeMergeKeyNotUnique, `"on" needs a unique index of %q on exactly the fields %q`, step.Into, fields)
}

// merger applies documents, in order, to those of the target that they can match.
type merger struct {
	step   *pipeline.Merge
	update func(existing, doc value.Document) (value.Document, error) // nil without a pipeline
	room   int64                                                      // the bytes by which the targets may yet grow

	byKey   map[string]*mergeTarget // nil for a key that is wanted but has no document
	targets []*mergeTarget
	key     []byte
}

// mergeTarget is a document that the collection has, or will have.
type mergeTarget struct {
	doc             value.Document
	row             storage.Row
	stored, changed bool
}

// merge applies documents in batches that fit the memory budget.
func (j *job) merge(ctx context.Context, w *storage.Writer, step *pipeline.Merge, docs value.Stream) (err error) {
	var update func(existing, doc value.Document) (value.Document, error)
	if step.WhenMatched == pipeline.MergeByPipeline {
		if update, err = evaluator.Updater(ctx, step, evaluator.Memory{Budget: j.budget}); err != nil {
			return err
		}
	}
	var batch []value.Document
	var size int64
	flush := func() (err error) {
		for len(batch) > 0 && err == nil {
			m := &merger{step: step, update: update, room: j.stageBudget(), byKey: make(map[string]*mergeTarget, len(batch))}
			batch, err = m.merge(ctx, w, batch)
		}
		batch, size = nil, 0
		return err
	}
	err = docs.Each(func(doc value.Document) error {
		const targetSize = 128 // a mergeTarget and its place in the map
		if batch, size = append(batch, doc.Clone()), size+doc.Size()+targetSize; size < j.stageBudget() {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// merge reads the target once, and keeps only the documents whose keys are among those of docs.
// It returns the documents that it has had no room for.
func (m *merger) merge(ctx context.Context, w *storage.Writer, docs []value.Document) (rest []value.Document, err error) {
	for i := range docs {
		if docs[i], err = m.want(docs[i]); err != nil {
			return nil, err
		}
	}
	if err := w.Each(ctx, m.step.Into, m.consider); err != nil {
		return nil, err
	}
	for rest = docs; len(rest) > 0 && m.room > 0; rest = rest[1:] {
		if err := cmp.Or(ctx.Err(), m.apply(rest[0])); err != nil {
			return nil, err
		}
	}
	return rest, m.save(ctx, w)
}

// keyOf returns bytes that last until the next call.
func (m *merger) keyOf(doc value.Document) []byte {
	m.key = m.key[:0]
	for _, path := range m.step.On {
		m.key = value.AppendKey(m.key, doc.Lookup(path).OrNull())
	}
	return m.key
}

// want notes a document's key, and returns the document with an _id if the key needs one.
func (m *merger) want(doc value.Document) (value.Document, error) {
	for _, path := range m.step.On {
		switch v := doc.Lookup(path); {
		case v.Kind() == value.Array:
			return nil, fault.New(codeMergeKeyArray, `the field %q of "on" cannot be an array, found %s`, path, v)
		case v.Kind() == value.Undefined:
			return nil, fault.New(codeMergeKeyUndefined, `the field %q of "on" cannot be undefined`, path)
		case v.IsMissing() && path.String() == idField:
			doc = withNewID(doc)
		}
	}
	m.byKey[string(m.keyOf(doc))] = nil
	return doc, nil
}

func (m *merger) consider(row storage.Row, doc value.Document) error {
	if found, wanted := m.byKey[string(m.keyOf(doc))]; wanted && found == nil {
		m.add(&mergeTarget{doc: doc.Clone(), row: row, stored: true})
	}
	return nil
}

func (m *merger) add(target *mergeTarget) {
	m.byKey[string(m.keyOf(target.doc))], m.targets = target, append(m.targets, target)
}

func (m *merger) apply(doc value.Document) error {
	key := string(m.keyOf(doc))
	target := m.byKey[key]
	if target == nil {
		return m.applyUnmatched(doc)
	}
	updated, err := m.updated(target.doc, doc)
	if err != nil || m.step.WhenMatched == pipeline.MergeKeepExisting {
		return err
	}
	m.room -= updated.Size() - target.doc.Size()
	if target.doc, err = storage.KeepID(target.doc.Get(idField), updated); err != nil {
		return err
	}
	target.changed = true
	if now := m.keyOf(target.doc); string(now) != key {
		m.byKey[key], m.byKey[string(now)] = nil, target
	}
	return nil
}

func (m *merger) applyUnmatched(doc value.Document) error {
	if m.update != nil {
		if _, err := m.update(nil, doc); err != nil {
			return err
		}
	}
	switch m.step.WhenNotMatched {
	case pipeline.MergeFail:
		return fault.New(codeMergeNotMatched, "no document of %q matches %s", m.step.Into, m.describeKey(doc))
	case pipeline.MergeInsert:
		if doc.Index(idField) < 0 {
			doc = withNewID(doc)
		}
		m.add(&mergeTarget{doc: doc})
	default:
	}
	return nil
}

func withNewID(doc value.Document) value.Document {
	return slices.Insert(doc, 0, value.Field{Name: idField, Value: value.OfObjectID(bson.NewObjectID())})
}

func (m *merger) updated(existing, doc value.Document) (value.Document, error) {
	switch m.step.WhenMatched {
	case pipeline.MergeFail:
		return nil, fault.New(fault.DuplicateKey, "duplicate key: collection %q already has a document with %s", m.step.Into, m.describeKey(doc))
	case pipeline.MergeByPipeline:
		return m.update(existing, doc)
	case pipeline.MergeFields:
		merged := existing.Clone()
		for _, field := range doc {
			merged = merged.Set(field.Name, field.Value)
		}
		return merged, nil
	default:
		return doc, nil
	}
}

func (m *merger) describeKey(doc value.Document) value.Value {
	var key value.Document
	for _, path := range m.step.On {
		key = key.Set(path.String(), doc.Lookup(path).OrNull())
	}
	return value.OfDocument(key)
}

func (m *merger) save(ctx context.Context, w *storage.Writer) error {
	var replacements []storage.Replacement
	var added []value.Document
	for _, target := range m.targets {
		if !target.stored {
			added = append(added, target.doc)
		} else if target.changed {
			replacements = append(replacements, storage.Replacement{Row: target.row, Document: target.doc})
		}
	}
	if err := w.Replace(ctx, m.step.Into, replacements); err != nil || added == nil {
		return err
	}
	return w.Insert(ctx, m.step.Into, value.StreamOf(added), nil)
}
