package translator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// projector applies a projection. It asks computed for the value of a leaf that has one.
type projector struct {
	*builder
	mode     pipeline.ProjectMode
	computed func(leaf *pipeline.Projection) term
}

func (b *builder) project(in scope, step *pipeline.Project) scope {
	p := projector{b, step.Mode, func(leaf *pipeline.Projection) term { return b.operand(leaf.Expr) }}
	in.doc = p.record(in.doc, step.Root, "")
	return b.emit(in.selection(), in)
}

// withPath sets a path as $addFields does.
func (b *builder) withPath(r *record, path pipeline.FieldPath, t term) *record {
	tree := &pipeline.Projection{Expr: &pipeline.Constant{}}
	for i := len(path) - 1; i >= 0; i-- {
		tree.Name = path[i]
		tree = &pipeline.Projection{Children: []*pipeline.Projection{tree}}
	}
	return projector{b, pipeline.Add, func(*pipeline.Projection) term { return t }}.record(r, tree, "")
}

func (p projector) record(in *record, tree *pipeline.Projection, prefix string) *record {
	out := in
	if p.mode == pipeline.Include {
		out = p.included(in, tree)
	}
	for _, child := range tree.Children {
		if !p.afford(len(out.fields) + searchWork(len(prefix))) {
			break
		}
		done := p.working(prefix + child.Name)
		switch {
		case child.Expr != nil:
			out = p.with(out, child.Name, p.computed(child))
		case child.IsLeaf() && p.mode == pipeline.Exclude:
			out = out.without(child.Name)
		case child.IsLeaf():
		case child.Computes():
			out = p.with(out, child.Name, p.branch(p.field(in, child.Name), child, p.inField+"."))
		default:
			out = out.replacing(child.Name, p.branch(p.field(in, child.Name), child, p.inField+"."))
		}
		done()
	}
	return out
}

// included returns the fields that an inclusion keeps, or keeps the place of.
func (p projector) included(in *record, tree *pipeline.Projection) *record {
	if !p.afford(len(in.places) * searchWork(len(tree.Children))) {
		return in
	}
	out := in.keeping(func(name string) bool {
		child := tree.Child(name)
		return child != nil && child.Expr == nil
	})
	for _, child := range tree.Children {
		if in.open && child.Expr == nil && in.index(child.Name) < 0 {
			p.decline(unlistedField, child.Name)
		}
	}
	out.open, out.rest = false, nil
	return out
}

// branch projects a value that the projection looks into.
func (p projector) branch(t term, tree *pipeline.Projection, prefix string) term {
	if t.IsAnything() {
		return p.declineType(t, "SQL cannot look into it")
	}
	if !p.afford(nodeWork) {
		return null()
	}
	var result term
	switch {
	case t.Kinds == arrays:
	case tree.Computes():
		result = guarded(p.builder, p.is(t, ^arrays), func() term { return p.object(t, tree, prefix) })
	case !t.Kinds.Has(value.Object) && p.mode == pipeline.Exclude:
		result = t.only(^arrays)
	case !t.Kinds.Has(value.Object):
		result = missing()
	case t.Kinds.Within(containers):
		result = p.object(t, tree, prefix)
	case p.mode == pipeline.Exclude:
		result = p.choose(p.is(t, objects), p.object(t, tree, prefix), t.only(^containers))
	default:
		result = p.choose(p.is(t, objects), p.object(t, tree, prefix), missing())
	}
	if !t.Kinds.Has(value.Array) {
		return result
	}
	each := p.items(t)
	item := forEach(p.builder, each, func() term { return p.branch(each.item, tree, prefix) })
	return p.choose(p.is(t, arrays), p.collect(each.where(p.isPresent(item)), item.only(^missingKind)), result)
}

// object projects t, taking it for an empty object where it is none.
func (p projector) object(t term, tree *pipeline.Projection, prefix string) term {
	in := p.expanded(t)
	if in.open && p.mode != pipeline.Include {
		return p.declineType(t, "its objects have too many field names for SQL to change them")
	}
	out := p.record(in, tree, prefix)
	if p.mode == pipeline.Include || t.record != nil && in.whole == nil || !t.Kinds.Has(value.Object) {
		return out.asTerm()
	}
	// Editing the JSON is shorter than building it anew, and keeps what SQL cannot read.
	json := sqlgen.Coalesce(p.narrowed(p.solid(t), objects).sql, p.text("{}"))
	for _, child := range tree.Children {
		json = p.edited(json, child.Name, p.field(out, child.Name))
	}
	return of(withTraits(out.asTerm().Type, t.Traits&shape.LooseJSON), json)
}

// edited returns a JSON object with a member set, or removed where the value is missing.
func (b *builder) edited(json *expr, name string, t term) *expr {
	path := b.path(keyStep(name))
	removed := b.Call(sqlfn.JSONRemove, json, path)
	return sqlgen.Case(b.isPresent(t), b.Call(sqlfn.JSONSet, json, path, b.toJSON(t.only(^missingKind))), removed)
}
