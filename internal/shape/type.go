// Package shape describes what a field may hold. A description may overstate what is
// there but never understates it, which is what lets plain SQL be exact.
package shape

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Traits are properties of values that their kinds do not tell, and that SQL must know of.
type Traits uint16

// Stored shapes hold these bits, so none may ever be renumbered. A new one needs a new
// format version, since an older shape would deny it.
const (
	NaN           Traits = 1 << iota // a double that is NaN, which SQLite cannot hold
	Infinite                         // an infinite double
	NegativeZero                     // the double -0.0
	OddText                          // a string with NUL or invalid UTF-8, which SQLite's text functions misread
	RepeatedNames                    // an object with two fields of one name
	Unordered                        // objects whose fields do not all follow the order of Fields
	LooseJSON                        // JSON text that another program spelled, so equal values may differ as text
	NarrowLong                       // a long that would fit an int, so that size does not tell the two apart
	WholeDouble                      // a double that may equal an integer, or the other zero
	Negative                         // an int, long, double or date below zero, or -0.0
	LongFraction                     // a double with a fraction, that may need more than 15 digits
)

// Type describes a set of values. The zero Type describes none.
// A Type that has been handed on is immutable; only an [Observer] changes its own.
type Type struct {
	Kinds  value.Kinds
	Traits Traits
	Span   Span    // of the finite numbers and the dates
	Fields []Field // of the objects; one that some object lacks includes Missing
	Rest   *Type   // of all fields that are not listed; nil if there are none
	Item   *Type   // of the arrays' items; nil if all are empty
}

// Field is a named member of the objects that a [Type] describes.
type Field struct {
	Name string
	Type *Type
}

// Of returns a type of scalar kinds, with numbers and dates of any ordinary size.
func Of(kinds ...value.Kind) *Type {
	t := &Type{Kinds: value.SetOf(kinds...)}
	for _, k := range kinds {
		t.Span = t.Span.Union(ordinarySpan(k))
	}
	if t.Kinds.Meets(value.Numbers | value.SetOf(value.Date)) {
		t.Traits |= Negative
	}
	if t.Kinds.Has(value.Long) {
		t.Traits |= NarrowLong
	}
	if t.Kinds.Has(value.Double) {
		t.Traits |= WholeDouble | LongFraction
	}
	return t
}

// ArrayOf returns the type of arrays of item, which may be nil for the empty array.
func ArrayOf(item *Type) *Type {
	if item != nil && item.Kinds == 0 {
		item = nil
	}
	return &Type{Kinds: value.SetOf(value.Array), Item: item}
}

// anything describes every value, at any depth. It is its own Item and Rest, so code
// that descends must stop at [Type.IsAnything].
var anything = func() *Type {
	t := &Type{Kinds: value.AllKinds, Traits: ^Traits(0), Span: Span{High: maxHigh, Low: minLow}}
	t.Rest, t.Item = t, t
	return t
}()

// IsAnything reports whether nothing is known about the objects and arrays of t.
func (t *Type) IsAnything() bool { return t.Item == anything && t.Rest == anything }

// Has reports whether some value may have one of the traits.
func (t *Type) Has(traits Traits) bool { return t.Traits&traits != 0 }

// Field returns the type of a field within the objects of t.
func (t *Type) Field(name string) *Type {
	if i := t.index(name); i >= 0 {
		return t.Fields[i].Type
	}
	if t.Rest != nil {
		return t.Rest.With(value.Missing)
	}
	return Of(value.Missing)
}

func (t *Type) index(name string) int {
	return slices.IndexFunc(t.Fields, func(f Field) bool { return f.Name == name })
}

// Items returns the type of the items within the arrays of t.
func (t *Type) Items() *Type {
	if t.Item == nil {
		return &Type{}
	}
	return t.Item
}

// With returns t with more kinds that have no content: missing or null.
func (t *Type) With(kinds ...value.Kind) *Type {
	added := value.SetOf(kinds...)
	if added.Within(t.Kinds) {
		return t
	}
	wider := *t
	wider.Kinds |= added
	return &wider
}

// Only returns the part of t that has the given kinds.
func (t *Type) Only(kinds value.Kinds) *Type {
	if t.Kinds.Within(kinds) {
		return t
	}
	part := *t
	part.Kinds &= kinds
	if !part.Kinds.Has(value.Double) {
		part.Traits &^= NaN | Infinite | NegativeZero | WholeDouble | LongFraction
	}
	if !part.Kinds.Has(value.Long) {
		part.Traits &^= NarrowLong
	}
	if !part.Kinds.Has(value.String) {
		part.Traits &^= OddText
	}
	if !part.Kinds.Has(value.Object) {
		part.Fields, part.Rest = nil, nil
		part.Traits &^= RepeatedNames | Unordered
	}
	if !part.Kinds.Has(value.Array) {
		part.Item = nil
	}
	return &part
}

// Without returns t less the given kinds.
func (t *Type) Without(kinds value.Kinds) *Type { return t.Only(^kinds) }

// Anywhere reports whether test holds for t or for any type nested in it.
func (t *Type) Anywhere(test func(*Type) bool) bool {
	if t == nil {
		return false
	}
	if holds := test(t); holds || t == anything {
		return holds
	}
	return t.Item.Anywhere(test) || t.Rest.Anywhere(test) ||
		slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Type.Anywhere(test) })
}

// String lists the kinds, for messages: "double or missing, with NaN".
func (t *Type) String() string {
	text := t.Kinds.String()
	for _, note := range []struct {
		trait Traits
		text  string
	}{{NaN, "NaN"}, {Infinite, "infinities"}, {OddText, "NUL or invalid UTF-8"}, {RepeatedNames, "repeated names"}} {
		if t.Has(note.trait) && !t.IsAnything() {
			text += ", with " + note.text
		}
	}
	return text
}
