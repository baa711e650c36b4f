package shape

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
)

// These bound a shape however many distinct names the data has.
const (
	maxFields = 256  // listed fields of one object type; the others share Rest
	maxNested = 2048 // listed fields below the top level, in all
	maxDepth  = 24
)

// Observer widens a type to cover the values that it is shown.
type Observer struct {
	root   *Type
	nested int
	exact  bool // keep spans tight
}

// NewObserver starts from a copy of known, which may be nil.
func NewObserver(known *Type) *Observer {
	o := &Observer{root: &Type{}}
	if known != nil {
		o.root = known.clone()
	}
	o.root.Anywhere(func(t *Type) bool {
		if t != o.root {
			o.nested += len(t.Fields)
		}
		return false
	})
	return o
}

// Describing returns the tightest type of one value.
func Describing(v value.Value) *Type {
	o := Observer{root: &Type{}, exact: true}
	o.Observe(v)
	return o.root
}

// Observe widens the type to cover v.
func (o *Observer) Observe(v value.Value) { o.observe(o.root, v, 0) }

// MarkField gives traits to a top-level field that has been observed, and to all within it.
func (o *Observer) MarkField(name string, traits Traits) {
	field := o.root.Rest
	if i := o.root.index(name); i >= 0 {
		field = o.root.Fields[i].Type
	}
	field.Anywhere(func(t *Type) bool {
		if t != anything {
			t.Traits |= traits
		}
		return false
	})
}

// Type returns the type so far. It changes with each later call of Observe.
func (o *Observer) Type() *Type { return o.root }

func (t *Type) clone() *Type {
	if t == nil || t == anything {
		return t
	}
	copied := *t
	copied.Rest, copied.Item, copied.Fields = t.Rest.clone(), t.Item.clone(), slices.Clone(t.Fields)
	for i, field := range t.Fields {
		copied.Fields[i].Type = field.Type.clone()
	}
	return &copied
}

func (o *Observer) observe(t *Type, v value.Value, depth int) {
	if t == anything {
		return
	}
	switch v.Kind() {
	case value.Int, value.Long, value.Double, value.Date:
		o.observeNumber(t, v)
	case value.String:
		if text := v.Text(); strings.IndexByte(text, 0) >= 0 || !utf8.ValidString(text) {
			t.Traits |= OddText
		}
	case value.Array:
		for _, item := range v.Array() {
			if t.Item == nil {
				t.Item = emptyAt(depth + 1)
			}
			o.observe(t.Item, item, depth+1)
		}
	case value.Object:
		o.observeObject(t, v.Document(), depth)
	default:
	}
	t.Kinds |= 1 << v.Kind()
}

func emptyAt(depth int) *Type {
	if depth > maxDepth {
		return anything
	}
	return &Type{}
}

func (o *Observer) observeNumber(t *Type, v value.Value) {
	if f := v.Float64(); v.Kind() == value.Double {
		switch {
		case math.IsNaN(f):
			t.Traits |= NaN
		case math.IsInf(f, 0):
			t.Traits |= Infinite
		case f == 0 && math.Signbit(f):
			t.Traits |= NegativeZero | WholeDouble
		case f == math.Trunc(f):
			t.Traits |= WholeDouble
		case math.Abs(f) >= 1e9 || math.Round(f*1e6)/1e6 != f:
			t.Traits |= LongFraction
		}
	}
	if v.Int64() < 0 || math.Signbit(v.Float64()) {
		t.Traits |= Negative
	}
	if n := v.Int64(); v.Kind() == value.Long && n == int64(int32(n)) {
		t.Traits |= NarrowLong
	}
	if span := t.Span.Union(SpanOf(v)); o.exact {
		t.Span = span
	} else if span != t.Span || t.Span.High == 0 {
		t.Span = span.coarse()
	}
}

// observeObject has a fast path for fields that arrive in the listed order.
func (o *Observer) observeObject(t *Type, doc value.Document, depth int) {
	next := 0
	for i := range doc {
		at := next
		for at < len(t.Fields) && t.Fields[at].Name != doc[i].Name {
			at++
		}
		if at == len(t.Fields) {
			o.observeIrregular(t, doc, depth)
			return
		}
		markMissing(t.Fields[next:at])
		o.observe(t.Fields[at].Type, doc[i].Value, depth+1)
		next = at + 1
	}
	markMissing(t.Fields[next:])
}

func markMissing(fields []Field) {
	for _, field := range fields {
		if field.Type != anything {
			field.Type.Kinds |= 1 << value.Missing
		}
	}
}

// observeIrregular takes an object with new, repeated or reordered fields. It visits
// only the fields that the fast path did not reach, so that nesting stays linear.
func (o *Observer) observeIrregular(t *Type, doc value.Document, depth int) {
	visited := t.orderedPrefix(doc)
	seen := make(map[string]bool, len(doc))
	next, ahead := 0, 0
	for i, field := range doc {
		if seen[field.Name] {
			t.Traits |= RepeatedNames
		}
		seen[field.Name] = true
		at := t.index(field.Name)
		if at < 0 {
			var before int
			ahead, before = t.nextListed(doc, max(ahead, i+1))
			at = o.list(t, field.Name, max(next, before), depth)
		}
		if at < 0 {
			o.observe(t.Rest, field.Value, depth+1)
			continue
		}
		if at < next {
			t.Traits |= Unordered
		}
		next = max(next, at+1)
		if i >= visited {
			o.observe(t.Fields[at].Type, field.Value, depth+1)
		}
	}
	for i, field := range t.Fields {
		if !seen[field.Name] {
			markMissing(t.Fields[i : i+1])
		}
	}
}

// orderedPrefix counts the leading fields of doc that are listed, in the listed order.
func (t *Type) orderedPrefix(doc value.Document) int {
	next := 0
	for i, field := range doc {
		at := t.index(field.Name)
		if at < next {
			return i
		}
		next = at + 1
	}
	return len(doc)
}

// nextListed finds the first listed field in doc[from:], which a new field should precede. It
// returns its place in doc, where the next search may start, and its place in the list.
func (t *Type) nextListed(doc value.Document, from int) (inDoc, inList int) {
	for ; from < len(doc) && t.Rest == nil; from++ {
		if at := t.index(doc[from].Name); at >= 0 {
			return from, at
		}
	}
	return from, len(t.Fields)
}

// list adds a field and returns its position, or -1 if it belongs to Rest. Once there
// is a Rest no field is listed, because earlier values of that name may be in it.
func (o *Observer) list(t *Type, name string, at, depth int) int {
	if t.Rest == nil && (len(t.Fields) >= maxFields || depth > 0 && o.nested >= maxNested) {
		t.Rest = emptyAt(depth + 1)
		t.Traits |= Unordered
	}
	if t.Rest != nil {
		return -1
	}
	if depth > 0 {
		o.nested++
	}
	t.Fields = slices.Insert(t.Fields, at, Field{strings.Clone(name), emptyAt(depth + 1)})
	if t.Kinds.Has(value.Object) {
		markMissing(t.Fields[at : at+1])
	}
	return at
}
