package translator

import (
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// valueTest is a query operator applied to one value, which may be missing.
type valueTest func(t term) *expr

func (b *builder) fieldTest(test *pipeline.FieldTest, subject term) *expr {
	operand, itemsCount := test.Operand, len(test.Path) > 0
	var accepts valueTest
	switch name := test.Op.Name; name {
	case "$eq", "$gt", "$gte", "$lt", "$lte":
		accepts = func(t term) *expr { return b.queryCompare(t, comparisons[name], b.comparand(operand, test.Input)) }
	case "$in":
		accepts = func(t term) *expr { return b.queryIn(t, operand.Array()) }
	case "$exists":
		accepts, itemsCount = b.isPresent, false
	case "$type":
		accepts = func(t term) *expr { return b.is(t, value.Kinds(operand.Int64())&^missingKind) }
	case "$size":
		itemsCount = false
		accepts = func(t term) *expr {
			if !t.Kinds.Has(value.Array) {
				return sqlgen.False
			}
			return sqlgen.Infix(b.Call(sqlfn.JSONLength, b.narrowed(t, arrays).sql), "=", b.constant(operand).sql)
		}
	case "$mod":
		accepts = func(t term) *expr { return b.hasRemainder(b.plain(t), operand.Array()[0], operand.Array()[1]) }
	case "$regex":
		accepts = func(t term) *expr { return b.matchesPattern(b.plain(t), operand) }
	default:
		return b.decline("this operator has no SQL form").sql
	}
	return b.reaches(subject, test.Path, itemsCount, accepts)
}

func (b *builder) elemMatch(test *pipeline.ElemMatch, subject term) *expr {
	return b.reaches(subject, test.Path, false, func(t term) *expr {
		if !t.Kinds.Has(value.Array) {
			return sqlgen.False
		}
		each := b.items(t)
		if !test.OnObjects {
			return each.any(b.predicate(test.Predicate, each.item))
		}
		if each.item.Kinds.Has(value.Array) {
			return b.declineType(each.item, "SQL cannot take an array for an object").sql
		}
		return each.any(sqlgen.And(b.is(each.item, objects), b.predicate(test.Predicate, each.item)))
	})
}

func (b *builder) hasRemainder(t term, divisor, remainder value.Value) *expr {
	if !t.Kinds.Meets(numbers) {
		return sqlgen.False
	}
	if t.Kinds.Has(value.Double) && b.finite(t.only(numbers)).Span.High >= longBits {
		return b.declineType(t, "some may be too large for a long").sql
	}
	// SQL's % truncates its operands, as $mod does.
	rest := sqlgen.Infix(t.sql, "%", b.constant(divisor).sql)
	return sqlgen.And(sqlgen.Infix(rest, "=", b.constant(remainder).sql), b.among(t, numbers))
}

// matchesPattern takes the regular expressions that are only literal text, anchored or not.
func (b *builder) matchesPattern(t term, regex value.Value) *expr {
	literal, atStart, atEnd, ok := literalPattern(regex.Regex())
	if !ok {
		return b.decline("SQL has no regular expressions, beyond plain text and a ^prefix").sql
	}
	if !t.Kinds.Has(value.String) || literal == "" && !atEnd {
		return b.is(t, texts)
	}
	text := func(s string) *expr { return b.constant(value.OfString(s)).sql }
	var test *expr
	switch ending := func(s string) *expr {
		return sqlgen.Infix(b.Call(sqlfn.Substring, t.sql, b.integer(-int64(utf8.RuneCountInString(s)))), "=", text(s))
	}; {
	case atStart && atEnd: // $ also matches before a final newline
		test = sqlgen.In(t.sql, text(literal), text(literal+"\n"))
	case atEnd && literal == "":
		return b.is(t, texts)
	case atEnd:
		test = sqlgen.Or(ending(literal), ending(literal+"\n"))
	case atStart: // a range, which an index can serve
		test = sqlgen.And(sqlgen.Infix(t.sql, ">=", text(literal)), sqlgen.Infix(t.sql, "<", text(successor(literal))))
	default:
		test = sqlgen.Infix(b.Call(sqlfn.Position, t.sql, text(literal)), ">", b.integer(0))
	}
	return sqlgen.And(test, b.among(t, texts))
}

// successor returns the lowest text above all that begin with a prefix. UTF-8 has no byte 0xff.
func successor(prefix string) string {
	last := len(prefix) - 1
	return prefix[:last] + string([]byte{prefix[last] + 1})
}

func literalPattern(pattern, options string) (literal string, atStart, atEnd, ok bool) {
	// Engines agree on escaped punctuation, but not on escaped letters or on counted repeats.
	for i := 0; i < len(pattern); i++ {
		if pattern[i] == '\\' {
			if i++; i == len(pattern) || !strings.ContainsRune(`\.^$|?*+()[]{}/-`, rune(pattern[i])) {
				return "", false, false, false
			}
		} else if strings.ContainsRune("({[", rune(pattern[i])) {
			return "", false, false, false
		}
	}
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil || strings.ContainsAny(options, "imx") {
		return "", false, false, false
	}
	parts := []*syntax.Regexp{parsed}
	if parsed.Op == syntax.OpConcat {
		parts = parsed.Sub
	}
	take := func(op syntax.Op) *syntax.Regexp {
		if len(parts) == 0 || parts[0].Op != op {
			return nil
		}
		part := parts[0]
		parts = parts[1:]
		return part
	}
	take(syntax.OpEmptyMatch)
	atStart = take(syntax.OpBeginText) != nil
	if part := take(syntax.OpLiteral); part != nil {
		literal, ok = string(part.Rune), part.Flags&syntax.FoldCase == 0
		if !ok {
			return "", false, false, false
		}
	}
	// What may be repeated no times at the very end adds nothing.
	atEnd = take(syntax.OpStar) == nil && take(syntax.OpEndText) != nil
	return literal, atStart, atEnd, len(parts) == 0
}
