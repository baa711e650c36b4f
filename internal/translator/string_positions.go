package translator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeSubstrStartType        = 16034
	codeSubstrLengthType       = 16035
	codeSubstrStartSplits      = 28656
	codeSubstrEndSplits        = 28657
	codeSubstrCPStartType      = 34450
	codeSubstrCPStartNotInt    = 34451
	codeSubstrCPLengthType     = 34452
	codeSubstrCPLengthNotInt   = 34453
	codeSubstrCPLengthNegative = 34454
	codeSubstrCPStartNegative  = 34455
	codeIndexOfCPInput         = 40093
	codeIndexOfCPToken         = 40094
	codeTextBoundNotInt        = 40096
	codeTextBoundNegative      = 40097
	codeSubstrStartNegative    = 50752

	expectedNumber      = "expected a number"
	expectedNotNegative = "expected a number from 0"
)

// textOffset is a position from 0 or a length, in a text.
type textOffset struct {
	sql   *expr
	fixed *int64
}

// offsetOf caps an integer above the length of any text, since SQL may read only 32 bits of it.
func (b *builder) offsetOf(n term) textOffset {
	const longestBits = 30
	switch {
	case n.fixed != nil:
		capped := min(n.fixed.Int64(), 1<<longestBits)
		return textOffset{b.integer(capped), &capped}
	case n.Span.High > longestBits:
		return textOffset{sql: b.Call(sqlfn.Least, n.sql, b.integer(1<<longestBits))}
	}
	return textOffset{sql: n.sql}
}

// fromOne returns the position as SQL counts it.
func (b *builder) fromOne(at textOffset) *expr {
	if at.fixed != nil {
		return b.integer(*at.fixed + 1)
	}
	return b.plus(at.sql, 1)
}

func (b *builder) offsetSum(x, y textOffset) textOffset {
	if x.fixed != nil && y.fixed != nil {
		return b.offsetOf(b.constant(value.OfLong(*x.fixed + *y.fixed)))
	}
	return textOffset{sql: sqlgen.Infix(x.sql, "+", y.sql)}
}

func (b *builder) intArgument(t term, notNumber, notInt int) term {
	return b.smallInteger(b.require(t, numbers, notNumber, expectedNumber), notInt)
}

func (b *builder) substrCP(args []term) term {
	text := b.coerced(args[0])
	start := b.intArgument(args[1], codeSubstrCPStartType, codeSubstrCPStartNotInt)
	length := b.intArgument(args[2], codeSubstrCPLengthType, codeSubstrCPLengthNotInt)
	b.failIf(b.versus(length, "<", 0), codeSubstrCPLengthNegative, expectedNotNegative)
	b.failIf(b.versus(start, "<", 0), codeSubstrCPStartNegative, expectedNotNegative)
	return stringOf(b.Call(sqlfn.Substring, text, b.fromOne(b.offsetOf(start)), length.sql))
}

// byteCount drops the fraction of a number.
func (b *builder) byteCount(t term) term {
	if t.Kinds.Has(value.Double) && (t.Span.High >= longBits || t.Has(shape.Infinite)) {
		return b.declineType(t, "some may be too large for a long")
	}
	if t.fixed != nil {
		n, _ := t.fixed.Truncated()
		return b.constant(value.OfLong(n))
	}
	count, _ := b.toLong(t)
	return count
}

func (b *builder) substrBytes(args []term) term {
	text := b.coerced(args[0])
	start := b.byteCount(b.require(args[1], numbers, codeSubstrStartType, expectedNumber))
	length := b.byteCount(b.require(args[2], numbers, codeSubstrLengthType, expectedNumber))
	b.failIf(b.versus(start, "<", 0), codeSubstrStartNegative, expectedNotNegative)
	mustStartCharacter := func(at textOffset, applies *expr, code int) {
		// Only strings have characters of several bytes.
		if args[0].Kinds.Has(value.String) && (at.fixed == nil || *at.fixed > 0) {
			splits := b.Call(sqlfn.ContinuesCharacter, text, b.fromOne(at))
			b.failIf(sqlgen.And(applies, splits), code, "the cut is in the middle of a character")
		}
	}
	from, size, toEnd := b.offsetOf(start), b.offsetOf(length), b.versus(length, "<", 0)
	mustStartCharacter(from, sqlgen.True, codeSubstrStartSplits)
	mustStartCharacter(b.offsetSum(from, size), sqlgen.Not(toEnd), codeSubstrEndSplits)
	first := b.fromOne(from)
	return stringOf(sqlgen.Case(toEnd, b.Call(sqlfn.ByteSubstring, text, first), b.Call(sqlfn.ByteSubstring, text, first, size.sql)))
}

func (b *builder) indexOfCP(call *pipeline.Call) term {
	input := b.stringOrGap(b.value(call.Args[0]), codeIndexOfCPInput)
	if anyAlwaysGap(input) {
		return null()
	}
	index := guarded(b, b.is(input, texts), func() *expr {
		token := b.require(b.value(call.Args[1]), texts, codeIndexOfCPToken, expectedString)
		var bounds []textOffset
		for _, arg := range call.Args[2:] {
			bound := b.intArgument(b.value(arg), codeTextBoundNotInt, codeTextBoundNotInt)
			b.failIf(b.versus(bound, "<", 0), codeTextBoundNegative, expectedNotNegative)
			bounds = append(bounds, b.offsetOf(bound))
		}
		if bounds == nil {
			return b.plus(b.Call(sqlfn.Position, input.sql, token.sql), -1)
		}
		return sqlgen.Case(b.is(input, gaps), sqlgen.Null, b.indexWithin(input.sql, token.sql, bounds))
	})
	return of(nullable(withTraits(lengthType(), shape.Negative), input), index)
}

// indexWithin finds a token that begins from a start and, if there is one, before an end.
func (b *builder) indexWithin(text, token *expr, bounds []textOffset) *expr {
	zero, start := b.integer(0), bounds[0].sql
	at := b.Call(sqlfn.Position, b.Call(sqlfn.Substring, text, b.fromOne(bounds[0])), token)
	index := b.plus(sqlgen.Infix(start, "+", at), -1)
	found := sqlgen.And(sqlgen.Infix(at, ">", zero), sqlgen.Infix(start, "<", b.Call(sqlfn.Length, text)))
	if len(bounds) > 1 {
		found = sqlgen.And(found, sqlgen.Infix(index, "<", bounds[1].sql))
	}
	// Empty text has the empty token at its start, whatever the end.
	bothEmpty := sqlgen.And(sqlgen.Infix(sqlgen.Concat(text, token), "=", b.text("")), sqlgen.Infix(start, "=", zero))
	if fixed := bounds[0].fixed; fixed != nil && *fixed > 0 {
		bothEmpty = sqlgen.False
	}
	return sqlgen.Case(found, index, bothEmpty, zero, b.integer(-1))
}
