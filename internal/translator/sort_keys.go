package translator

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// sortKeys returns expressions that order the values of t as MongoDB does, and tie
// exactly when those are equal.
func (b *builder) sortKeys(t term) []*expr {
	if t.fixed != nil {
		return nil
	}
	// SQL puts NULL before numbers and numbers before text, as MongoDB does.
	values := t.Kinds &^ gaps
	ranked := gaps.Within(t.Kinds) || t.Kinds.Has(value.Object) && t.Kinds != objects ||
		!values.Within(numbers|texts) && !slices.ContainsFunc(ranks, values.Within)
	keys := b.keysWithinRank(t, t.Type)
	if ranked {
		keys = append([]*expr{b.rankOf(t, 1, 0)}, keys...)
	}
	return varying(keys)
}

// keysWithinRank orders the values of one rank. Any two terms within a type get lists that match.
func (b *builder) keysWithinRank(t term, within *shape.Type) (keys []*expr) {
	if within.Kinds.Has(value.Array) || !isPlain(within) {
		b.declineType(term{Type: within, name: t.name}, "SQL cannot put such values in order")
		return nil
	}
	if !within.Kinds.Within(objects | gaps) {
		keys = append(keys, b.narrowed(t, ^objects).sql)
	}
	if within.Kinds.Has(value.Object) {
		keys = append(keys, b.objectKeys(t, within)...)
	}
	return keys
}

// objectKeys orders objects, which compare field by field: by rank, by name, and then by value.
func (b *builder) objectKeys(t term, within *shape.Type) (keys []*expr) {
	if within.Has(shape.Unordered|shape.RepeatedNames) || within.Rest != nil {
		b.decline("%s holds objects whose fields differ in order, which SQL cannot put in order", t.name)
		return nil
	}
	if !b.affordType(within) {
		return nil
	}
	members, names := make([]term, len(within.Fields)), make([]string, len(within.Fields))
	for i, f := range within.Fields {
		members[i], names[i] = b.member(t, f.Name), f.Name
	}
	slices.SortFunc(names, strings.Compare)
	// Where a field is missing, the next one that is there takes its turn.
	next := b.integer(-1)
	for i, f := range slices.Backward(within.Fields) {
		turn := b.rankOf(members[i].only(^missingKind), len(names), slices.Index(names, f.Name))
		next = sqlgen.Case(b.isPresent(members[i]), turn, next)
		keys = slices.Concat([]*expr{next}, b.keysWithinRank(members[i], f.Type), keys)
	}
	return keys
}
