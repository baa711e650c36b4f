package translator

import (
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeNegativeRoot   = 28714
	codeLogArgument    = 28758
	codeLogBase        = 28759
	codeLog10Argument  = 28761
	codeZeroToNegative = 28764
	codeLnArgument     = 28766
)

func mathOperators() map[string]operator {
	return map[string]operator{
		"$ceil":  unary(func(b *builder, t term) term { return b.toWhole(t, b.applied(sqlfn.Ceil)) }),
		"$floor": unary(func(b *builder, t term) term { return b.toWhole(t, b.applied(sqlfn.Floor)) }),
		"$trunc": toPlaces((*builder).truncated),
		"$round": toPlaces((*builder).rounded),
		"$sqrt":  unary((*builder).sqrt),
		"$exp":   unary((*builder).exp),
		"$ln":    unary(func(b *builder, t term) term { return b.logarithm(sqlfn.Ln, t, codeLnArgument) }),
		"$log10": unary(func(b *builder, t term) term { return b.logarithm(sqlfn.Log10, t, codeLog10Argument) }),
		"$log":   binary((*builder).log),
		"$pow":   binary((*builder).pow),
	}
}

// toWhole rounds the doubles of t by a function that leaves integers as they are.
func (b *builder) toWhole(t term, round func(term) *expr) term {
	if t = b.unlettered(b.orNull(b.expect(t, numbers))); !t.Kinds.Has(value.Double) {
		return t
	}
	whole := withTraits(t.Type, shape.WholeDouble|productTraits(t, t))
	whole.Span.Low, whole.Traits = 0, whole.Traits&^shape.LongFraction
	return term{Type: whole, sql: round(t), tag: t.tag, widened: t.widened}.settled()
}

// toPlaces makes $round or $trunc of a function that rounds x times a scale to a whole number.
func toPlaces(round func(b *builder, x, scale *expr) *expr) operator {
	return eager(func(b *builder, args []term) term {
		const mostPlaces = 7 // with more, the scale has too many bits for [builder.productError]
		places := 0
		if len(args) > 1 {
			if fixed := args[1].fixed; fixed == nil || fixed.Kind() != value.Int || fixed.Int64() < 0 || fixed.Int64() > mostPlaces {
				return b.decline("SQL rounds only to a fixed number of places from 0 to %d", mostPlaces)
			}
			places = int(args[1].fixed.Int64())
		}
		var scale *expr
		t, power := args[0], 1.0
		if places > 0 {
			for range places {
				power *= 10
			}
			if t, scale = b.finite(t), b.real(power); t.Kinds.Has(value.Double) && t.Span.High > 512 {
				return b.declineType(t, "some may be too large to scale")
			}
		}
		result := b.toWhole(t, func(t term) *expr {
			if scale == nil {
				return round(b, t.sql, nil)
			}
			// A double this large has no digits past those that are kept.
			exact := sqlgen.False
			if t.Span.Product(shape.SpanOf(value.OfDouble(power))).High >= doubleBits-1 {
				exact = sqlgen.Infix(b.Call(sqlfn.Abs, sqlgen.Infix(t.sql, "*", scale)), ">=", b.integer(1<<(doubleBits-1)))
			}
			return sqlgen.Case(sqlgen.Or(b.among(t, value.Integers), exact), t.sql, sqlgen.Infix(round(b, t.sql, scale), "/", scale))
		})
		if scale != nil && result.Kinds.Has(value.Double) {
			result.Type = new(*result.Type)
			if result.Span.Low = -80; t.Span.Product(shape.SpanOf(value.OfDouble(power))).High >= doubleBits-4 {
				result.Traits |= shape.LongFraction
			}
		}
		return result
	})
}

func scaled(x, scale *expr) *expr {
	if scale == nil {
		return x
	}
	return sqlgen.Infix(x, "*", scale)
}

// productError returns what the rounded product of x and a scale lacks, by Dekker's
// method. It settles a product that came out exactly on a boundary.
func (b *builder) productError(x, scale *expr) *expr {
	spread := sqlgen.Infix(x, "*", b.integer(1<<27+1))
	high := sqlgen.Infix(spread, "-", sqlgen.Infix(spread, "-", x))
	return sqlgen.Infix(sqlgen.Infix(scaled(high, scale), "-", scaled(x, scale)), "+", scaled(sqlgen.Infix(x, "-", high), scale))
}

func (b *builder) truncated(x, scale *expr) *expr {
	y := scaled(x, scale)
	whole := b.Call(sqlfn.Trunc, y)
	if scale == nil {
		return whole
	}
	overshot := sqlgen.And(sqlgen.Infix(y, "=", whole), sqlgen.Infix(sqlgen.Infix(b.productError(x, scale), "*", x), "<", b.integer(0)))
	inward := sqlgen.Infix(y, "+", sqlgen.Case(sqlgen.Infix(x, "<", b.integer(0)), b.real(0.5), b.real(-0.5)))
	return sqlgen.Case(overshot, b.Call(sqlfn.Trunc, inward), whole)
}

