package evaluator

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// valueTest is a query operator applied to one value, which may be missing.
type valueTest func(v value.Value) bool

func (c *compiler) fieldTest(test *pipeline.FieldTest) (matcher, error) {
	var accepts valueTest
	switch name, operand := test.Op.Name, test.Operand; name {
	case "$eq", "$gt", "$gte", "$lt", "$lte":
		accepts = compareWith(operand, orderTests[name])
	case "$in":
		accepts = among(operand.Array())
	case "$exists":
		accepts = func(v value.Value) bool { return !v.IsMissing() }
	case "$type":
		accepts = func(v value.Value) bool { return v.Is(value.Kinds(operand.Int64())) }
	case "$size":
		accepts = func(v value.Value) bool { return v.Kind() == value.Array && int64(len(v.Array())) == operand.Int64() }
	case "$mod":
		accepts = leavesRemainder(operand.Array()[0].Int64(), operand.Array()[1].Int64())
	case "$bitsAllSet", "$bitsAllClear", "$bitsAnySet", "$bitsAnyClear":
		accepts = hasBits(operand.Array(), strings.HasPrefix(name, "$bitsAll"), strings.HasSuffix(name, "Set"))
	case "$regex":
		matches, err := c.matchesPattern(operand)
		return searchFailing(test.Path, true, matches), err
	default:
		return nil, fmt.Errorf("the evaluator lacks the query operator %s", name)
	}
	search := newPathSearch(test.Path, test.Op.Name != "$size", accepts)
	return func(subject value.Value) (bool, error) {
		return search.reaches(subject, test.Path), c.tickIfLarge(subject)
	}, nil
}

func (c *compiler) elemMatch(test *pipeline.ElemMatch) (matcher, error) {
	matches, err := c.predicate(test.Predicate)
	return searchFailing(test.Path, false, func(v value.Value) (bool, error) {
		for _, item := range v.Array() {
			if test.OnObjects && item.Kind() == value.Array {
				item = namedByPosition(item.Array())
			}
			if test.OnObjects && item.Kind() != value.Object {
				continue
			}
			if matched, err := matches(item); matched || err != nil {
				return matched, err
			}
		}
		return false, nil
	}), err
}

func namedByPosition(items []value.Value) value.Value {
	fields := make(value.Document, len(items))
	for i, item := range items {
		fields[i] = value.Field{Name: strconv.Itoa(i), Value: item}
	}
	return value.OfDocument(fields)
}

// pathSearch looks for an accepted value among those that a path leads to.
type pathSearch struct {
	accepts    valueTest
	itemsCount bool // the items of an array at the path's end are tried too
}

func newPathSearch(path pipeline.FieldPath, itemsCount bool, accepts valueTest) *pathSearch {
	return &pathSearch{accepts, itemsCount && len(path) > 0}
}

// searchFailing searches with a test that can fail, and stops at its first error.
func searchFailing(path pipeline.FieldPath, itemsCount bool, matches matcher) matcher {
	var failure error
	search := newPathSearch(path, itemsCount, func(v value.Value) (done bool) {
		done, failure = matches(v)
		return done || failure != nil
	})
	return func(subject value.Value) (bool, error) {
		failure = nil
		found := search.reaches(subject, path)
		return found, failure
	}
}

func (s *pathSearch) reaches(v value.Value, path pipeline.FieldPath) bool {
	for i, name := range path {
		if v.Kind() == value.Array {
			return s.reachesThrough(v.Array(), path[i:])
		}
		v = v.Get(name)
	}
	return s.accepts(v) || s.itemsCount && slices.ContainsFunc(v.Array(), s.accepts)
}

// reachesThrough tries a name as a field of each object, and as a position.
func (s *pathSearch) reachesThrough(items []value.Value, path pipeline.FieldPath) bool {
	for _, item := range items {
		if item.Kind() == value.Object && s.reaches(item, path) {
			return true
		}
	}
	position, ok := arrayPosition(path[0])
	if !ok || position >= len(items) {
		return false
	}
	item := items[position]
	if len(path) == 1 {
		return s.accepts(item)
	}
	return (item.Kind() == value.Object || item.Kind() == value.Array) && s.reaches(item, path[1:])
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
