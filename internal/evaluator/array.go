package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func arrayOperators() map[string]operator {
	return map[string]operator{
		"$arrayElemAt":   binary(itemAt),
		"$arrayToObject": unary(orNull(arrayToObject)),
		"$concatArrays":  concatArrays,
		"$filter":        filterItems,
		"$first":         unary(func(v value.Value) (value.Value, error) { return itemAt(v, value.OfInt(0)) }),
		"$in":            inArray,
		"$indexOfArray":  indexOfArray,
		"$isArray":       unary(func(v value.Value) (value.Value, error) { return value.OfBool(v.Kind() == value.Array), nil }),
		"$last":          unary(func(v value.Value) (value.Value, error) { return itemAt(v, value.OfInt(-1)) }),
		"$map":           mapItems,
		"$range":         integerRange,
		"$reduce":        reduceItems,
		"$reverseArray":  unary(orNull(reverseArray)),
		"$size":          unary(arraySize),
		"$slice":         sliceArray,
		"$sortArray":     sortArray,
		"$zip":           zipArrays,
	}
}

func checkArray(v value.Value, code int) error {
	if v.Kind() != value.Array {
		return fault.New(code, "expected an array, found %s", v.Describe())
	}
	return nil
}

// intArgument is an argument that must be a 32-bit integer, with the code for each mistake.
type intArgument struct {
	name              string
	notNumber, notInt int
}

func (a intArgument) read(v value.Value) (int, error) {
	if v.Kind() == value.Int {
		return int(v.Int64()), nil
	}
	if !v.IsNumber() {
		return 0, fault.New(a.notNumber, "the %s must be a number, found %s", a.name, v.Describe())
	}
	n, ok := v.Integral32()
	if !ok {
		return 0, fault.New(a.notInt, "the %s must be a whole number that fits 32 bits, found %s", a.name, v.Describe())
	}
	return n, nil
}

const codeItemOfNonArray = 28689

var itemIndex = intArgument{"index", 28690, 28691}

func itemAt(list, index value.Value) (value.Value, error) {
	if list.IsNullish() || index.IsNullish() {
		return value.OfNull(), nil
	}
	if err := checkArray(list, codeItemOfNonArray); err != nil {
		return value.Value{}, err
	}
	items := list.Array()
	i, err := itemIndex.read(index)
	if i < 0 {
		i += len(items)
	}
	if err != nil || i < 0 || i >= len(items) {
		return value.Value{}, err
	}
	return items[i], nil
}

const codeConcatNonArray = 28664

func concatArrays(c call) (evaluator, error) {
	return overArrays(c, positionsBelow(len(c.args)), codeConcatNonArray, func(arrays [][]value.Value) ([]value.Value, error) {
		var length int64
		for _, items := range arrays {
			length += int64(len(items))
		}
		if err := checkArrayLength(length); err != nil {
			return nil, err
		}
		return slices.Concat(arrays...), nil
	}), nil
}

func positionsBelow(n int) []int {
	positions := make([]int, n)
	for i := range positions {
		positions[i] = i
	}
	return positions
}

// overArrays combines any number of arrays, which it evaluates in the given order. It gives
// null on reaching a nullish argument.
func overArrays(c call, order []int, notArray int, combine func(arrays [][]value.Value) ([]value.Value, error)) evaluator {
	arrays := make([][]value.Value, len(c.args))
	return func(doc value.Document) (value.Value, error) {
		defer clear(arrays)
		for _, i := range order {
			v, err := c.args[i](doc)
			if err != nil || v.IsNullish() {
				return value.OfNull(), err
			}
			if err := checkArray(v, notArray); err != nil {
				return c.fail(err)
			}
			arrays[i] = v.Array()
		}
		items, err := combine(arrays)
		if err != nil {
			return c.fail(err)
		}
		return value.OfArray(items), nil
	}
}

const codeInNonArray = 40081

func inArray(c call) (evaluator, error) {
	if set := c.constantSet(1); set != nil {
		return unary(func(v value.Value) (value.Value, error) { return value.OfBool(set.Has(v)), nil })(c)
	}
	return binary(func(sought, list value.Value) (value.Value, error) {
		found := slices.ContainsFunc(list.Array(), func(item value.Value) bool { return value.Equal(item, sought) })
		return value.OfBool(found), checkArray(list, codeInNonArray)
	})(c)
}

const (
	codeIndexOfNonArray       = 40090
	codeArrayPositionNotInt   = 9711600
	codeArrayPositionNegative = 9711601
)

var searchBounds = [...]intArgument{
	{"start", codeArrayPositionNotInt, codeArrayPositionNotInt},
	{"end", codeArrayPositionNotInt, codeArrayPositionNotInt},
}

func indexOfArray(c call) (evaluator, error) {
	return withItems(c, codeIndexOfNonArray, func(doc value.Document, items []value.Value) (value.Value, error) {
		bounds := [...]int{0, len(items)}
		for i, arg := range c.args[2:] {
			v, err := arg(doc)
			if err != nil {
				return v, err
			}
			if bounds[i], err = searchBounds[i].read(v); err != nil {
				return c.fail(err)
			}
			if bounds[i] < 0 {
				return c.fail(fault.New(codeArrayPositionNegative, "the %s cannot be negative, found %s", searchBounds[i].name, v))
			}
		}
		sought, err := c.args[1](doc)
		for i := bounds[0]; i < min(bounds[1], len(items)); i++ {
			if value.Equal(items[i], sought) {
				return value.OfInt(int32(i)), err
			}
		}
		return value.OfInt(-1), err
	}), nil
}

const codeReverseNonArray = 34435

func reverseArray(v value.Value) (value.Value, error) {
	items := slices.Clone(v.Array())
	slices.Reverse(items)
	return value.OfArray(items), checkArray(v, codeReverseNonArray)
}

const codeSizeOfNonArray = 17124

func arraySize(v value.Value) (value.Value, error) {
	return value.OfInteger(int64(len(v.Array()))), checkArray(v, codeSizeOfNonArray)
}
