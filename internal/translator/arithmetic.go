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

func arithmeticOperators() map[string]operator {
	return map[string]operator{
		"$add":      chained((*builder).add, 0),
		"$multiply": chained((*builder).multiply, 1),
		"$subtract": binary((*builder).subtract),
		"$divide":   binary((*builder).divide),
		"$mod":      binary((*builder).mod),
		"$abs":      unary((*builder).abs),
	}
}

// The exponents of two from which integers may not fit an int, a double's digits and a long.
const (
	intBits    = 31
	doubleBits = 53
	longBits   = 63
)

// chained applies an operation from left to right. A lone argument is joined with the neutral number.
func chained(apply func(b *builder, x, y term) term, neutral int32) operator {
	return untilGap(func(b *builder, args []term) term {
		if len(args) == 1 {
			return apply(b, args[0], b.constant(value.OfInt(neutral)))
		}
		if len(args) > 2 && slices.ContainsFunc(args, isDate) && slices.ContainsFunc(args, func(t term) bool { return t.Span.Low < 0 }) {
			return b.decline("SQL adds at most one fraction to a date")
		}
		result := args[0]
		for _, arg := range args[1:] {
			result = apply(b, result, arg)
		}
		return result
	})
}

// finite declines all but finite numbers, null and missing. From infinities come NaNs,
// which SQL turns into NULL.
func (b *builder) finite(t term) term {
	if t.Has(shape.Infinite) {
		return b.declineType(t, "SQL might turn a NaN into NULL")
	}
	return b.expect(t, numbers)
}

func anyAlwaysGap(args ...term) bool {
	return slices.ContainsFunc(args, func(t term) bool { return t.Kinds.Within(gaps) })
}

// anyGap holds when one of the terms is null or missing.
func (b *builder) anyGap(args ...term) *expr {
	tests := make([]*expr, len(args))
	for i, arg := range args {
		tests[i] = b.is(arg, gaps)
	}
	return sqlgen.Or(tests...)
}

func signOf(args ...term) (traits shape.Traits) {
	for _, arg := range args {
		traits |= arg.Traits & shape.Negative
	}
	return traits
}

// numberType completes the type of a computed number.
func numberType(kinds value.Kinds, span shape.Span, traits shape.Traits) *shape.Type {
	if span.Overflows() {
		traits |= shape.Infinite
	}
	t := &shape.Type{Kinds: numbers, Span: span, Traits: traits | shape.WholeDouble | shape.LongFraction}
	return t.Only(kinds)
}

// number returns a result that has the widest kind of its operands, or a wider one where that overflows.
func (b *builder) number(sql *expr, span shape.Span, traits shape.Traits, args ...term) term {
	if anyAlwaysGap(args...) {
		return null()
	}
	var kinds value.Kinds
	integral, allInts, someLong := true, true, sqlgen.False
	for _, arg := range args {
		kinds |= arg.Kinds & doubles
		integral, allInts = integral && arg.Kinds.Meets(value.Integers), allInts && arg.Kinds.Has(value.Int)
		if arg.hasOwnLongs() {
			someLong = sqlgen.Or(someLong, b.among(arg, value.SetOf(value.Long)))
		}
	}
	if integral {
		if allInts {
			kinds |= value.SetOf(value.Int)
		}
		if someLong != sqlgen.False {
			traits |= shape.NarrowLong
		}
		if someLong != sqlgen.False || span.High >= intBits {
			kinds |= value.SetOf(value.Long)
		}
		if span.High >= longBits {
			kinds |= doubles
		}
	}
	return b.withLongs(nullable(numberType(kinds, span, traits), args...), sql, someLong)
}

