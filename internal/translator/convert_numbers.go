package translator

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// numberLike are the kinds whose native values are numbers.
var numberLike = numbers | booleans | dates

func (b *builder) toInt(t term) (term, *expr) {
	whole, fails := b.wholeNumber(t, numbers|booleans|texts)
	if whole.Span.High >= intBits && !t.Kinds.Within(gaps|booleans|value.SetOf(value.Int)) {
		// A double must be in range before it loses its fraction.
		size := sqlgen.Case(b.among(t, texts), whole.sql, t.sql)
		fails = sqlgen.Or(fails, sqlgen.And(b.is(t, ^gaps), sqlgen.Not(b.fitsInt(size))))
	}
	return whole.as(value.Int, intBits), fails
}

func (b *builder) toLong(t term) (term, *expr) { return b.wholeNumber(t, numberLike|texts) }

// as returns a whole number as a kind whose values have at most some bits.
func (t term) as(kind value.Kind, bits int) term {
	if anyAlwaysGap(t) {
		return null()
	}
	whole := &shape.Type{Kinds: value.SetOf(kind), Span: shape.Span{High: min(t.Span.High, bits)}, Traits: signOf(t)}
	if kind == value.Long {
		whole.Traits |= shape.NarrowLong
	}
	return of(nullable(whole, t), t.sql)
}

// convertible returns the part of t that has one of the kinds, and where it has another value.
func (b *builder) convertible(t term, from value.Kinds) (part term, fails *expr) {
	return b.narrowed(t, from|gaps), b.is(t, ^(from | gaps))
}

// wholeNumber converts the values of some kinds to longs, and fails on the others.
func (b *builder) wholeNumber(t term, from value.Kinds) (whole term, fails *expr) {
	t, fails = b.convertible(t, from)
	whole = term{Type: t.Type, sql: t.sql}
	if t.Kinds.Has(value.Double) && (t.Span.High >= longBits || t.Has(shape.Infinite)) {
		beyond := sqlgen.Or(sqlgen.Infix(t.sql, "<", b.real(math.MinInt64)), sqlgen.Infix(t.sql, ">=", b.real(-math.MinInt64)))
		fails, whole.Type = sqlgen.Or(fails, sqlgen.And(b.among(t, doubles), beyond)), anyLong(t)
	}
	if t.Kinds.Has(value.String) {
		fails, whole.Type = sqlgen.Or(fails, sqlgen.And(b.is(t, texts), sqlgen.Not(b.Call(sqlfn.IsIntegerText, t.sql)))), anyLong(t)
	}
	if !t.Kinds.Within(storedAs[sqlfn.Integer] | gaps) {
		whole.sql = b.Call(sqlfn.ToInteger, t.sql)
	}
	return whole.as(value.Long, longBits+1), fails
}

func anyLong(t term) *shape.Type {
	return nullable(&shape.Type{Kinds: value.SetOf(value.Long), Span: shape.Span{High: longBits + 1}, Traits: shape.Negative}, t)
}

func (b *builder) toDouble(t term) (term, *expr) {
	if t.Kinds.Has(value.String) {
		return b.declineType(t, "SQL may read the last digit of a double otherwise"), sqlgen.False
	}
	t, fails := b.convertible(t, numberLike)
	native := t.sql
	if !t.Kinds.Within(doubles | gaps) {
		native = b.Call(sqlfn.ToReal, t.sql)
	}
	return double(native, t.Span, t.Traits&(shape.Negative|shape.NegativeZero|shape.Infinite), t), fails
}

func (b *builder) toDate(t term) (term, *expr) {
	switch {
	case t.Kinds.Has(value.String):
		return b.declineType(t, "SQL reads dates otherwise"), sqlgen.False
	case t.Kinds.Has(value.ObjectID):
		return b.dateIn(b.expect(t, dates|objectIDs)), sqlgen.False
	}
	millis, fails := b.wholeNumber(t, value.SetOf(value.Long)|doubles|dates)
	return millis.as(value.Date, longBits+1), fails
}
