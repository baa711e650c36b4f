package storage

import (
	"context"
	"crypto/sha256"
	"errors"
	"math"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	idField        = "_id"
	invalidIDField = 53
)

// idOf returns a document's _id, or Missing.
func idOf(doc value.Document) (id value.Value, err error) {
	for i := range doc {
		if doc[i].Name != idField {
			continue
		}
		if !id.IsMissing() {
			return id, fault.New(fault.BadValue, "a document may have one _id, but this has %s and %s", id, doc[i].Value)
		}
		id = doc[i].Value
	}
	if id.Is(1<<value.Array | 1<<value.Regex | 1<<value.Undefined) {
		return id, fault.New(invalidIDField, "_id cannot be an array, a regex or undefined, but found %s", id.Describe())
	}
	return id, nil
}

func duplicateID(collection string, id value.Value) error {
	return fault.New(fault.DuplicateKey, "duplicate key: collection %q already has a document with _id %s", collection, id)
}

// An _id is plain if SQLite finds it equal to every other plain one that MongoDB does.
// While all are plain, the unique index finds every duplicate.

const (
	// disguisable kinds may equal a value that is not plain.
	disguisable = value.Numbers | 1<<value.String | 1<<value.Symbol | 1<<value.Object | 1<<value.Null
	// neverPlain kinds equal values that are stored in quite another way.
	neverPlain value.Kinds = 1<<value.Decimal | 1<<value.Symbol
)

func isPlain(id value.Value) bool {
	switch id.Kind() {
	case value.Null: // a unique index allows many NULLs
		return false
	case value.Object:
		return hasOneSpelling(id)
	default:
		return !id.Is(neverPlain) && !id.IsNaN()
	}
}

// hasOneSpelling is isPlain inside JSON, which is compared as text.
func hasOneSpelling(v value.Value) bool {
	switch v.Kind() {
	case value.Long:
		return v.Int64() != int64(int32(v.Int64()))
	case value.Double:
		return !v.IsNaN() && (v.IsInf() || v.Float64() != math.Trunc(v.Float64()))
	case value.Object:
		return !slices.ContainsFunc(v.Document(), func(field value.Field) bool { return !hasOneSpelling(field.Value) })
	case value.Array:
		return !slices.ContainsFunc(v.Array(), func(item value.Value) bool { return !hasOneSpelling(item) })
	default:
		return !v.Is(neverPlain)
	}
}

// allPlain reports whether ids of this type are plain or null, which equals no plain id.
func allPlain(ids *shape.Type) bool {
	return !ids.Anywhere(func(t *shape.Type) bool {
		return t.Kinds.Meets(neverPlain) || t.Has(shape.NaN|shape.LooseJSON) || t != ids && t.Has(shape.NarrowLong|shape.WholeDouble)
	})
}

// idChecker finds the duplicates that the unique index cannot.
type idChecker struct {
	batch    *batch
	allPlain bool
	digests  map[[16]byte]struct{} // of the disguisable ids; nil until needed
	key      []byte
}

func newIDChecker(b *batch) idChecker {
	return idChecker{batch: b, allPlain: allPlain(b.target.table.Shape.Field(idField))}
}

func (c *idChecker) check(ctx context.Context, id value.Value) error {
	if !id.Is(disguisable) || c.allPlain && isPlain(id) {
		return nil
	}
	if c.digests == nil {
		if err := c.load(ctx); err != nil {
			return err
		}
	}
	if !c.add(id) {
		return duplicateID(c.batch.target.table.Collection, id)
	}
	return nil
}

func (c *idChecker) load(ctx context.Context) error {
	c.allPlain, c.digests = false, map[[16]byte]struct{}{}
	t := c.batch.target
	if err := c.batch.flush(ctx); err != nil || t.built == 0 {
		return err
	}
	ids, err := startScan(ctx, t.conn, t.table, []string{idField})
	if err != nil {
		return err
	}
	err = value.Stream(ids.next).Each(func(doc value.Document) error {
		if id := doc.Get(idField); id.Is(disguisable) {
			c.add(id)
		}
		return nil
	})
	return errors.Join(err, ids.rows.Close())
}

// add reports whether the id is new.
func (c *idChecker) add(id value.Value) bool {
	c.key = value.AppendKey(c.key[:0], id)
	digest, before := sha256.Sum256(c.key), len(c.digests)
	c.digests[[16]byte(digest[:16])] = struct{}{}
	return len(c.digests) > before
}
