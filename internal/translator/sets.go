package translator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

const (
	codeAllNotArray          = 17040
	codeAnyNotArray          = 17041
	codeSupersetNotArray     = 17042
	codeUnionNotArray        = 17043
	codeEqualsNotArray       = 17044
	codeSubsetNotArray       = 17046
	codeIntersectionNotArray = 17047
	codeMinuendNotArray      = 17048
	codeSubtrahendNotArray   = 17049
)

func setOperators() map[string]operator {
	return map[string]operator{
		"$allElementsTrue": unary(func(b *builder, t term) term {
			each := b.items(b.arrayArgument(t, codeAllNotArray))
			return b.boolean(sqlgen.Not(each.any(sqlgen.Not(b.truthy(each.item)))))
		}),
		"$anyElementTrue": unary(func(b *builder, t term) term {
			each := b.items(b.arrayArgument(t, codeAnyNotArray))
			return b.boolean(each.any(b.truthy(each.item)))
		}),
		"$setDifference":   binary((*builder).setDifference),
		"$setEquals":       (*builder).setEquals,
		"$setIntersection": commuting((*builder).setIntersection),
		"$setIsSubset":     binary((*builder).setIsSubset),
		"$setUnion":        commuting((*builder).setUnion),
	}
}

// distinct returns each value of an array's arrays once, in the order of first appearance.
// It keeps those that meet a condition on which of the arrays have them.
func (b *builder) distinct(sets term, keep func(isIn func(array int) *expr) *expr) *items {
	all, array := b.flattened(sets)
	query := all.selecting()
	query.GroupBy = b.identity(all.item, all.item.Type)
	if !query.GroupBy[0].Varies() {
		query.GroupBy = []*expr{sqlgen.Infix(array, "<", b.integer(0))} // one group, or none
	}
	query.Having = keep(func(i int) *expr {
		count := b.Aggregate(sqlfn.Count, sqlgen.Aggregate{Filter: sqlgen.Infix(array, "=", b.integer(int64(i)))})
		return sqlgen.Infix(count.NotNull(), ">", b.integer(0))
	})
	each := &items{filter: all.filter}
	query.Keep = true
	each.source = b.derived("members", query, func(c *carrier) {
		// The other columns come from the row that has the minimum.
		each.position = c.column("position", b.Aggregate(sqlfn.Min, sqlgen.Aggregate{}, all.position))
		each.item = c.term("item", all.item)
	})
	each.order = ascending(each.position)
	return each
}

func everyValue(func(int) *expr) *expr { return sqlgen.True }

func inEvery(n int) func(isIn func(int) *expr) *expr {
	return func(isIn func(int) *expr) *expr {
		tests := make([]*expr, n)
		for i := range tests {
			tests[i] = isIn(i)
		}
		return sqlgen.And(tests...)
	}
}

func notInSecond(isIn func(int) *expr) *expr { return sqlgen.Not(isIn(1)) }

func (b *builder) setUnion(args []term) term {
	checked := b.arrayArguments(args, codeUnionNotArray)
	return b.unlessGap(args, func() term { return b.united(b.array(checked)) })
}

// united returns the union of the arrays of an array.
func (b *builder) united(sets term) term {
	each := b.distinct(sets, everyValue)
	return b.collect(each, each.item)
}

func (b *builder) setIntersection(args []term) term {
	checked := b.arrayArguments(args, codeIntersectionNotArray)
	return b.unlessGap(args, func() term {
		each := b.distinct(b.array(checked), inEvery(len(args)))
		return b.collect(each, each.item)
	})
}

func (b *builder) setDifference(x, y term) term {
	return b.unlessGap([]term{x, y}, func() term {
		each := b.distinct(b.array([]term{b.arrayArgument(x, codeMinuendNotArray), b.arrayArgument(y, codeSubtrahendNotArray)}), notInSecond)
		return b.collect(each, each.item)
	})
}

func (b *builder) setIsSubset(x, y term) term {
	if y.fixed != nil && y.Kinds != arrays {
		return b.declineType(y, "it is no array")
	}
	sets := b.array([]term{b.arrayArgument(x, codeSubsetNotArray), b.arrayArgument(y, codeSupersetNotArray)})
	return b.boolean(sqlgen.Not(b.distinct(sets, notInSecond).any(sqlgen.True)))
}

func (b *builder) setEquals(call *pipeline.Call) term {
	first, equal := b.arrayArgument(b.value(call.Args[0]), codeEqualsNotArray), sqlgen.True
	for _, arg := range call.Args[1:] {
		if b.declined != nil {
			break
		}
		other := guarded(b, equal, func() term { return b.arrayArgument(b.value(arg), codeEqualsNotArray) })
		inOne := b.distinct(b.array([]term{first, other}), func(isIn func(int) *expr) *expr { return sqlgen.Not(inEvery(2)(isIn)) })
		equal = sqlgen.And(equal, sqlgen.Not(inOne.any(sqlgen.True)))
	}
	return b.boolean(equal)
}