// withLongs returns a number whose integers are longs where a condition holds, and elsewhere go by size.
func (b *builder) withLongs(t *shape.Type, sql, isLong *expr) term {
	result := term{Type: t, sql: sql, widened: isLong == sqlgen.False}
	if needsTag(t) {
		result.tag = b.tagAmong(t.Kinds, func(kind value.Kind) *expr {
			if kind == value.Int {
				return sqlgen.And(b.HasClass(sql, sqlfn.Integer), sqlgen.Not(isLong), b.fitsInt(sql))
			}
			return b.HasClass(sql, sqlfn.Integer)
		})
	}
	return result.settled()
}

func isDate(t term) bool { return t.Kinds.Has(value.Date) && t.Kinds.Within(dates|gaps) }

func (b *builder) add(x, y term) term {
	switch {
	case isDate(x):
		return b.shiftedDate(x, "+", y)
	case isDate(y):
		return b.shiftedDate(y, "+", x)
	}
	x, y = b.finite(x), b.finite(y)
	if x.Has(shape.NegativeZero) && y.Has(shape.NegativeZero) {
		x.sql = sqlgen.Infix(b.integer(0), "+", x.sql) // the total starts from zero
	}
	return b.number(sqlgen.Infix(x.sql, "+", y.sql), x.Span.Sum(y.Span), signOf(x, y), x, y)
}

// shiftedDate adds or subtracts milliseconds.
func (b *builder) shiftedDate(date term, operator string, millis term) term {
	millis = b.finite(millis)
	span := date.Span.Sum(millis.Span)
	switch {
	case anyAlwaysGap(millis):
		return null()
	case span.High >= longBits:
		return b.declineType(millis, "the date might overflow")
	case millis.Span.Low < 0 && operator == "-":
		return b.declineType(millis, "SQL takes only whole milliseconds from a date")
	case millis.Span.Low < 0:
		// Half goes away from zero. SQL's round adds a half first, which may itself round.
		whole := b.Call(sqlfn.ToInteger, millis.sql)
		half := b.Call(sqlfn.ToInteger, sqlgen.Infix(sqlgen.Infix(millis.sql, "-", whole), "*", b.integer(2)))
		millis.sql, span.Low = sqlgen.Infix(whole, "+", half), 0
	case millis.Kinds.Has(value.Double):
		millis.sql = b.Call(sqlfn.ToInteger, millis.sql)
	}
	moved := &shape.Type{Kinds: dates, Span: span, Traits: signOf(date, millis)}
	if operator == "-" {
		moved.Traits = shape.Negative
	}
	return of(nullable(moved, date, millis), sqlgen.Infix(date.sql, operator, millis.sql))
}

func (b *builder) subtract(x, y term) term {
	switch {
	case isDate(x) && isDate(y):
		x.Type, y.Type = millisecondsOf(x), millisecondsOf(y)
		if x.Span.Sum(y.Span).High >= longBits {
			return b.decline("the difference of such distant dates may overflow")
		}
	case isDate(x):
		return b.shiftedDate(x, "-", y)
	}
	x, y = b.finite(x), b.finite(y)
	return b.number(sqlgen.Infix(x.sql, "-", y.sql), x.Span.Sum(y.Span), shape.Negative|x.Traits&shape.NegativeZero, x, y)
}

// millisecondsOf returns the type of a date that is taken as a long.
func millisecondsOf(date term) *shape.Type {
	return &shape.Type{Kinds: date.Kinds&gaps | value.SetOf(value.Long), Span: date.Span, Traits: signOf(date) | shape.NarrowLong}
}

// productTraits allows for zero times a negative number.
func productTraits(x, y term) shape.Traits {
	if signOf(x, y) != 0 {
		return shape.Negative | shape.NegativeZero
	}
	return 0
}

func (b *builder) multiply(x, y term) term {
	x, y = b.finite(x), b.finite(y)
	return b.number(sqlgen.Infix(x.sql, "*", y.sql), x.Span.Product(y.Span), productTraits(x, y), x, y)
}

// versus holds when a number is so ordered to a constant.
func (b *builder) versus(t term, operator string, n int64) *expr {
	switch {
	case t.fixed != nil:
		return truth(t.fixed.IsNumber() && orderIs(operator, value.Compare(*t.fixed, value.OfLong(n))))
	case n == 0 && operator == "<" && !t.Has(shape.Negative):
		return sqlgen.False
	}
	return sqlgen.Infix(t.sql, operator, b.integer(n))
}

