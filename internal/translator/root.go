package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

func (b *builder) replaceRoot(in scope, step *pipeline.ReplaceRoot) scope {
	in.doc = b.expanded(b.require(b.operand(step.Expr), objects, pipeline.CodeRootNotObject, "the new root must be an object"))
	return b.emit(in.selection(), in)
}

func (b *builder) documents(step *pipeline.Documents) scope {
	list := b.operand(step.Array)
	if list.fixed == nil || list.Kinds != arrays || !list.Items().Kinds.Within(objects) {
		b.decline("SQL needs a constant array of objects")
		return nothing()
	}
	if list.Item == nil {
		return nothing()
	}
	each := b.items(list)
	return b.emit(&sqlgen.Select{From: each.source}, scope{doc: b.expanded(each.item), order: ascending(each.position)})
}

func (b *builder) identify(in scope) scope {
	own := b.field(in.doc, "id")
	id := b.choose(b.isPresent(own), own.only(^missingKind), b.field(in.doc, "_id"))
	in.doc = b.with(in.doc.without("_id").without("id"), "id", id)
	if last := len(in.doc.places) - 1; last >= 0 && in.doc.places[last].name == "id" {
		in.doc.places = slices.Concat(in.doc.places[last:], in.doc.places[:last])
	}
	return b.emit(in.selection(), in)
}
