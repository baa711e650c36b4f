package evaluator

import (
	"cmp"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// The codes for an argument that is not an array.
const (
	codeAllElementsTrue     = 17040
	codeAnyElementTrue      = 17041
	codeSetIsSubsetSecond   = 17042
	codeSetUnion            = 17043
	codeSetEquals           = 17044
	codeSetIsSubsetFirst    = 17046
	codeSetIntersection     = 17047
	codeSetDifferenceFirst  = 17048
	codeSetDifferenceSecond = 17049
	codeSetIsSubsetConstant = 17311
)

func setOperators() map[string]operator {
	return map[string]operator{
		"$allElementsTrue": unary(allElementsTrue),
		"$anyElementTrue":  unary(anyElementTrue),
		"$setDifference":   setDifference,
		"$setEquals":       setEquals,
		"$setIntersection": setIntersection,
		"$setIsSubset":     setIsSubset,
		"$setUnion":        setUnion,
	}
}

// constantSet returns the items of an argument that is a constant array, and otherwise nil.
func (c call) constantSet(arg int) *value.Set {
	if v, _ := pipeline.ConstantOf(c.tree.Args[arg]); v.Kind() == value.Array {
		return value.NewSet(v.Array())
	}
	return nil
}

// setMaker returns what makes a set of an argument's items. That of a constant is made once.
func (c call) setMaker(arg int) func(items []value.Value) *value.Set {
	if set := c.constantSet(arg); set != nil {
		return func([]value.Value) *value.Set { return set }
	}
	return value.NewSet
}

func (c call) setMakers() []func(items []value.Value) *value.Set {
	makers := make([]func([]value.Value) *value.Set, len(c.args))
	for i := range makers {
		makers[i] = c.setMaker(i)
	}
	return makers
}

// constantsLast is the order in which MongoDB evaluates arguments that commute. It decides
// whether a null or an argument of the wrong type is met first.
func (c call) constantsLast() []int {
	var varying, constants []int
	for i, arg := range c.tree.Args {
		if _, isConstant := pipeline.ConstantOf(arg); isConstant {
			constants = append(constants, i)
		} else {
			varying = append(varying, i)
		}
	}
	return append(varying, constants...)
}

func allElementsTrue(v value.Value) (value.Value, error) {
	someFalse := slices.ContainsFunc(v.Array(), func(item value.Value) bool { return !item.Truthy() })
	return value.OfBool(!someFalse), checkArray(v, codeAllElementsTrue)
}

func anyElementTrue(v value.Value) (value.Value, error) {
	return value.OfBool(slices.ContainsFunc(v.Array(), value.Value.Truthy)), checkArray(v, codeAnyElementTrue)
}

func setDifference(c call) (evaluator, error) {
	setOf := c.setMaker(1)
	return binary(func(a, b value.Value) (value.Value, error) {
		if a.IsNullish() || b.IsNullish() {
			return value.OfNull(), nil
		}
		var kept value.Set
		excluded := setOf(b.Array())
		for _, item := range a.Array() {
			if !excluded.Has(item) {
				kept.Add(item)
			}
		}
		return kept.Value(), cmp.Or(checkArray(a, codeSetDifferenceFirst), checkArray(b, codeSetDifferenceSecond))
	})(c)
}

func setEquals(c call) (evaluator, error) {
	setOf := c.setMakers()
	return func(doc value.Document) (value.Value, error) {
		var first *value.Set
		for i, arg := range c.args {
			v, err := arg(doc)
			if err != nil {
				return v, err
			}
			if err := checkArray(v, codeSetEquals); err != nil {
				return c.fail(err)
			}
			if set := setOf[i](v.Array()); i == 0 {
				first = set
			} else if len(set.Items()) != len(first.Items()) || !holdsAll(first, set.Items()) {
				return value.OfBool(false), nil
			}
		}
		return value.OfBool(true), nil
	}, nil
}

func holdsAll(set *value.Set, items []value.Value) bool {
	return !slices.ContainsFunc(items, func(item value.Value) bool { return !set.Has(item) })
}

func setIntersection(c call) (evaluator, error) {
	setOf := c.setMakers()
	return overArrays(c, c.constantsLast(), codeSetIntersection, func(arrays [][]value.Value) (common []value.Value, _ error) {
		for i, items := range arrays {
			if set := setOf[i](items); i == 0 {
				common = slices.Clone(set.Items())
			} else {
				common = slices.DeleteFunc(common, func(item value.Value) bool { return !set.Has(item) })
			}
		}
		return common, nil
	}), nil
}

func setIsSubset(c call) (evaluator, error) {
	setOf := c.setMaker(1)
	_, firstIsConstant := pipeline.ConstantOf(c.tree.Args[0])
	if second, isConstant := pipeline.ConstantOf(c.tree.Args[1]); isConstant && !firstIsConstant {
		if err := checkArray(second, codeSetIsSubsetConstant); err != nil {
			return nil, err
		}
	}
	return binary(func(a, b value.Value) (value.Value, error) {
		return value.OfBool(holdsAll(setOf(b.Array()), a.Array())), cmp.Or(checkArray(a, codeSetIsSubsetFirst), checkArray(b, codeSetIsSubsetSecond))
	})(c)
}

func setUnion(c call) (evaluator, error) {
	return overArrays(c, c.constantsLast(), codeSetUnion, func(arrays [][]value.Value) ([]value.Value, error) {
		var all distinct
		for _, items := range arrays {
			for _, item := range items {
				if err := cmp.Or(all.add(item), c.tick()); err != nil {
					return nil, err
				}
			}
		}
		return all.set.Items(), nil
	}), nil
}