// rounded goes to the even neighbour on a tie, where SQL's round goes away from zero.
func (b *builder) rounded(x, scale *expr) *expr {
	y := scaled(x, scale)
	down, up := b.Call(sqlfn.Floor, y), b.Call(sqlfn.Ceil, y)
	middle := sqlgen.Infix(down, "+", b.real(0.5))
	cases := []*expr{sqlgen.Infix(y, "<", middle), down, sqlgen.Infix(y, ">", middle), up}
	if scale != nil {
		lacking := b.productError(x, scale)
		cases = append(cases, sqlgen.Infix(lacking, "<", b.integer(0)), down, sqlgen.Infix(lacking, ">", b.integer(0)), up)
	}
	return sqlgen.Case(append(cases, sqlgen.Infix(sqlgen.Infix(down, "%", b.integer(2)), "=", b.integer(0)), down, up)...)
}

func (b *builder) sqrt(t term) term {
	t = b.expect(t, numbers)
	b.failIf(b.versus(t, "<", 0), codeNegativeRoot, "cannot take the square root of a negative number")
	span := shape.Span{High: (t.Span.High + 1) / 2, Low: t.Span.Low/2 - doubleBits - 1}
	traits := t.Traits & (shape.Infinite | shape.NegativeZero)
	if t.Has(shape.NegativeZero) {
		traits |= shape.Negative
	}
	return double(b.Call(sqlfn.Sqrt, t.sql), span, traits, t)
}

func (b *builder) exp(t term) term {
	const smallEnough = 8 // e to the 2^8 is below 2^370
	span := shape.Widest().Scaled(1)
	if t = b.expect(t, numbers); t.Span.High <= smallEnough && !t.Has(shape.Infinite) {
		span = shape.Span{High: 370, Low: -370 - doubleBits}
	}
	return double(b.Call(sqlfn.Exp, t.sql), span, 0, t)
}

// logarithmSpan holds the logarithm of any finite double.
var logarithmSpan = shape.Span{High: 10, Low: -2*doubleBits - 4}

func (b *builder) logarithm(f sqlfn.Function, t term, code int) term {
	t = b.expect(t, numbers)
	b.failIf(b.versus(t, "<=", 0), code, "the number must be positive")
	return double(b.Call(f, t.sql), logarithmSpan, shape.Negative|t.Traits&shape.Infinite, t)
}

func (b *builder) log(x, base term) term {
	x, base = b.finite(x), b.finite(base)
	both := sqlgen.Not(b.anyGap(x, base))
	b.failIf(sqlgen.And(both, b.versus(x, "<=", 0)), codeLogArgument, "the number must be positive")
	b.failIf(sqlgen.And(both, sqlgen.Or(b.versus(base, "<=", 0), b.versus(base, "=", 1))), codeLogBase, "the base must be positive, and not 1")
	ratio := sqlgen.Infix(b.Call(sqlfn.Ln, x.sql), "/", b.Call(sqlfn.Ln, base.sql))
	return double(ratio, logarithmSpan.Quotient(logarithmSpan), shape.Negative|shape.NegativeZero, x, base)
}

func (b *builder) pow(base, exponent term) term {
	base, exponent = b.finite(base), b.finite(exponent)
	if base.Has(shape.Negative) && exponent.Span.Low < 0 {
		return b.declineType(base, "a negative number to a fraction is NaN")
	}
	if exponent.Kinds.Has(value.Long) && exponent.Span.High > doubleBits {
		return b.declineType(exponent, "SQL would round it")
	}
	b.failIf(sqlgen.And(b.versus(base, "=", 0), b.versus(exponent, "<", 0)), codeZeroToNegative, "cannot raise zero to a negative power")
	power := func(n *expr) *expr { return b.Call(sqlfn.Pow, base.sql, n) }
	span, approximate := powerSpan(base, exponent), power(exponent.sql)
	isInteger := sqlgen.And(b.among(base, value.Integers), b.among(exponent, value.Integers),
		sqlgen.Or(sqlgen.Not(b.versus(exponent, "<", 0)), sqlgen.In(base.sql, b.integer(1), b.integer(-1))))
	exact := b.Call(sqlfn.ToInteger, approximate)
	if span.High > doubleBits {
		// Each half of a power that fits a long fits a double's digits.
		half := sqlgen.Infix(exponent.sql, "/", b.integer(2))
		rest := sqlgen.Infix(exponent.sql, "-", half)
		halves := sqlgen.Infix(b.Call(sqlfn.ToInteger, power(half)), "*", b.Call(sqlfn.ToInteger, power(rest)))
		exact = sqlgen.Case(b.versus(exponent, "=", 1), base.sql, halves)
		isInteger = sqlgen.And(isInteger, sqlgen.Infix(b.Call(sqlfn.Abs, approximate), "<=", b.real(1<<longBits)))
	}
	return b.number(sqlgen.Case(isInteger, exact, approximate), span, productTraits(base, base), base, exponent)
}

func powerSpan(base, exponent term) shape.Span {
	const largest = 64
	if exponent.fixed != nil {
		if n, whole := exponent.fixed.Integral32(); whole && 0 <= n && n <= largest {
			var span shape.Span
			for range n {
				span = span.Product(base.Span)
			}
			return span
		}
		if f := exponent.fixed.Float64(); 0 < f && f < 1 {
			return shape.Span{High: base.Span.High, Low: max(base.Span.Low-doubleBits, shape.Widest().Low)}
		}
	}
	return shape.Widest().Scaled(1)
}
