package translator

import (
	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// toJSON returns t as an argument for the functions that build JSON. Missing becomes null.
func (b *builder) toJSON(t term) *expr {
	t = b.solid(t)
	if t.fixed != nil && (!t.Kinds.Within(gaps|texts|value.SetOf(value.Int)) || !isPlain(t.Type)) {
		b.allowCopies(*t.fixed)
		return b.Call(sqlfn.AsJSON, b.constant(value.OfString(string(cell.AppendJSON(nil, *t.fixed)))).sql)
	}
	if t = b.plain(t); t.Kinds.Within(containers | gaps) {
		return b.asJSON(t.sql)
	}
	var cases []*expr
	for kind := range wrappedKinds(t.Type).All() {
		applies := b.is(t, value.SetOf(kind))
		if kind == value.Long {
			applies = sqlgen.And(applies, b.fitsInt(t.sql))
		}
		cases = append(cases, applies, b.asJSON(b.Call(sqlfn.JSONObject, b.text(wrapperKeys[kind]), t.sql)))
	}
	cases = append(cases,
		b.is(t, containers), b.asJSON(t.sql),
		b.is(t, booleans), b.asJSON(sqlgen.Case(t.sql, b.text("true"), b.text("false"))),
	)
	if t.Has(shape.NegativeZero) {
		cases = append(cases, sqlgen.And(b.among(t, numbers), b.Call(sqlfn.IsNegativeZero, t.sql)), b.asJSON(b.text("-0.0")))
	}
	bare := t.sql
	if t.Kinds.Has(value.Double) {
		bare = b.Call(sqlfn.ExactDouble, bare)
	}
	if chosen := sqlgen.Case(append(cases, bare)...); chosen != bare {
		return chosen.InPlace()
	}
	return bare
}

func (b *builder) asJSON(json *expr) *expr {
	if json == sqlgen.Null {
		return json
	}
	return b.Call(sqlfn.AsJSON, json)
}

// holding returns the type of a container that SQL has built of the parts. SQL spells
// some doubles otherwise than storage does.
func holding(container *shape.Type, parts ...*shape.Type) *shape.Type {
	for _, part := range parts {
		if part.Kinds.Has(value.Double) || part.Has(shape.LooseJSON) {
			return withTraits(container, shape.LooseJSON)
		}
	}
	return container
}

func arrayOf(item *shape.Type) *shape.Type { return holding(shape.ArrayOf(item), item) }

// array builds an array of the terms.
func (b *builder) array(items []term) term {
	itemType := &shape.Type{}
	args := make([]*expr, len(items))
	for i, item := range items {
		item = b.orNull(b.solid(item))
		if !b.affordType(itemType) {
			return null()
		}
		itemType, args[i] = shape.Union(itemType, item.Type), b.toJSON(item)
	}
	return of(arrayOf(itemType), b.Call(sqlfn.JSONArray, args...))
}

// solid builds the JSON of a term that is a record.
func (b *builder) solid(t term) term {
	r := t.record
	switch {
	case r == nil:
		return t
	case r.whole != nil:
		return *r.whole
	case !b.afford(nodeWork * len(r.places)):
		return null()
	case r.open:
		return b.decline(unlistedFields)
	case r.isUnordered():
		return b.decline("SQL cannot build objects whose fields differ in order from one to the next")
	}
	var always, sometimes []*expr
	for _, p := range r.places {
		member := b.field(r, p.name)
		there := sqlgen.And(b.holds(p.when), b.isPresent(member))
		json := b.toJSON(member.only(^missingKind))
		if there == sqlgen.True && sometimes == nil {
			always = append(always, b.text(cell.Key(p.name)), json)
		} else {
			sometimes = append(sometimes, sqlgen.Case(there, b.path(keyStep(p.name)), sqlgen.Null), json)
		}
	}
	json := b.Call(sqlfn.JSONObject, always...)
	if sometimes != nil {
		json = b.Call(sqlfn.JSONInsert, append([]*expr{json}, sometimes...)...)
	}
	return of(t.Type, json).named(t.name)
}
