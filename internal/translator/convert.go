package translator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

func typeOperators() map[string]operator {
	return map[string]operator{
		"$isNumber": func(b *builder, call *pipeline.Call) term {
			return b.boolean(b.is(b.operand(call.Args[0]), value.Numbers))
		},
		"$type":       func(b *builder, call *pipeline.Call) term { return b.typeName(b.operand(call.Args[0])) },
		"$toBool":     convertTo(value.Bool),
		"$toDate":     convertTo(value.Date),
		"$toDouble":   convertTo(value.Double),
		"$toInt":      convertTo(value.Int),
		"$toLong":     convertTo(value.Long),
		"$toObjectId": convertTo(value.ObjectID),
		"$toString":   convertTo(value.String),
		"$convert":    (*builder).convert,
	}
}

// converters convert a term, and return the condition for its having no value of the kind.
var converters = map[value.Kind]func(b *builder, t term) (result term, fails *expr){
	value.Bool: func(b *builder, t term) (term, *expr) {
		return b.choose(b.is(t, gaps), null(), b.boolean(b.truthy(t.only(^gaps)))), sqlgen.False
	},
	value.Date:     (*builder).toDate,
	value.Double:   (*builder).toDouble,
	value.Int:      (*builder).toInt,
	value.Long:     (*builder).toLong,
	value.ObjectID: (*builder).toObjectID,
	value.String:   func(b *builder, t term) (term, *expr) { return b.toString(t), sqlgen.False },
}

func convertTo(kind value.Kind) operator {
	return unary(func(b *builder, t term) term { return b.convertOr(t, kind, nil) })
}

// convertOr gives onError where the conversion fails, or raises an error if that is nil.
func (b *builder) convertOr(t term, kind value.Kind, onError pipeline.Expr) term {
	result, fails := converters[kind](b, t)
	if onError != nil {
		return b.choose(fails, b.operandWhere(fails, onError), result)
	}
	b.failIf(fails, fault.ConversionFailure, "cannot convert the value to "+kind.String())
	return result
}

func (b *builder) convert(call *pipeline.Call) term {
	byteOrder, format, onError, onNull := call.Args[2], call.Args[3], call.Args[4], call.Args[5]
	kind := textSetting(b, call.Args[1], "to", value.KindNamed)
	if converters[kind] == nil || byteOrder != nil || format != nil {
		return b.decline("SQL has no such conversion")
	}
	input := b.value(call.Args[0])
	result, gap := b.convertOr(input, kind, onError), b.is(input, gaps)
	switch {
	case onNull == nil:
		return result
	case onError == nil:
		result = result.only(^gaps)
	}
	return b.choose(gap, b.operandWhere(gap, onNull), result)
}

func (b *builder) typeName(t term) term {
	switch t.Kinds.Len() {
	case 0:
		return unreached()
	case 1:
		return b.constant(value.OfString(t.Kinds.First().String()))
	}
	var cases []*expr
	for kind := range (t.Kinds & gaps).All() {
		cases = append(cases, b.is(t, value.SetOf(kind)), b.text(kind.String()))
	}
	for kind := range (t.Kinds &^ gaps).All() {
		cases = append(cases, b.among(t, value.SetOf(kind)), b.text(kind.String()))
	}
	// The last kind needs no test.
	last := len(cases) - 1
	return of(shape.Of(value.String), sqlgen.Case(append(cases[:last-1], cases[last])...))
}

// nullable returns a type with null added if some argument may be null or missing.
func nullable(t *shape.Type, args ...term) *shape.Type {
	for _, arg := range args {
		if arg.Kinds.Meets(gaps) {
			return t.With(value.Null)
		}
	}
	return t
}

// conversion is how to convert the values of some kinds.
type conversion struct {
	from    value.Kinds
	convert func(t term) *expr
}

// converted applies to t the conversion of its kind. It declines a kind that has none.
func (b *builder) converted(t term, to *shape.Type, conversions ...conversion) term {
	var known value.Kinds
	for _, c := range conversions {
		known |= c.from
	}
	if t = b.expect(t, known); t.Kinds.Within(gaps) {
		return null()
	}
	cases, rest := []*expr{b.is(t, gaps), sqlgen.Null}, t.Kinds&^gaps
	for _, c := range conversions {
		if !rest.Meets(c.from) {
			continue
		}
		if rest &^= c.from; rest != 0 {
			cases = append(cases, b.among(t, c.from))
		}
		cases = append(cases, c.convert(t.only(c.from)))
	}
	return of(nullable(to, t), sqlgen.Case(cases...))
}

func unchanged(t term) *expr { return t.sql }

func (b *builder) applied(f sqlfn.Function) func(term) *expr {
	return func(t term) *expr { return b.Call(f, t.sql) }
}

func (b *builder) toString(t term) term {
	return b.converted(t, shape.Of(value.String),
		conversion{texts | objectIDs, unchanged},
		conversion{value.Integers, b.applied(sqlfn.ToText)},
		conversion{booleans, func(t term) *expr { return sqlgen.Case(t.sql, b.text("true"), b.text("false")) }},
		conversion{dates, func(t term) *expr { return b.Call(sqlfn.DateText, b.inCalendar(t).sql) }},
		conversion{doubles, b.doubleText},
	)
}

func (b *builder) toObjectID(t term) (term, *expr) {
	const hexDigits = 24
	wellFormed := sqlgen.And(sqlgen.Infix(b.Call(sqlfn.Length, t.sql), "=", b.integer(hexDigits)), b.Call(sqlfn.IsHex, t.sql))
	// Text that is no ObjectId must not reach the functions that read one.
	parsed := func(t term) *expr { return sqlgen.Case(wellFormed, b.Call(sqlfn.Lower, t.sql), sqlgen.Null) }
	id := b.converted(t, shape.Of(value.ObjectID), conversion{objectIDs, unchanged}, conversion{texts, parsed})
	return id, sqlgen.And(b.is(t, texts), sqlgen.Not(wellFormed))
}

func (b *builder) doubleText(t term) *expr {
	if t.Has(shape.Infinite|shape.LongFraction) || t.Span.High > doubleBits {
		return b.declineType(t, "SQL prints a double exactly only up to 15 digits").sql
	}
	whole := b.Call(sqlfn.ToInteger, t.sql)
	return sqlgen.Case(
		sqlgen.And(truth(t.Has(shape.NegativeZero)), b.Call(sqlfn.IsNegativeZero, t.sql)), b.text("-0"),
		sqlgen.And(truth(t.Has(shape.WholeDouble)), sqlgen.Infix(t.sql, "=", whole)), b.Call(sqlfn.ToText, whole),
		b.Call(sqlfn.ShortestText, t.sql),
	)
}

// inCalendar declines dates that may lie outside the years that SQL's date functions know.
func (b *builder) inCalendar(t term) term {
	const beforeYearZero, afterYear9999 = 46, 48
	if t.Span.High >= afterYear9999 || t.Span.High >= beforeYearZero && t.Has(shape.Negative) {
		b.declineType(t, "some may lie outside the years 0 to 9999")
	}
	return t
}
