package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeSizeNotArray       = 17124
	codeConcatNotArray     = 28664
	codeElementNotArray    = 28689
	codeElementIndex       = 28691
	codeSliceNotArray      = 28724
	codeSlicePosition      = 28726
	codeSliceCount         = 28728
	codeSliceCountNegative = 28729
	codeReverseNotArray    = 34435
	codeRangeStartType     = 34443
	codeRangeStepZero      = 34449
	codeInNotArray         = 40081

	expectedArray = "expected an array"
	expectedInt   = "expected a whole number that fits 32 bits"
)

func arrayOperators() map[string]operator {
	end := func(position int32) operator {
		return unary(func(b *builder, t term) term { return b.elementAt(t, b.constant(value.OfInt(position))) })
	}
	return map[string]operator{
		"$arrayElemAt":  binary((*builder).elementAt),
		"$concatArrays": untilGap((*builder).concatArrays),
		"$first":        end(0),
		"$in":           binary((*builder).in),
		"$isArray":      unary(func(b *builder, t term) term { return b.boolean(b.is(t, arrays)) }),
		"$last":         end(-1),
		"$range":        eager((*builder).rangeOf),
		"$reverseArray": unary((*builder).reverseArray),
		"$size":         unary((*builder).size),
		"$slice":        (*builder).slice,
	}
}

// unlessGap gives null where some argument is null or missing, and evaluates the result elsewhere.
func (b *builder) unlessGap(args []term, result func() term) term {
	gap := b.anyGap(args...)
	if gap == sqlgen.True {
		return null()
	}
	return b.choose(gap, null(), guarded(b, sqlgen.Not(gap), result))
}

// arrayArgument raises an error where t is no array.
func (b *builder) arrayArgument(t term, code int) term {
	return b.require(t, arrays, code, expectedArray)
}

// arrayArguments checks each argument in turn, as far as the first that is null or missing.
func (b *builder) arrayArguments(args []term, code int) []term {
	checked, reached := make([]term, len(args)), sqlgen.True
	for i, arg := range args {
		if arg.fixed != nil && arg.Kinds != arrays && slices.ContainsFunc(args, func(t term) bool { return !t.Kinds.Within(arrays | gaps) }) {
			b.decline("whether this is null or an error depends on the order of evaluation")
		}
		reached = sqlgen.And(reached, sqlgen.Not(b.is(arg, gaps)))
		checked[i] = guarded(b, reached, func() term { return b.arrayArgument(arg, code) })
	}
	return checked
}

// lengthType is the type of the length of an array or a string.
func lengthType() *shape.Type {
	return &shape.Type{Kinds: value.SetOf(value.Int), Span: shape.Span{High: 29}}
}

func (b *builder) size(t term) term {
	return of(lengthType(), b.Call(sqlfn.JSONLength, b.arrayArgument(t, codeSizeNotArray).sql))
}

func (b *builder) elementAt(array, index term) term {
	return b.unlessGap([]term{array, index}, func() term {
		array := b.arrayArgument(array, codeElementNotArray)
		index := b.smallInteger(index.only(^gaps), codeElementIndex)
		if index.fixed != nil {
			return b.itemAt(array, int(index.fixed.Int64()))
		}
		json := b.Call(sqlfn.JSONText, array.sql, b.Call(sqlfn.PositionPath, index.sql))
		return b.readJSON(json, inheritLooseness(array.Items().With(value.Missing), array.Type))
	})
}

func (b *builder) concatArrays(args []term) term {
	checked := b.arrayArguments(args, codeConcatNotArray)
	return b.unlessGap(args, func() term { return b.concatenated(b.array(checked)) })
}

// concatenated joins the arrays of an array.
func (b *builder) concatenated(lists term) term {
	all, _ := b.flattened(lists)
	return b.collect(all, all.item)
}

