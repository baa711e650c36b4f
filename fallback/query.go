package fallback

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// valueTest is a query operator applied to one value, which may be missing.
type valueTest func(v value.Value) bool

func (c *compiler) fieldTest(test *pipeline.FieldTest) (matcher, error) {
	var accepts valueTest
	switch name := test.Op.Name; name {
	case "$eq", "$gt", "$gte", "$lt", "$lte":
		accepts = compareWith(test.Operand, orderTests[name])
	case "$in":
		accepts = among(test.Operand.Array())
	case "$exists":
		accepts = func(v value.Value) bool { return !v.IsMissing() }
	default:
		return nil, fmt.Errorf("the evaluator lacks the query operator %s", name)
	}
	return func(subject value.Value) (bool, error) { return reaches(subject, test.Path, accepts), nil }, nil
}

// reaches reports whether the path leads from v to an accepted value, or to an array with one.
func reaches(v value.Value, path pipeline.FieldPath, accepts valueTest) bool {
	for i, name := range path {
		if v.Kind() == value.Array {
			return reachesThrough(v.Array(), path[i:], accepts)
		}
		v = v.Get(name)
	}
	return accepts(v) || slices.ContainsFunc(v.Array(), accepts)
}

// reachesThrough tries a name as a field of each object, and as a position.
func reachesThrough(items []value.Value, path pipeline.FieldPath, accepts valueTest) bool {
	for _, item := range items {
		if item.Kind() == value.Object && reaches(item, path, accepts) {
			return true
		}
	}
	position, ok := arrayPosition(path[0])
	if !ok || position >= len(items) {
		return false
	}
	item := items[position]
	if len(path) == 1 {
		return accepts(item)
	}
	return (item.Kind() == value.Object || item.Kind() == value.Array) && reaches(item, path[1:], accepts)
}

func arrayPosition(name string) (position int, ok bool) {
	if name == "" || name[0] < '0' || name[0] > '9' || name[0] == '0' && len(name) > 1 {
		return 0, false
	}
	position, err := strconv.Atoi(name)
	return position, err == nil
}

// compareWith compares only within the operand's kind, unlike the expression operators.
func compareWith(operand value.Value, holds func(order int) bool) valueTest {
	rank, isNaN := operand.Kind().Rank(), operand.IsNaN()
	bound := operand.Kind() == value.MinKey || operand.Kind() == value.MaxKey
	return func(v value.Value) bool {
		v = v.OrNull()
		if v.Kind().Rank() != rank && !bound || !bound && v.IsNaN() != isNaN {
			return false
		}
		return holds(value.Compare(v, operand))
	}
}

func among(operands []value.Value) valueTest {
	set := value.NewSet(operands)
	return func(v value.Value) bool { return set.Has(v.OrNull()) }
}
