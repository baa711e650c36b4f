package translator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// unwind joins each row to the items of its array. Any other value counts as an array of itself.
func (b *builder) unwind(in scope, step *pipeline.Unwind) scope {
	defer b.working(step.Path.String())()
	in = b.dropsRows(in)
	t := b.plain(b.throughObjects(in.doc.asTerm(), step.Path))
	query, unwound, index := in.selection(), t.only(^arrays), null()
	kept := b.is(t, ^(arrays | gaps))
	if step.Preserve {
		kept = sqlgen.True
		unwound = b.choose(b.is(t, arrays), missing(), unwound)
	} else {
		unwound = unwound.only(^gaps)
	}
	if t.Kinds.Has(value.Array) && t.Item != nil {
		b.allowLoop(t)
		each := b.items(t)
		join, isItem := sqlgen.Join{Operator: "JOIN", Source: each.source}, sqlgen.True
		if kept != sqlgen.False {
			join.Operator, isItem = "LEFT JOIN", sqlgen.Infix(each.position, "IS NOT", sqlgen.Null)
		}
		query.Joins, kept = []sqlgen.Join{join}, sqlgen.Or(isItem, kept)
		position := &shape.Type{Kinds: value.SetOf(value.Long), Traits: shape.NarrowLong, Span: lengthType().Span}
		unwound, index = b.choose(isItem, each.item, unwound), b.choose(isItem, of(position, each.position), index)
		in.order = thenBy(in.order, ascending(each.position))
	}
	query.Where, in.filtered = kept, true
	if doc := b.replacedAt(in.doc.asTerm(), step.Path, unwound); doc.record != nil {
		in.doc = doc.record
	}
	if path := step.IndexPath; path != nil {
		if len(path) > 1 && b.field(in.doc, path[0]).Anywhere(hasArrays) {
			b.decline("SQL cannot put the index within a field that holds arrays")
		}
		in.doc = b.withPath(in.doc, path, index)
	}
	return b.emit(query, in)
}

// throughObjects reads a path that gives missing if it meets an array on the way.
func (b *builder) throughObjects(t term, path pipeline.FieldPath) term {
	for _, name := range path {
		t = b.member(t, name)
	}
	return t
}

// replacedAt returns t with a new value at a path, which is missing wherever the old one was.
func (b *builder) replacedAt(t term, path pipeline.FieldPath, replacement term) term {
	if len(path) == 0 {
		return replacement
	}
	old := b.member(t, path[0])
	if old.Kinds.Within(missingKind) {
		return t
	}
	in, inner := b.expanded(t), b.replacedAt(old, path[1:], replacement)
	if in.index(path[0]) < 0 {
		return b.decline(unlistedField, path[0])
	}
	out := in.replacing(path[0], inner).asTerm()
	if t.record != nil {
		return out
	}
	json := b.edited(b.narrowed(t, objects).sql, path[0], inner)
	return b.choose(b.is(t, objects), of(withTraits(out.Type, t.Traits&shape.LooseJSON), json), t.only(^objects))
}
