package translator

import (
	"cmp"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
)

// usage is what a pipeline's use of a value suggests about it. A value that is passed on
// keeps its usage, so a later stage still speaks of the column that it came from.
type usage struct {
	kinds  value.Kinds // none if nothing demands any
	likely value.Kinds // for when nothing does
	like   *usage      // a value that it is compared with
	item   *usage      // set for an array
	needed bool        // it may not be null

	names   []string
	members map[string]*usage
	base    *usage // the object that this one is a changed copy of
}

// The kinds that uses suggest.
var (
	assumedIntegers = value.SetOf(value.Int)
	assumedNumbers  = assumedIntegers | doubles
	assumedKeys     = assumedIntegers | texts
	assumedScalars  = assumedNumbers | texts
	assumedAxis     = numbers | dates
)

// numberOrDate is the type of assumedAxis. Interpolating along dates is interpolating
// along their milliseconds, so the SQL for these numbers serves for both.
var numberOrDate = func() *shape.Type {
	t := shape.Of(value.Int, value.Long, value.Double, value.Null)
	t.Traits &^= shape.NarrowLong
	t.Span.High = doubleBits - 1
	return t
}()

// computed returns the usage of a value that is no column.
func computed() *usage { return &usage{} }

// demand records kinds. The first demand decides, and a later one may only narrow it.
func (u *usage) demand(kinds value.Kinds) *usage {
	switch {
	case kinds == 0:
	case kinds.Has(value.Array):
		u.items().demand(kinds &^ arrays)
	case u.item != nil:
		u.item.demand(kinds)
	case u.kinds == 0 || kinds.Within(u.kinds):
		u.kinds = kinds
	}
	return u
}

func (u *usage) prefer(kinds value.Kinds) {
	u.likely = cmp.Or(u.likely, kinds)
	for _, member := range u.members {
		member.likely = cmp.Or(member.likely, kinds)
	}
}

func (u *usage) comparedWith(other *usage) {
	u.like, other.like = cmp.Or(u.like, other), cmp.Or(other.like, u)
}

// items makes the value an array. Earlier uses were then uses of its items.
func (u *usage) items() *usage {
	if u.item == nil {
		*u = usage{item: new(*u)}
	}
	return u.item
}

func (a *assumer) at(u *usage, path pipeline.FieldPath) *usage {
	for _, name := range path {
		u = a.member(u, name)
	}
	return u
}

func (a *assumer) member(u *usage, name string) *usage {
	for u.members[name] == nil {
		switch behind := cmp.Or(u.item, u.base); {
		case behind != nil && a.afford(1):
			u = behind
		case behind == nil && a.afford(memberWork):
			u.set(name, &usage{})
		default:
			return computed()
		}
	}
	return u.members[name]
}

func (u *usage) set(name string, member *usage) {
	if u.members == nil {
		u.members = map[string]*usage{}
	}
	if u.members[name] == nil {
		u.names = append(u.names, name)
	}
	u.members[name] = member
}

// with returns a copy of an object with a new value at a path.
func (a *assumer) with(u *usage, path pipeline.FieldPath, v *usage) *usage {
	if len(path) > 1 {
		v = a.with(a.member(u, path[0]), path[1:], v)
	}
	changed := &usage{base: u}
	changed.set(path[0], v)
	return changed
}

func (u *usage) object() *shape.Type {
	t := &shape.Type{Kinds: objects}
	for _, name := range u.names {
		member := u.members[name].assumed()
		if !u.members[name].isNeeded() {
			member = member.With(value.Null)
		}
		t.Fields = append(t.Fields, shape.Field{Name: name, Type: member})
	}
	return t
}

func (u *usage) isNeeded() bool {
	return u.needed || slices.ContainsFunc(u.names, func(name string) bool { return u.members[name].isNeeded() })
}

func (u *usage) assumed() *shape.Type {
	kinds := u.kinds
	if kinds == 0 && u.like != nil {
		kinds = cmp.Or(u.like.item, u.like).kinds
	}
	switch kinds = cmp.Or(kinds, u.likely, assumedScalars); {
	case u.item != nil:
		return shape.ArrayOf(u.item.assumed())
	case u.names != nil:
		return u.object()
	case kinds == objects:
		return &shape.Type{Kinds: objects, Traits: shape.Unordered | shape.LooseJSON, Rest: computed().assumed()}
	case kinds == assumedAxis:
		return numberOrDate
	}
	return shape.Of(slices.Collect(kinds.All())...)
}

// absorb gives u the uses of another value.
func (a *assumer) absorb(u, other *usage) {
	if !a.afford(nodeWork) {
		return
	}
	u.demand(other.kinds).likely = cmp.Or(u.likely, other.likely)
	u.needed = u.needed || other.needed
	if other.item != nil {
		a.absorb(u.items(), other.item)
	}
	for _, name := range other.names {
		a.absorb(a.member(u, name), other.members[name])
	}
}
