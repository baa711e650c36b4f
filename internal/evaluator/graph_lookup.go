package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeGraphTooLarge = 8442700

func (c *compiler) graphLookup(step *pipeline.GraphLookup, following []pipeline.Stage) (transform, error) {
	start, err := c.expression(step.StartWith)
	if err != nil {
		return nil, err
	}
	search := &graphSearch{compiler: c, step: step}
	if search.admits, err = c.predicate(step.Restrict); err != nil {
		return nil, err
	}
	load, fixed, err := c.foreignInput(step.From, pipeline.Reads(step.Input), step.Input)
	// Unlike in $lookup, null does not connect to a missing field.
	indexed := c.pathIndex(load, fixed, step.ConnectTo, value.Value{})
	return attaching(step.As, unlessUnwound(codeGraphTooLarge, step.As, following), func(doc value.Document) ([]value.Value, error) {
		first, err := start(doc)
		if err != nil {
			return nil, err
		}
		if search.index, err = indexed(); err != nil {
			return nil, err
		}
		return search.from(appendJoinKeys(nil, first, nil))
	}), err
}

// graphSearch goes breadth first, so that it meets each object at its least depth.
type graphSearch struct {
	*compiler
	step   *pipeline.GraphLookup
	admits matcher
	index  *joinIndex

	// These hold the number of the last search that met each, which saves clearing them.
	number              int
	keysMet, objectsMet []int
}

// from returns the objects that the keys lead to, by depth and then in their own order.
func (s *graphSearch) from(keys []value.Value) (reached []value.Value, err error) {
	if len(s.keysMet) < len(s.index.positions) || len(s.objectsMet) < len(s.index.objects) {
		s.keysMet, s.objectsMet = make([]int, len(s.index.positions)), make([]int, len(s.index.objects))
	}
	s.number++
	for depth := int64(0); len(keys) > 0 && (s.step.MaxDepth < 0 || depth <= s.step.MaxDepth); depth++ {
		positions := s.meet(keys)
		keys = keys[:0]
		for _, position := range positions {
			object := s.index.objects[position]
			admitted, err := s.admits(object)
			if err == nil {
				err = s.tick()
			}
			if err != nil {
				return nil, err
			}
			if admitted {
				object = s.withDepth(object, depth)
				reached, keys = append(reached, object), appendJoinKeys(keys, object, s.step.ConnectFrom)
			}
		}
	}
	return reached, nil
}

// meet returns the positions of the objects that have one of the keys and are new to this search.
func (s *graphSearch) meet(keys []value.Value) (positions []int) {
	for _, key := range keys {
		i := s.index.keys.Index(key)
		if i < 0 || s.keysMet[i] == s.number {
			continue
		}
		s.keysMet[i] = s.number
		for _, position := range s.index.positions[i] {
			if s.objectsMet[position] != s.number {
				s.objectsMet[position], positions = s.number, append(positions, position)
			}
		}
	}
	slices.Sort(positions)
	return positions
}

func (s *graphSearch) withDepth(object value.Value, depth int64) value.Value {
	if s.step.DepthField == nil {
		return object
	}
	return value.OfDocument(object.Document().Clone().SetPath(s.step.DepthField, value.OfLong(depth)))
}
