package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// jsonPlace is a fixed path within JSON text.
type jsonPlace struct {
	json  *expr
	steps []sqlfn.Step
}

func (p jsonPlace) then(step sqlfn.Step) *jsonPlace {
	return &jsonPlace{p.json, append(slices.Clip(p.steps), step)}
}

func keyStep(name string) sqlfn.Step { return sqlfn.Step{Key: new(cell.Key(name))} }

func (b *builder) path(steps ...sqlfn.Step) *expr {
	if !b.afford(len(steps)) {
		return sqlgen.Null
	}
	path, ok := b.Path(steps...)
	if !ok {
		b.decline("a JSON path cannot spell a field name that is empty or has a quote, a backslash or a control character")
	}
	return path
}

// node is how SQL sees one value within JSON.
type node struct {
	value, nodeType *expr
	wrapped         func(key string) *expr // the member of an object that stands for a scalar
}

// wrapperKeys name the objects that stand for the plain values which JSON lacks.
var wrapperKeys = map[value.Kind]string{value.Long: cell.LongKey, value.ObjectID: cell.ObjectIDKey, value.Date: cell.DateKey}

func wrappedKinds(t *shape.Type) value.Kinds {
	if t.Has(shape.NarrowLong) {
		return t.Kinds & (objectIDs | dates | value.SetOf(value.Long))
	}
	return t.Kinds & (objectIDs | dates)
}

// fromJSON reads a value of a known type.
func (b *builder) fromJSON(n node, t *shape.Type, name string) term {
	if !isPlain(t) {
		return b.declineType(term{Type: t, name: name}, "SQL cannot read it from within an object or an array")
	}
	var natives []*expr
	for kind := range wrappedKinds(t).All() {
		natives = append(natives, n.wrapped(wrapperKeys[kind]))
	}
	if !t.Kinds.Within(objectIDs | dates | gaps) {
		natives = append(natives, n.value)
	}
	read := term{Type: t, name: name, sql: sqlgen.Coalesce(natives...), present: sqlgen.Not(sqlgen.IsNull(n.nodeType))}
	if needsTag(t) {
		read.tag = b.tagAmong(t.Kinds, func(kind value.Kind) *expr { return b.nodeIs(n, t, kind) })
	}
	return read.settled()
}

// nodeIs tests for a kind, once the lower kinds are ruled out.
func (b *builder) nodeIs(n node, t *shape.Type, kind value.Kind) *expr {
	isWrapped := func(kinds value.Kinds) *expr {
		var tests []*expr
		for kind := range (kinds & wrappedKinds(t)).All() {
			tests = append(tests, sqlgen.Not(sqlgen.IsNull(n.wrapped(wrapperKeys[kind]))))
		}
		return sqlgen.Or(tests...)
	}
	switch kind {
	case value.Int:
		if t.Kinds.Has(value.Long) {
			return sqlgen.And(b.HasNodeType(n.nodeType, value.Long), b.fitsInt(n.value))
		}
		return b.HasNodeType(n.nodeType, value.Long)
	case value.Object:
		return sqlgen.And(b.HasNodeType(n.nodeType, kind), sqlgen.Not(isWrapped(value.AllKinds)))
	}
	return sqlgen.Or(b.HasNodeType(n.nodeType, kind), isWrapped(value.SetOf(kind)))
}

func (b *builder) readAt(at *jsonPlace, t *shape.Type, name string) term {
	if t.Kinds.Within(missingKind) {
		return missing().named(name)
	}
	path := b.path(at.steps...)
	read := b.fromJSON(node{
		value:    b.Call(sqlfn.JSONValue, at.json, path),
		nodeType: b.Call(sqlfn.JSONType, at.json, path),
		wrapped: func(key string) *expr {
			return b.Call(sqlfn.JSONValue, at.json, b.path(at.then(sqlfn.Step{Key: &key}).steps...))
		},
	}, t, name)
	read.at = at
	return read
}

// readJSON reads JSON text that holds any value, and is NULL for a missing one.
func (b *builder) readJSON(json *expr, t *shape.Type) term {
	return b.readAt(&jsonPlace{json: json}, t, "")
}

// placeOf returns where the objects or the arrays of t are, as JSON that is safe to read.
func (b *builder) placeOf(t term, kinds value.Kinds) *jsonPlace {
	if t.at != nil {
		return t.at
	}
	if t.Kinds.Within(containers | gaps) {
		return &jsonPlace{json: t.sql}
	}
	return &jsonPlace{json: b.narrowed(t, kinds).sql}
}

// member returns a field of t where t is an object, and missing elsewhere.
func (b *builder) member(t term, name string) term {
	switch {
	case !b.afford(nodeWork + searchWork(len(t.Fields)+len(t.name))):
		return null()
	case t.record != nil:
		return b.field(t.record, name)
	case !t.Kinds.Has(value.Object):
		return missing().named(t.name + "." + name)
	case t.fixed != nil:
		return b.constant(t.fixed.Get(name))
	case t.Has(shape.RepeatedNames):
		return b.declineType(t, "SQL cannot tell which field is meant")
	}
	memberType := t.Field(name)
	if t.Kinds != objects {
		memberType = memberType.With(value.Missing)
	}
	return b.readAt(b.placeOf(t, objects).then(keyStep(name)), inheritLooseness(memberType, t.Type), t.name+"."+name)
}

// itemAt returns an item of t where t is an array that has it, and missing elsewhere.
func (b *builder) itemAt(t term, position int) term {
	if !t.Kinds.Has(value.Array) || !b.afford(nodeWork) {
		return missing()
	}
	itemType := inheritLooseness(t.Items().With(value.Missing), t.Type)
	return b.readAt(b.placeOf(t, arrays).then(sqlfn.Step{Position: position}), itemType, t.name)
}

// inheritLooseness marks a part of JSON that is not spelled canonically.
func inheritLooseness(part, whole *shape.Type) *shape.Type {
	if whole.Has(shape.LooseJSON) && part.Kinds.Meets(containers) {
		return withTraits(part, shape.LooseJSON)
	}
	return part
}

func withTraits(t *shape.Type, traits shape.Traits) *shape.Type {
	marked := *t
	marked.Traits |= traits
	return &marked
}

// follow reads a path as an expression does: through an array, it gives what the objects there hold.
func (b *builder) follow(t term, path pipeline.FieldPath) term {
	if len(path) == 0 {
		return t
	}
	direct := b.follow(b.member(t, path[0]), path[1:])
	if !t.Kinds.Has(value.Array) {
		return direct
	}
	each := b.items(t)
	found := b.follow(b.member(each.item, path[0]), path[1:])
	each.where(b.isPresent(found))
	return b.choose(b.is(t, arrays), b.collect(each, found.only(^missingKind)), direct).named(t.name + "." + path.String())
}
