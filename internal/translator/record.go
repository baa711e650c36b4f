package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// record is a document, or an object in one, as a term for each field. It is immutable.
type record struct {
	fields []field
	places []place

	row       *storedRow  // the row that it was read from, if any
	whole     *term       // the JSON that it was read from, while it is unchanged
	rest      *shape.Type // of the fields that are not listed, when it is open
	open      bool        // it may have more fields than those listed
	unordered bool        // its original fields may come in another order than their places
}

// Reasons for declining a record that is open or unordered.
const (
	unlistedField   = "SQL cannot find %q among so many field names"
	unlistedFields  = "SQL cannot list the fields of these documents, which have too many names"
	unorderedFields = "SQL cannot keep the order of fields, which differs from one document to the next"
)

type field struct {
	name string
	term
	unreadable error // why SQL cannot use it; its term then has only a type
}

// place is where a field may come. It comes at the first of its places that applies,
// since a field that is set keeps its place only if it was there before.
type place struct {
	name     string
	when     presence
	original bool
}

// presence is a condition that a field was there. The zero presence always holds.
type presence struct {
	letter    *letter // which is cheaper to carry than a condition on it
	condition *expr
}

// storedRow is what a table has of a document besides its fields.
type storedRow struct {
	table            *table.Table
	layout, overflow *expr
	cells            []*expr // by column, while the document is unchanged
}

func (b *builder) holds(p presence) *expr {
	if p.letter != nil {
		return b.letterIsPresent(p.letter)
	}
	return orTrue(p.condition)
}

func (r *record) index(name string) int {
	return slices.IndexFunc(r.fields, func(f field) bool { return f.name == name })
}

// field returns a field's term, which is missing if there is no such field.
func (b *builder) field(r *record, name string) term {
	if !b.afford(searchWork(len(r.fields))) {
		return null()
	}
	switch i := r.index(name); {
	case i >= 0 && r.fields[i].unreadable != nil:
		return b.declineWith(r.fields[i].unreadable)
	case i >= 0:
		return r.fields[i].term
	case r.whole != nil:
		return b.member(*r.whole, name)
	case r.open && r.row != nil && r.row.table.Position(name) < 0 && r.rest != nil:
		return b.readAt(&jsonPlace{r.row.overflow, []sqlfn.Step{keyStep(name)}}, r.rest.With(value.Missing), name)
	case r.open:
		return b.decline(unlistedField, name)
	}
	return missing().named(name)
}

// changed returns a copy to edit.
func (r *record) changed() *record {
	edited := *r
	edited.fields, edited.places, edited.whole = slices.Clone(r.fields), slices.Clone(r.places), nil
	if r.row != nil {
		row := *r.row
		edited.row, row.cells = &row, nil
	}
	return &edited
}

// keeping returns the record with only some of its listed fields.
func (r *record) keeping(keep func(name string) bool) *record {
	kept := r.changed()
	kept.fields = slices.DeleteFunc(kept.fields, func(f field) bool { return !keep(f.name) })
	kept.places = slices.DeleteFunc(kept.places, func(p place) bool { return !keep(p.name) })
	return kept
}

// without returns the record less a field.
func (r *record) without(name string) *record {
	rest := r.keeping(func(other string) bool { return other != name })
	if r.open {
		// It stays listed, so that it is not looked for among the others.
		rest.fields = append(rest.fields, field{name: name, term: missing()})
	}
	return rest
}

// with returns the record with a field set, in its place if it has one and else last.
func (b *builder) with(r *record, name string, t term) *record {
	if !b.afford(len(r.fields) + len(r.places)) {
		return r
	}
	if t.Kinds.Within(missingKind) || !b.fitsBudget(t) {
		return r.without(name)
	}
	r, t = r.changed(), t.named(name)
	i := r.index(name)
	if i < 0 {
		r.fields, r.places = append(r.fields, field{name: name, term: t}), append(r.places, place{name: name})
		return r
	}
	old := r.fields[i]
	r.fields[i] = field{name: name, term: t}
	if !old.Kinds.Has(value.Missing) {
		return r
	}
	// A field that is last anyway needs no second place.
	end := place{name: name}
	if last := len(r.places) - 1; last >= 0 && r.places[last].name == name && (!r.unordered || !r.places[last].original) {
		end.original, r.places = r.places[last].original, r.places[:last]
	}
	if old.unreadable != nil {
		b.declineWith(old.unreadable)
		return r
	}
	for k, p := range r.places {
		switch {
		case p.name != name:
		case p.when == presence{} && old.letter != nil:
			r.places[k].when.letter = old.letter
		default:
			r.places[k].when = presence{condition: sqlgen.And(b.holds(p.when), b.isPresent(old.term))}
		}
	}
	r.places = append(r.places, end)
	return r
}

// replacing returns the record with a new value for a field, which is missing wherever the old one was.
func (r *record) replacing(name string, t term) *record {
	if t.Kinds.Within(missingKind) {
		return r.without(name)
	}
	r = r.changed()
	if i := r.index(name); i >= 0 { // a declined stage goes on with null for fields that are not there
		r.fields[i] = field{name: name, term: t.named(name)}
	}
	return r
}

// isUnordered reports whether the places do not tell the order of the fields.
func (r *record) isUnordered() bool {
	first := slices.IndexFunc(r.places, func(p place) bool { return p.original })
	return r.unordered && first >= 0 && first+1 < len(r.places) && r.places[first+1].original
}

// asTerm returns the record as an object.
func (r *record) asTerm() term {
	if r.whole != nil {
		return term{Type: r.whole.Type, record: r}
	}
	t := &shape.Type{Kinds: objects, Rest: r.rest}
	if r.isUnordered() || r.open {
		t.Traits |= shape.Unordered
	}
	for _, p := range r.places {
		if slices.ContainsFunc(t.Fields, func(f shape.Field) bool { return f.Name == p.name }) {
			t.Traits |= shape.Unordered
			continue
		}
		memberType := r.fields[r.index(p.name)].Type
		t.Fields = append(t.Fields, shape.Field{Name: p.name, Type: memberType})
		t.Traits |= holding(t, memberType).Traits
	}
	return term{Type: t, record: r}
}

// recordOfType lists the fields of an object type. One that cannot be read declines
// only when it is used.
func (b *builder) recordOfType(t *shape.Type, read func(name string) term) *record {
	r := &record{rest: t.Rest, open: t.Rest != nil || t.Has(shape.RepeatedNames), unordered: t.Has(shape.Unordered)}
	if !b.afford(len(t.Fields) * (nodeWork + searchWork(len(t.Fields)))) {
		return r
	}
	for _, member := range t.Fields {
		f := field{name: member.Name}
		if f.unreadable = b.attempt(func() { f.term = read(member.Name) }); f.unreadable != nil {
			f.term = term{Type: member.Type, name: member.Name}
		}
		r.fields, r.places = append(r.fields, f), append(r.places, place{name: member.Name, original: true})
	}
	return r
}

// expanded returns the fields of t, all of which are missing where it is no object.
func (b *builder) expanded(t term) *record {
	if t.record != nil {
		return t.record
	}
	r := b.recordOfType(t.Only(objects), func(name string) term { return b.member(t, name) })
	if t.Kinds == objects {
		r.whole = &t
	}
	return r
}
