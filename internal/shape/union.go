package shape

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Union returns a type that describes the values of both. Either may be nil.
func Union(a, b *Type) *Type {
	switch {
	case a == nil || a == b:
		return b
	case b == nil:
		return a
	case a.IsAnything() || b.IsAnything():
		return anything
	}
	union := &Type{
		Kinds:  a.Kinds | b.Kinds,
		Traits: a.Traits | b.Traits,
		Span:   a.Span.Union(b.Span),
		Rest:   Union(a.Rest, b.Rest),
		Item:   Union(a.Item, b.Item),
	}
	switch {
	case !a.Kinds.Has(value.Object):
		union.Fields = b.Fields
	case !b.Kinds.Has(value.Object):
		union.Fields = a.Fields
	default:
		union.mergeFields(a, b)
	}
	return union
}

// mergeFields lists the fields of a and b in an order that both follow, if there is one.
func (t *Type) mergeFields(a, b *Type) {
	for _, field := range a.Fields {
		t.Fields = append(t.Fields, Field{field.Name, Union(field.Type, b.Field(field.Name))})
	}
	before := len(t.Fields)
	for _, field := range slices.Backward(b.Fields) {
		switch at := t.index(field.Name); {
		case at < 0:
			t.Fields = slices.Insert(t.Fields, before, Field{field.Name, Union(field.Type, a.Field(field.Name))})
		case at >= before:
			t.Traits |= Unordered
		default:
			before = at
		}
	}
}
