package storage

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeNoCollection      = 26
	codeNoIndex           = 27
	codeCannotCreateIndex = 67
	codeInvalidOptions    = 72
	codeIndexNameDiffers  = 85
	codeIndexNameTaken    = 86
	codeIDIndexOption     = 197

	mostIndexKeys = 32
)

// Index is an index as MongoDB describes it. Its JSON is part of the file format.
type Index struct {
	Name   string     `json:"name"`
	Keys   []IndexKey `json:"keys"`
	Unique bool       `json:"unique,omitempty"`
	Number int        `json:"number"` // orders a collection's indexes, and names them in SQLite
}

// IndexKey is one field of an index.
type IndexKey struct {
	Path       string `json:"path"`
	Descending bool   `json:"descending,omitempty"`
}

// Direction is 1 or -1.
func (k IndexKey) Direction() int32 {
	if k.Descending {
		return -1
	}
	return 1
}

func (k IndexKey) steps() []string { return strings.Split(k.Path, ".") }

func idIndex() Index { return Index{Name: "_id_", Keys: []IndexKey{{Path: idField}}} }

// NewIndex validates keys such as {a: 1, "b.c": -1}. An empty name stands for MongoDB's default.
func NewIndex(keys value.Document, name string, unique bool) (Index, error) {
	index := Index{Name: name, Unique: unique}
	if len(keys) == 0 || len(keys) > mostIndexKeys {
		return index, fault.New(codeCannotCreateIndex, "an index takes 1 to %d keys, found %d", mostIndexKeys, len(keys))
	}
	var parts []string
	for i, field := range keys {
		key := IndexKey{Path: field.Name, Descending: value.Equal(field.Value, value.OfInt(-1))}
		switch _, spelled := jsonPath(key.steps()); {
		case field.Value.Kind() == value.String:
			return index, fault.New(fault.NotSupported, "an index of type %s is not supported; give %q the direction 1 or -1",
				field.Value, key.Path)
		case !key.Descending && !value.Equal(field.Value, value.OfInt(1)):
			return index, fault.New(codeCannotCreateIndex, "the direction of %q must be 1 or -1, found %s", key.Path, field.Value)
		case !spelled || strings.Contains("."+key.Path, ".$"):
			return index, fault.New(codeCannotCreateIndex,
				"cannot index %q: no part of a path may be empty, start with $, or hold a quote, a backslash or a control character", key.Path)
		case keys.Index(field.Name) != i:
			return index, fault.New(codeCannotCreateIndex, "the index has the key %q twice", key.Path)
		}
		index.Keys, parts = append(index.Keys, key), append(parts, fmt.Sprintf("%s_%d", key.Path, key.Direction()))
	}
	switch {
	case slices.Equal(index.Keys, idIndex().Keys) && unique:
		return index, fault.New(codeIDIndexOption, "the index on _id is always unique, and takes no such option")
	case slices.Equal(index.Keys, idIndex().Keys):
		return idIndex(), nil
	case name == "":
		index.Name = strings.Join(parts, "_")
	case name == "*" || strings.ToValidUTF8(name, "") != name:
		return index, fault.New(codeCannotCreateIndex, "an index cannot be named %q", name)
	}
	return index, nil
}

// Indexes lists a collection's indexes in order of creation. Whatever is not our collection has none.
func (s *Snapshot) Indexes(ctx context.Context, collection string) ([]Index, error) {
	t, err := s.Table(ctx, collection)
	if t == nil || t.Plain {
		return nil, err
	}
	stored, err := readOurIndexes(ctx, s.conn, t.Name)
	return append([]Index{idIndex()}, stored.indexes...), err
}

// CreateIndex creates an index, and its collection if need be. It does nothing if the same one exists.
func (w *Writer) CreateIndex(ctx context.Context, collection string, index Index) error {
	return w.do(func() error {
		t, err := openTarget(ctx, &w.catalog, collection)
		if err != nil {
			return err
		}
		if err := t.addIndex(ctx, index); err != nil {
			return err
		}
		return t.finish(ctx)
	})
}

