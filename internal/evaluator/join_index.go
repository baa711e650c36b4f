package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// joinIndex finds objects by their keys, of which each may have several.
type joinIndex struct {
	objects   []value.Value
	keys      value.Set
	positions [][]int // of the objects, ascending, for each key in turn
	found     []int
}

// add must be called with ascending positions.
func (x *joinIndex) add(key value.Value, position int) {
	i, isNew := x.keys.Add(key)
	if isNew {
		x.positions = append(x.positions, nil)
	}
	if list := x.positions[i]; len(list) == 0 || list[len(list)-1] != position {
		x.positions[i] = append(list, position)
	}
}

// matches returns the objects that have any of the keys, each once and in their order.
func (x *joinIndex) matches(keys ...value.Value) []value.Value {
	x.found = x.found[:0]
	if len(keys) > 1 {
		keys = value.NewSet(keys).Items()
	}
	for _, key := range keys {
		if i := x.keys.Index(key); i >= 0 {
			x.found = append(x.found, x.positions[i]...)
		}
	}
	if len(keys) > 1 {
		slices.Sort(x.found)
		x.found = slices.Compact(x.found)
	}
	objects := make([]value.Value, len(x.found))
	for i, position := range x.found {
		objects[i] = x.objects[position]
	}
	return objects
}

// indexByPath keys each object by the values that a query on the path would compare.
// A missing one has the key missingAs, or none if that is missing too.
func (c *compiler) indexByPath(objects []value.Value, path pipeline.FieldPath, missingAs value.Value) (*joinIndex, error) {
	x, position := &joinIndex{objects: objects}, 0
	search := newPathSearch(path, true, func(key value.Value) bool {
		if key.IsMissing() {
			key = missingAs
		}
		if !key.IsMissing() {
			x.add(key, position)
		}
		return false
	})
	for ; position < len(objects); position++ {
		search.reaches(objects[position], path)
		if err := c.tick(); err != nil {
			return nil, err
		}
	}
	return x, nil
}

// pathIndex compiles the index of a collection, which is built once if its documents are fixed.
func (c *compiler) pathIndex(load loader, fixed bool, path pipeline.FieldPath, missingAs value.Value) func() (*joinIndex, error) {
	var index *joinIndex
	return func() (*joinIndex, error) {
		if index != nil && fixed {
			return index, nil
		}
		objects, err := load()
		if err == nil {
			index, err = c.indexByPath(objects, path, missingAs)
		}
		return index, err
	}
}

// appendJoinKeys appends the values that a document joins by: the items of an array at the
// path's end, and through an array on the way, either one position or all of its objects.
func appendJoinKeys(keys []value.Value, v value.Value, path pipeline.FieldPath) []value.Value {
	for i, name := range path {
		if v.Kind() != value.Array {
			v = v.Get(name)
		} else if position, ok := arrayPosition(name); !ok {
			for _, item := range v.Array() {
				if item.Kind() == value.Object {
					keys = appendJoinKeys(keys, item, path[i:])
				}
			}
			return keys
		} else if position < len(v.Array()) {
			v = v.Array()[position]
		} else {
			return keys
		}
	}
	if v.Kind() == value.Array || v.IsMissing() {
		return append(keys, v.Array()...)
	}
	return append(keys, v)
}
