package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// only returns t for use where it is known to have one of the kinds. JSON functions
// need [builder.narrowed] instead, since SQL may compute them before the test.
func (t term) only(kinds value.Kinds) term {
	switch {
	case t.Kinds.Within(kinds):
		return t
	case !t.Kinds.Meets(kinds):
		return unreached()
	}
	t.Type = t.Only(kinds)
	return t.settled()
}

// unreached is the term of a branch that no row takes. It has no kinds.
func unreached() term { return term{Type: &shape.Type{}, sql: sqlgen.Null} }

// narrowed returns t where it has one of the kinds, and null elsewhere.
func (b *builder) narrowed(t term, kinds value.Kinds) term {
	if t.Kinds.Within(kinds) {
		return t
	}
	part := term{Type: t.Only(kinds &^ gaps).With(value.Null), name: t.name, widened: t.widened}
	if t.Kinds.Meets(kinds &^ gaps) {
		part.sql = sqlgen.Case(b.among(t, kinds), t.sql, sqlgen.Null)
		if needsTag(part.Type) {
			part.tag = b.tagOf(t)
		}
	}
	return part.settled()
}

// orNull returns t with null in place of missing.
func (b *builder) orNull(t term) term {
	if !t.Kinds.Has(value.Missing) {
		return t
	}
	t.Type = t.Without(missingKind).With(value.Null)
	return b.unlettered(t).settled()
}

// unlettered returns t with no letter, for a term that will part from its stored row.
func (b *builder) unlettered(t term) term {
	if t.letter == nil {
		return t
	}
	t.tag, t.present = b.tagOf(t), b.isPresent(t)
	t.letter = nil
	return t.settled()
}

// choose returns one term where a condition holds, and another elsewhere.
func (b *builder) choose(condition *expr, then, otherwise term) term {
	switch condition {
	case sqlgen.True:
		return then
	case sqlgen.False, sqlgen.Null:
		return otherwise
	}
	return b.blend([]term{then, otherwise}, func(parts []*expr) *expr { return sqlgen.Case(condition, parts[0], parts[1]) })
}

// blend returns a term that is one of several. Given the same part of each, pick
// returns that part of the right one.
func (b *builder) blend(terms []term, pick func(parts []*expr) *expr) term {
	terms = slices.Clone(terms)
	result := term{widened: true}
	for i := range terms {
		terms[i] = b.solid(terms[i])
		if result.Type = shape.Union(result.Type, terms[i].Type); !b.affordType(result.Type) {
			return null()
		}
		result.widened = result.widened && !terms[i].hasOwnLongs()
	}
	picked := func(part func(term) *expr) *expr {
		parts := make([]*expr, len(terms))
		for i, t := range terms {
			parts[i] = part(t)
		}
		return pick(parts)
	}
	result.sql = picked(func(t term) *expr { return t.sql })
	if needsTag(result.Type) {
		result.tag = picked(b.tagOf)
	}
	if gaps.Within(result.Kinds) {
		result.present = sqlgen.Truth(picked(b.isPresent))
	}
	return result.settled()
}

// hasOwnLongs reports whether t may be a long for another reason than overflow.
func (t term) hasOwnLongs() bool {
	return t.Kinds.Has(value.Long) && (!t.widened || !t.Kinds.Has(value.Int))
}

// fetched returns t as it is in some other row, which fetch reads each part from. Where
// there may be no such row, fetch gives NULL and the result has the kind otherwise.
func (b *builder) fetched(t term, fetch func(part *expr) *expr, otherwise ...value.Kind) term {
	t = b.solid(t)
	result := term{Type: t.With(otherwise...), sql: fetch(t.sql), name: t.name, widened: t.widened}
	if needsTag(result.Type) {
		result.tag = fetch(b.tagOf(t))
	}
	if gaps.Within(result.Kinds) {
		noRow := truth(!slices.Contains(otherwise, value.Missing))
		result.present = sqlgen.Coalesce(fetch(sqlgen.Truth(b.isPresent(t))), noRow)
	}
	return result.settled()
}

// firstValue returns the first of two terms, or the second where that is null or missing.
func (b *builder) firstValue(first, second term) term {
	if !first.Kinds.Meets(gaps) {
		return first
	}
	result := b.choose(b.is(first, gaps), second, first.only(^gaps))
	if !first.Kinds.Within(gaps) {
		result.sql = sqlgen.Coalesce(first.sql, b.solid(second).sql)
	}
	return result.settled()
}
