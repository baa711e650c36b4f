package bridge

import (
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

const (
	// maxMembers is more than fit a stored document. Slices that share their items can stand for far more.
	maxMembers = 1 << 23
	// maxIndirections ends a cycle of nothing but pointers and interfaces.
	maxIndirections = 100
)

// inspector walks a Go value before the BSON package does, which has no limits: a value that
// holds itself would overflow its stack, and that ends the process.
type inspector struct {
	isPipeline bool
	members    int
}

// checkData refuses a value that is too deep or too large to marshal.
func checkData(x any) error { return new(inspector).inspect(reflect.ValueOf(x), "", 0) }

// checkPipeline also refuses sort keys in a Go map, which would sort differently from run to run.
func checkPipeline(x any) error {
	return (&inspector{isPipeline: true}).inspect(reflect.ValueOf(x), "", 0)
}

// inspect takes the name under which v stands, and the number of objects and arrays around it.
func (in *inspector) inspect(v reflect.Value, name string, depth int) (err error) {
	if in.members++; in.members > maxMembers {
		return fault.New(fault.Overflow, "a Go value has at most %d fields and items in all, which is the limit", maxMembers)
	}
	for steps := 0; v.Kind() == reflect.Pointer || v.Kind() == reflect.Interface; steps++ {
		if steps > maxIndirections {
			return value.TooDeep()
		}
		v = v.Elem()
	}
	if !isContainer(v.Kind()) {
		return nil
	}
	layout := layoutOf(v.Type())
	if layout.marshalsItself || layout.pointerMarshals && v.CanAddr() {
		return nil
	}
	switch {
	case in.isPipeline && v.Kind() == reflect.Map && v.Len() > 1 && (name == "$sort" || name == "sortBy"):
		return fault.New(fault.BadValue, "%s has several keys in a Go map, which has no order; use bson.D", name)
	case layout.isClosed && !in.isPipeline:
	case depth > 2*value.MaxDepth: // the exact limit comes after marshalling, which flattens inline structs
		return value.TooDeep()
	case v.Kind() == reflect.Struct:
		for i := 0; i < len(layout.fields) && err == nil; i++ {
			err = in.inspect(v.Field(layout.fields[i].index), layout.fields[i].name, depth+1)
		}
	case v.Kind() == reflect.Map:
		return in.entries(v, depth+1)
	case v.Type().Elem() == reflect.TypeFor[bson.E]():
		for i := 0; i < v.Len() && err == nil; i++ {
			err = in.inspect(v.Index(i).Field(1), v.Index(i).Field(0).String(), depth+1)
		}
	case v.Type().Elem().Kind() != reflect.Uint8:
		for i := 0; i < v.Len() && err == nil; i++ {
			err = in.inspect(v.Index(i), "", depth+1)
		}
	}
	return err
}

func (in *inspector) entries(v reflect.Value, depth int) (err error) {
	if v.Type().ConvertibleTo(reflect.TypeFor[bson.M]()) { // without reflection, which allocates for each entry
		fields, _ := reflect.TypeAssert[bson.M](v.Convert(reflect.TypeFor[bson.M]()))
		for name, member := range fields {
			if err := in.inspect(reflect.ValueOf(member), name, depth); err != nil {
				return err
			}
		}
		return nil
	}
	for entries := v.MapRange(); err == nil && entries.Next(); {
		err = in.inspect(entries.Value(), entries.Key().String(), depth)
	}
	return err
}

func isContainer(kind reflect.Kind) bool {
	return kind == reflect.Struct || kind == reflect.Map || kind == reflect.Slice || kind == reflect.Array
}

// layout is how the BSON package treats a type.
type layout struct {
	marshalsItself  bool
	pointerMarshals bool
	isClosed        bool          // it reaches neither an interface nor itself, so its depth is bounded
	fields          []structField // those that are marshalled
}

type structField struct {
	index int
	name  string // in its tag, if any
}

var layouts sync.Map // of types to their layouts

func layoutOf(t reflect.Type) *layout {
	cached, _ := layouts.Load(t)
	l, known := cached.(*layout)
	if !known {
		l = &layout{marshalsItself(t), marshalsItself(reflect.PointerTo(t)), isClosed(t, nil), marshalledFields(t)}
		layouts.Store(t, l)
	}
	return l
}

func marshalsItself(t reflect.Type) bool {
	return t.Implements(reflect.TypeFor[bson.Marshaler]()) || t.Implements(reflect.TypeFor[bson.ValueMarshaler]())
}

func marshalledFields(t reflect.Type) (fields []structField) {
	if t.Kind() != reflect.Struct {
		return nil
	}
	for i := range t.NumField() {
		field := t.Field(i)
		if tag := field.Tag.Get("bson"); field.IsExported() && tag != "-" && field.Tag != "-" {
			name, _, _ := strings.Cut(tag, ",")
			fields = append(fields, structField{i, name})
		}
	}
	return fields
}

func isClosed(t reflect.Type, around []reflect.Type) bool {
	switch {
	case marshalsItself(t) && t.Kind() != reflect.Interface:
		return true
	case t.Kind() == reflect.Interface || slices.Contains(around, t):
		return false
	case t.Kind() == reflect.Struct:
		return !slices.ContainsFunc(marshalledFields(t), func(f structField) bool { return !isClosed(t.Field(f.index).Type, append(around, t)) })
	case t.Kind() == reflect.Pointer || isContainer(t.Kind()):
		return isClosed(t.Elem(), append(around, t))
	}
	return true
}