func (b *builder) in(sought, array term) term {
	const worthListing = 200
	array = b.arrayArgument(array, codeInNotArray)
	if array.fixed != nil && !sought.Kinds.Has(value.Missing) && len(array.fixed.Array()) < worthListing {
		return b.boolean(b.queryIn(sought, array.fixed.Array()))
	}
	each := b.items(array)
	return b.boolean(each.any(b.compare(each.item, "=", sought)))
}

func (b *builder) reverseArray(t term) term {
	return b.unlessGap([]term{t}, func() term {
		each := b.items(b.arrayArgument(t, codeReverseNotArray))
		each.order = ordered([]*expr{each.position}, true)
		return b.collect(each, each.item)
	})
}

func (b *builder) slice(call *pipeline.Call) term {
	args := []term{b.value(call.Args[0]), b.value(call.Args[1])}
	return b.unlessGap(args, func() term {
		array := b.arrayArgument(args[0], codeSliceNotArray)
		n := b.smallInteger(args[1].only(^gaps), codeSlicePosition)
		each, fromEnd := b.items(array), b.versus(n, "<", 0)
		start := b.Call(sqlfn.Greatest, sqlgen.Infix(b.Call(sqlfn.JSONLength, array.sql), "+", n.sql), b.integer(0))
		if len(call.Args) == 2 {
			each.where(sqlgen.Case(fromEnd, sqlgen.Infix(each.position, ">=", start), sqlgen.Infix(each.position, "<", n.sql)))
			return b.collect(each, each.item)
		}
		wanted := b.value(call.Args[2])
		return b.unlessGap([]term{wanted}, func() term {
			count := b.smallInteger(wanted.only(^gaps), codeSliceCount)
			b.failIf(b.versus(count, "<=", 0), codeSliceCountNegative, "the number of items must be positive")
			start = sqlgen.Case(fromEnd, start, n.sql)
			end := sqlgen.Infix(start, "+", count.sql)
			each.where(sqlgen.And(sqlgen.Infix(each.position, ">=", start), sqlgen.Infix(each.position, "<", end)))
			return b.collect(each, each.item)
		})
	})
}

func (b *builder) rangeOf(args []term) term {
	bounds := []term{{}, {}, b.constant(value.OfInt(1))}
	for i, arg := range args {
		// Each argument has two codes in turn: for its type, and for its value.
		code := codeRangeStartType + 2*i
		bounds[i] = b.intArgument(arg, code, code+1)
	}
	start, end, step := bounds[0], bounds[1], bounds[2]
	b.failIf(b.versus(step, "=", 0), codeRangeStepZero, "the step cannot be zero")
	span := start.Span.Union(end.Span)
	b.allowRange(span, step)
	short := func(n *expr) *expr {
		return sqlgen.Case(b.versus(step, "<", 0), sqlgen.Infix(n, ">", end.sql), sqlgen.Infix(n, "<", end.sql))
	}
	tooLong := sqlgen.False
	if int64(2)<<span.High >= pipeline.ArrayLengthLimit {
		tooLong = short(sqlgen.Infix(start.sql, "+", sqlgen.Infix(step.sql, "*", b.integer(pipeline.ArrayLengthLimit-1))))
		b.failIf(tooLong, fault.ExceededMemory, "the range has too many numbers")
	}
	// SQL may compute the series before the checks, so it must end even in a row that fails them.
	starts := sqlgen.And(short(start.sql), sqlgen.Not(b.versus(step, "=", 0)), sqlgen.Not(tooLong))
	first := &sqlgen.Select{Columns: []sqlgen.Column{{Name: "n", Expr: start.sql}}, Where: starts}
	relation := sqlgen.Derived("series", first)
	relation.Recur(func(previous *sqlgen.Source) *sqlgen.Select {
		next := sqlgen.Infix(previous.Column("n"), "+", step.sql)
		return &sqlgen.Select{Columns: []sqlgen.Column{{Name: "n", Expr: next}}, From: previous, Where: short(next)}
	})
	series := relation.Use()
	item := of(&shape.Type{Kinds: value.SetOf(value.Int), Span: span, Traits: signOf(start, end)}, series.Column("n"))
	return b.collect(&items{source: series, filter: sqlgen.True}, item)
}
