package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// lookup translates an equality. With an $unwind of its result next, it takes both stages.
func (b *builder) lookup(in scope, step *pipeline.Lookup, unwind *pipeline.Unwind) (out scope, taken int) {
	if step.Local == nil || len(step.Stages) > 0 || len(step.Let) > 0 {
		b.decline("SQL has it only for localField and foreignField, with no pipeline")
		return in, 1
	}
	if len(step.As) > 1 && b.field(in.doc, step.As[0]).Anywhere(hasArrays) {
		b.decline("SQL cannot put the result within a field that holds arrays")
	}
	foreign := b.dropsRows(b.subPipeline(step.From, step.Input))
	local, key := b.joinKey(in.doc, step.Local), b.joinKey(foreign.doc, step.Foreign)
	if key.Kinds.Has(value.Array) {
		b.declineType(key, "SQL cannot join on the items of arrays in the other collection")
	}
	// Where nothing matches, a plain join would skip the errors of earlier stages.
	if unwind != nil && slices.Equal(unwind.Path, step.As) && unwind.IndexPath == nil && !local.Kinds.Has(value.Array) && len(b.raised) == 0 {
		b.suggestJoinIndex(foreign, local, key)
		return b.join(in, foreign, b.equalKeys(local, key), step.As, unwind.Preserve), 2
	}
	query := in.selection()
	var matches term
	if b.isIndexed(foreign, key, shape.Union(local.Type, key.Type)) {
		each := &items{source: foreign.from, filter: b.matchesLocal(local, key), position: foreign.order[0].Expr, order: foreign.order}
		matches = b.collect(each, foreign.doc.asTerm())
	} else {
		matches = b.groupedMatches(query, foreign, local, key)
	}
	in.doc = b.withPath(in.doc, step.As, matches)
	return b.emit(query, in), 1
}

func hasArrays(t *shape.Type) bool { return t.Kinds.Has(value.Array) }

// joinKey reads a path, at which a missing value joins as null does.
func (b *builder) joinKey(doc *record, path pipeline.FieldPath) term {
	t := doc.asTerm()
	for _, name := range path {
		if t.Kinds.Has(value.Array) {
			return b.declineType(t, "SQL cannot join on a field within arrays")
		}
		t = b.member(t, name)
	}
	return b.orNull(b.plain(b.solid(t)))
}

func (b *builder) equalKeys(local, foreign term) *expr {
	both := shape.Union(local.Type, foreign.Type)
	return b.same(b.identity(foreign, both), b.identity(local, both))
}

// matchesLocal takes a local array for a list of keys, and an empty one for null.
func (b *builder) matchesLocal(local, foreign term) *expr {
	if !local.Kinds.Has(value.Array) {
		return b.equalKeys(local, foreign)
	}
	each := b.items(local)
	both := shape.Union(each.item.Type, foreign.Type)
	keys, sought := b.identity(each.item, both), b.identity(foreign, both)
	if !local.Kinds.Within(arrays|gaps) || foreign.Kinds.Has(value.Null) || len(keys) > 1 || hasArrays(both) {
		return b.declineType(local, "SQL joins an array only to keys of its items' type that are never null").sql
	}
	return each.selecting(keys[0]).Has(sought[0])
}

// isIndexed reports whether a key is the first column of an index on the scope's table.
func (b *builder) isIndexed(s scope, key term, within *shape.Type) bool {
	parts := b.identity(key, within)
	key.sql = parts[len(parts)-1]
	return s.table != nil && slices.ContainsFunc(s.table.Indexes, func(index table.Index) bool {
		return !index.Partial && len(index.Columns) > 0 && index.Columns[0] == key.sql.ColumnName()
	}) && !key.Kinds.Meets(containers)
}

// suggestJoinIndex advises an index, without which SQLite sorts the whole join before its first row.
func (b *builder) suggestJoinIndex(foreign scope, local, key term) {
	if foreign.table != nil && key.sql.IsColumn() && !key.Kinds.Meets(containers) &&
		!b.isIndexed(foreign, key, shape.Union(local.Type, key.Type)) {
		b.suggestIndex(foreign.table, key.sql.ColumnName())
	}
}

// groupedMatches collects the foreign documents by key once, since without an index a
// subquery would read them all for each row.
func (b *builder) groupedMatches(query *sqlgen.Select, foreign scope, local, key term) term {
	if local.Kinds.Has(value.Array) {
		return b.declineType(local, "SQL joins an array only to a field that has an index")
	}
	both := shape.Union(local.Type, key.Type)
	grouped := foreign.selection()
	keys := b.identity(key, both)
	grouped.GroupBy, grouped.Keep = varying(keys), true
	c := b.cte("matches", grouped)
	c.relation.Materialize()
	matches := c.term("documents", rowSet{builder: b, apply: b.Aggregate}.pushed(foreign.doc.asTerm(), sqlgen.True, foreign.order))
	query.Joins = []sqlgen.Join{{Operator: "LEFT JOIN", Source: c.source, On: b.same(c.columns("key", keys), b.identity(local, both))}}
	return of(matches.Type, sqlgen.Coalesce(c.source.Column(matches.sql.ColumnName()), b.text("[]")))
}

func (b *builder) join(in, foreign scope, on *expr, as pipeline.FieldPath, preserve bool) scope {
	in = b.dropsRows(in)
	query, match, operator := in.selection(), foreign.doc.asTerm(), "JOIN"
	if preserve {
		if foreign.table == nil && !foreign.empty {
			b.decline("SQL keeps unmatched documents only in a join to a stored collection")
		}
		matched := sqlgen.False
		if foreign.table != nil {
			matched = sqlgen.Infix(foreign.order[0].Expr, "IS NOT", sqlgen.Null)
		}
		match, operator = b.choose(matched, match, missing()), "LEFT JOIN"
	}
	query.Joins = []sqlgen.Join{{Operator: operator, Source: foreign.from, On: on}}
	in.doc, in.order, in.filtered = b.withPath(in.doc, as, match), thenBy(in.order, foreign.order), true
	return b.emit(query, in)
}
