package evaluator

import (
	"cmp"
	"strings"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeSortNonArray = 2942504

func sortArray(c call) (evaluator, error) {
	pattern, _ := pipeline.ConstantOf(c.tree.Args[1])
	var order ordering
	for _, key := range pattern.Document() {
		order = append(order, pipeline.SortKey{Path: strings.Split(key.Name, "."), Descending: key.Value.Float64() < 0})
	}
	if order == nil {
		order = ordering{{Descending: pattern.Float64() < 0}}
	}
	return withItems(c, codeSortNonArray, func(_ value.Document, items []value.Value) (value.Value, error) {
		if err := c.meter.charge(int64(len(items)*len(order)) * value.OfNull().Size()); err != nil {
			return c.fail(err)
		}
		keys, positions := make([]value.Value, 0, len(items)*len(order)), positionsBelow(len(items))
		for _, item := range items {
			for _, key := range order {
				keys = append(keys, itemKey(item, key.Path))
			}
		}
		err := sortUnlessCancelled(c.compiler, positions, func(a, b int) int {
			return cmp.Or(order.compare(keys[a*len(order):], keys[b*len(order):]), a-b)
		})
		sorted := make([]value.Value, len(items))
		for i, position := range positions {
			sorted[i] = items[position]
		}
		return value.OfArray(sorted), err
	}), nil
}

// itemKey differs from the key of $sort: an array is compared whole, and entered only by position.
func itemKey(v value.Value, path pipeline.FieldPath) value.Value {
	for depth, name := range path {
		if v.Kind() != value.Array || depth == 0 {
			v = v.Get(name)
		} else if i, ok := arrayPosition(name); ok && i < len(v.Array()) {
			v = v.Array()[i]
		} else {
			return value.OfNull()
		}
	}
	return v.OrNull()
}
