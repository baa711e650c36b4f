// Package bridge converts between the Go values that callers hold and the documents and
// pipelines that the engines use.
package bridge

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// Document appends the fields of a struct, map, bson.D or bson.Raw to into.
func Document(into value.Document, x any) (value.Document, error) {
	switch x := x.(type) {
	case bson.Raw:
		return value.DecodeDocument(into, x)
	case []byte:
		return value.DecodeDocument(into, x)
	case value.Document:
		return append(into, x...), nil
	}
	if v := reflect.ValueOf(x); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, errors.New("expected a document, found nil")
	}
	if err := checkData(x); err != nil {
		return nil, err
	}
	raw, err := bson.Marshal(x)
	if err != nil {
		return nil, fmt.Errorf("cannot use %T as a document: %w", x, err)
	}
	return value.DecodeDocument(into, raw)
}

// Value converts anything that the BSON package can marshal.
func Value(x any) (value.Value, error) {
	if err := checkData(x); err != nil {
		return value.Value{}, err
	}
	return value.FromGo(x)
}

// Decoder stores documents in Go values. What it stores shares nothing with a later result.
type Decoder struct {
	free                []byte // empty, with room for the next results
	blockSize, lastSize int
}

// Decode stores doc in what target points to, as [bson.Unmarshal] does.
func (d *Decoder) Decode(doc value.Document, target any) error {
	switch target := target.(type) {
	case *value.Document:
		*target = append((*target)[:0], doc...)
		return nil
	case *bson.Raw:
		if target != nil {
			*target = d.Raw(doc)
			return nil
		}
	case *bson.D:
		if target != nil {
			var err error
			*target, err = ordered(doc)
			return err
		}
	}
	return bson.Unmarshal(d.Raw(doc), target)
}

// Raw returns the BSON encoding of doc. Small ones share an allocation of a few kilobytes,
// which is never written again.
func (d *Decoder) Raw(doc value.Document) bson.Raw {
	const largestBlock = 8 << 10
	if cap(d.free) < 2*d.lastSize {
		d.blockSize = min(2*d.blockSize+2*d.lastSize, largestBlock)
		d.free = make([]byte, 0, max(d.blockSize, d.lastSize))
	}
	raw := doc.AppendBSON(d.free)
	d.free, d.lastSize = raw[len(raw):], len(raw)
	return raw[:len(raw):len(raw)]
}

func ordered(doc value.Document) (fields bson.D, err error) {
	fields = make(bson.D, len(doc))
	for i, field := range doc {
		fields[i].Key = field.Name
		if fields[i].Value, err = ToGo(field.Value); err != nil {
			return nil, err
		}
	}
	return fields, nil
}

// ToGo returns what the BSON package decodes v to inside a bson.D.
func ToGo(v value.Value) (x any, err error) {
	switch v.Kind() {
	case value.Missing, value.Null:
		return nil, nil
	case value.Int:
		return int32(v.Int64()), nil
	case value.Long:
		return v.Int64(), nil
	case value.Double:
		return v.Float64(), nil
	case value.String:
		return v.Text(), nil
	case value.Bool:
		return v.Bool(), nil
	case value.Date:
		return bson.DateTime(v.Int64()), nil
	case value.ObjectID:
		return v.ObjectID(), nil
	case value.Object:
		return ordered(v.Document())
	case value.Array:
		items := make(bson.A, len(v.Array()))
		for i := 0; i < len(items) && err == nil; i++ {
			items[i], err = ToGo(v.Array()[i])
		}
		return items, err
	}
	var rare any
	err = v.Raw().Unmarshal(&rare)
	return rare, err
}