// asReal returns a number as a double.
func (b *builder) asReal(t term) *expr {
	switch {
	case !t.Kinds.Meets(value.Integers):
		return t.sql
	case t.fixed != nil:
		return b.constant(value.OfDouble(t.fixed.Float64())).sql
	}
	return b.Call(sqlfn.ToReal, t.sql)
}

// double returns a result that is always a double.
func double(sql *expr, span shape.Span, traits shape.Traits, args ...term) term {
	if anyAlwaysGap(args...) {
		return null()
	}
	return of(nullable(numberType(doubles, span, traits), args...), sql)
}

func (b *builder) divide(x, y term) term {
	x, y = b.finite(x), b.finite(y)
	b.failIf(sqlgen.And(b.versus(y, "=", 0), b.is(x, numbers)), fault.BadValue, "cannot divide by zero")
	return b.quotient(x, y)
}

// quotient is NULL for a divisor of zero.
func (b *builder) quotient(x, y term) term {
	span, dividend, divisor := x.Span.Quotient(y.Span), x.sql, y.sql
	if y.fixed != nil {
		divisor = b.asReal(y)
	} else if y.Kinds.Meets(value.Integers) {
		dividend = b.asReal(x)
	}
	return double(sqlgen.Infix(dividend, "/", divisor), span, productTraits(x, y), x, y)
}

func (b *builder) mod(x, y term) term {
	x, y = b.finite(x), b.finite(y)
	b.failIf(sqlgen.And(b.versus(y, "=", 0), b.is(x, numbers)), pipeline.CodeModByZero, "cannot take the remainder of a division by zero")
	integral := sqlgen.And(b.among(x, value.Integers), b.among(y, value.Integers))
	remainder := sqlgen.Case(integral, sqlgen.Infix(x.sql, "%", y.sql), b.Call(sqlfn.Remainder, x.sql, y.sql))
	span := shape.Span{High: min(x.Span.High, y.Span.High), Low: min(x.Span.Low, y.Span.Low)}
	return b.number(remainder, span, productTraits(x, x), x, y)
}

func (b *builder) abs(t term) term {
	if t = b.expect(t, numbers); !t.Has(shape.Negative) {
		return b.orNull(t)
	}
	if t.Kinds.Has(value.Long) && t.Span.High > longBits {
		return b.declineType(t, "the lowest long has no absolute value")
	}
	size := b.Call(sqlfn.Abs, t.sql)
	if t.Has(shape.NegativeZero) {
		size = sqlgen.Infix(size, "+", b.integer(0)) // SQL's abs leaves -0.0 alone
	}
	return b.number(size, t.Span, t.Traits&shape.Infinite, t)
}

// smallInteger returns a number that must fit an int, as an integer.
func (b *builder) smallInteger(t term, code int) term {
	t = b.finite(t)
	if t.fixed != nil {
		if n, ok := t.fixed.Integral32(); ok {
			return b.constant(value.OfInt(int32(n)))
		}
	}
	whole := t.sql
	if t.Kinds.Has(value.Double) {
		whole = b.Call(sqlfn.ToInteger, t.sql)
		b.failIf(sqlgen.Infix(whole, "<>", t.sql), code, expectedInt)
	}
	if t.Span.High >= intBits && !t.Kinds.Within(gaps|value.SetOf(value.Int)) {
		b.failIf(sqlgen.And(b.is(t, numbers), sqlgen.Not(b.fitsInt(t.sql))), code, expectedInt)
	}
	small := &shape.Type{Kinds: value.SetOf(value.Int), Span: shape.Span{High: min(t.Span.High, intBits)}, Traits: signOf(t)}
	if anyAlwaysGap(t) {
		return null()
	}
	return of(nullable(small, t), whole)
}