func (t *target) addIndex(ctx context.Context, index Index) error {
	for _, other := range append([]Index{idIndex()}, t.indexes...) {
		switch alike := slices.Equal(other.Keys, index.Keys) && other.Unique == index.Unique; {
		case alike && other.Name == index.Name:
			return nil
		case alike:
			return fault.New(codeIndexNameDiffers, "the same index already exists under the name %q", other.Name)
		case other.Name == index.Name:
			return fault.New(codeIndexNameTaken, "an index named %q already exists, with other keys or options", other.Name)
		}
		index.Number = other.Number + 1
	}
	if index.Unique && t.built > 0 {
		if err := t.checkStoredKeys(ctx, index); err != nil {
			return err
		}
	}
	in := newInserter(t)
	for _, key := range index.Keys {
		switch field := key.steps()[0]; {
		case t.table.Position(field) >= 0:
		case in.deservesColumn(field):
			in.addColumn(field)
		default:
			return fault.New(fault.NotSupported, "cannot index %q: the field %q cannot have a column of its own", key.Path, field)
		}
	}
	t.indexes = append(t.indexes, index)
	return nil
}

func (t *target) checkStoredKeys(ctx context.Context, index Index) error {
	docs, err := startScan(ctx, t.conn, t.table, nil)
	if err != nil {
		return err
	}
	return errors.Join(value.Stream(docs.next).Each(index.checkEnforceable), docs.rows.Close())
}

// checkEnforceable refuses a document whose key SQLite would not compare as MongoDB does.
func (index Index) checkEnforceable(doc value.Document) error {
	if !index.Unique {
		return nil
	}
	for _, key := range index.Keys {
		v := value.OfDocument(doc)
		for step := range strings.SplitSeq(key.Path, ".") {
			if v.Kind() == value.Object {
				v = v.Get(step)
			} else if v.Kind() != value.Array {
				v = value.Value{}
			}
		}
		if v.Is(1<<value.Array|1<<value.Undefined) || !v.Is(1<<value.Missing|1<<value.Null) && !isPlain(v) {
			return fault.New(fault.NotSupported, "the unique index %q cannot be enforced where %q meets %s",
				index.Name, key.Path, v.Describe())
		}
	}
	return nil
}

// DropIndex removes the index of that name.
func (w *Writer) DropIndex(ctx context.Context, collection, name string) error {
	found := false
	err := w.onExisting(ctx, collection, func(t *table.Table) error {
		found = true
		if name == idIndex().Name {
			return fault.New(codeInvalidOptions, "the index on _id cannot be dropped")
		}
		stored, err := readOurIndexes(ctx, w.conn, t.Name)
		if err != nil {
			return err
		}
		i := slices.IndexFunc(stored.indexes, func(index Index) bool { return index.Name == name })
		if i < 0 {
			return fault.New(codeNoIndex, "collection %q has no index named %q", collection, name)
		}
		index := stored.indexes[i]
		return execAll(ctx, w.conn, dropIndex(index.sqlName(lookupRole, t.Name)), dropIndex(index.sqlName(uniqueRole, t.Name)))
	})
	if err == nil && !found {
		return fault.New(codeNoCollection, "there is no collection %q", collection)
	}
	return err
}

// fitIndexes makes the SQLite indexes suit the shape, which must cover the rows about to be written.
func (t *target) fitIndexes(ctx context.Context) error {
	for _, index := range t.indexes {
		wanted, err := index.statements(t.table)
		if err != nil {
			return err
		}
		for name, create := range wanted {
			if t.indexSQL[name] == create {
				continue
			}
			if err = execAll(ctx, t.conn, dropIndex(name), create); sqlite.HasCode(err, sqlite.UniqueConstraint) {
				return fault.New(fault.DuplicateKey, "duplicate key: documents of collection %q share a key of the unique index %q",
					t.table.Collection, index.Name)
			} else if err != nil {
				return err
			}
			t.indexSQL[name] = create
		}
	}
	return nil
}
