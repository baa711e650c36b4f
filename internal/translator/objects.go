package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeMergeNotObject       = 40400
	codeAccumulatedNotObject = 5911200
	expectedObject           = "expected an object"
)

func objectOperators() map[string]operator {
	return map[string]operator{
		"$getField":     (*builder).getField,
		"$mergeObjects": (*builder).mergeObjects,
	}
}

func (b *builder) getField(call *pipeline.Call) term {
	name, constant := pipeline.ConstantOf(call.Args[0])
	if !constant || name.Kind() != value.String {
		return b.decline("SQL has this only for a name that is a constant string")
	}
	input := b.plain(b.operand(call.Args[1]))
	return b.choose(b.is(input, nullKind), null(), b.member(input, name.Text()))
}

func (b *builder) mergeObjects(call *pipeline.Call) term {
	args := make([]term, len(call.Args))
	for i, arg := range call.Args {
		args[i] = b.plain(b.operand(arg))
	}
	if len(args) == 1 && args[0].Kinds.Has(value.Array) {
		// A lone array lists the objects.
		list := b.choose(b.is(args[0], arrays), args[0].only(arrays), b.array([]term{args[0].only(^arrays)}))
		each := b.items(list)
		forEach(b, each, func() term { return b.require(each.item, objects|gaps, codeMergeNotObject, expectedObject) })
		return b.mergedItems(list)
	}
	records := make([]*record, len(args))
	for i := range args {
		args[i] = b.require(args[i], objects|gaps, codeMergeNotObject, expectedObject)
		records[i] = b.expanded(args[i])
	}
	isIrregular := func(r *record) bool { return r.open || r.isUnordered() || len(r.places) != len(r.fields) }
	switch {
	case len(args) == 0:
		return (&record{}).asTerm()
	case slices.ContainsFunc(records[1:], isIrregular) || isIrregular(records[0]) && records[0].row == nil:
		return b.mergedItems(b.array(args))
	}
	merged := records[0]
	for _, r := range records[1:] {
		for _, p := range r.places {
			later := b.field(r, p.name)
			merged = b.with(merged, p.name, b.choose(b.isPresent(later), later.only(^missingKind), b.field(merged, p.name)))
		}
	}
	return merged.asTerm()
}

// mergedItems merges the objects of an array: a name comes where it first did, with its last value.
func (b *builder) mergedItems(list term) term {
	each := b.items(list)
	all := each.item.Only(objects)
	if all.Kinds == 0 {
		return (&record{}).asTerm()
	}
	if all.Has(shape.RepeatedNames) {
		return b.declineType(each.item, "SQL cannot tell which field is meant")
	}
	merged := *all
	merged.Fields, merged.Traits = slices.Clone(all.Fields), all.Traits|shape.Unordered
	memberType := shape.Union(&shape.Type{}, all.Rest)
	for i, f := range all.Fields {
		merged.Fields[i].Type, memberType = f.Type.With(value.Missing), shape.Union(memberType, f.Type.Without(missingKind))
	}
	members := b.Each(b.narrowed(each.item, objects).sql)
	member := b.fromNodes(members, inheritLooseness(memberType.Without(missingKind), each.item.Type), list.name)
	byName := func(descending bool) sqlgen.Aggregate {
		return sqlgen.Aggregate{Over: &sqlgen.Window{PartitionBy: []*expr{members.Key}, OrderBy: ordered([]*expr{each.position}, descending)}}
	}
	query := each.selecting()
	query.Joins = []sqlgen.Join{{Operator: "JOIN", Source: members.Source}}
	fields := &items{}
	var name *expr
	fields.source = b.derived("members", query, func(c *carrier) {
		name = c.column("name", members.Key)
		fields.item = c.term("latest", b.fetched(member, func(part *expr) *expr { return b.Aggregate(sqlfn.FirstValue, byName(true), part) }))
		fields.filter = sqlgen.Infix(c.column("nth", b.Aggregate(sqlfn.RowNumber, byName(false))), "=", b.integer(1))
		fields.order = ascending(c.column("object", each.position), c.column("place", members.Place))
	})
	json := b.Aggregate(sqlfn.JSONFields, sqlgen.Aggregate{OrderBy: fields.order}, name, b.toJSON(fields.item))
	return of(holding(&merged, member.Type), fields.selecting(json).Value())
}
