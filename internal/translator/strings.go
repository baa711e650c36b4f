package translator

import (
	"strings"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeNoTextForm          = 16007
	codeStrLenCPInput       = 34471
	codeStrLenBytesInput    = 34473
	codeSplitInput          = 40085
	codeSplitEmptyDelimiter = 40087
	codeTrimInput           = 50699
	codeTrimChars           = 50700
	codeRegexInput          = 51104
	codeSplitDelimiter      = 10503900
	codeReplaceFind         = 10503901
	codeReplaceReplacement  = 10503902
	codeReplaceInput        = 10503904

	expectedString = "expected a string"
)

func stringOperators() map[string]operator {
	return map[string]operator{
		"$concat":      untilGap((*builder).concat),
		"$indexOfCP":   (*builder).indexOfCP,
		"$ltrim":       trimWith(sqlfn.TrimStart),
		"$regexMatch":  (*builder).regexMatch,
		"$replaceAll":  replaceWith((*builder).replaceAll),
		"$replaceOne":  replaceWith((*builder).replaceOne),
		"$rtrim":       trimWith(sqlfn.TrimEnd),
		"$split":       binary((*builder).split),
		"$strLenBytes": stringLength(sqlfn.ByteLength, codeStrLenBytesInput),
		"$strLenCP":    stringLength(sqlfn.Length, codeStrLenCPInput),
		"$strcasecmp":  binary((*builder).strcasecmp),
		"$substr":      eager((*builder).substrBytes),
		"$substrBytes": eager((*builder).substrBytes),
		"$substrCP":    eager((*builder).substrCP),
		"$toLower":     changeCase(sqlfn.Lower),
		"$toUpper":     changeCase(sqlfn.Upper),
		"$trim":        trimWith(sqlfn.Trim),
	}
}

// stringOf returns a string whose SQL is NULL where one of the arguments is.
func stringOf(sql *expr, args ...term) term {
	if anyAlwaysGap(args...) {
		return null()
	}
	return of(nullable(shape.Of(value.String), args...), sql)
}

func (b *builder) concat(args []term) term {
	pieces := make([]*expr, len(args))
	for i, arg := range args {
		pieces[i] = b.expect(arg, texts).sql
	}
	return stringOf(sqlgen.Concat(pieces...), args...)
}

// stringOrGap raises an error where t is neither.
func (b *builder) stringOrGap(t term, code int) term {
	return b.require(t, texts|gaps, code, expectedString)
}

// coerced is the conversion of the oldest string operators, to which null is empty.
func (b *builder) coerced(t term) *expr {
	t = b.require(t, texts|numbers|dates|gaps, codeNoTextForm, "expected a string, a number or a date")
	if t.Kinds.Has(value.Double) {
		return b.declineType(t, "SQL rounds the digits of a double otherwise").sql
	}
	if !t.Kinds.Within(texts | gaps) {
		t = b.toString(t)
	}
	return sqlgen.Coalesce(t.sql, b.text(""))
}

func changeCase(f sqlfn.Function) operator {
	return unary(func(b *builder, t term) term { return stringOf(b.Call(f, b.coerced(t))) })
}

func (b *builder) strcasecmp(x, y term) term {
	upper := func(t term) term { return stringOf(b.Call(sqlfn.Upper, b.coerced(t))) }
	return of(shape.Of(value.Int), b.threeWay(upper(x), upper(y)))
}

func stringLength(f sqlfn.Function, notString int) operator {
	return unary(func(b *builder, t term) term {
		return of(lengthType(), b.Call(f, b.require(t, texts, notString, expectedString).sql))
	})
}

// trimmedSpace is MongoDB's list less NUL, which no text that SQL computes with has.
const trimmedSpace = " \t\n\v\f\r\u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"

func trimWith(f sqlfn.Function) operator {
	return func(b *builder, call *pipeline.Call) term {
		input := b.stringOrGap(b.value(call.Args[0]), codeTrimInput)
		if call.Args[1] == nil {
			var codes []*expr
			for _, r := range trimmedSpace {
				codes = append(codes, b.integer(int64(r)))
			}
			return stringOf(b.Call(f, input.sql, b.Call(sqlfn.Characters, codes...)), input)
		}
		chars := guarded(b, b.is(input, texts), func() term { return b.stringOrGap(b.value(call.Args[1]), codeTrimChars) })
		return stringOf(b.Call(f, input.sql, chars.sql), input, chars)
	}
}

func replaceWith(replace func(b *builder, input, find, replacement term) *expr) operator {
	return eager(func(b *builder, args []term) term {
		for i, code := range []int{codeReplaceInput, codeReplaceFind, codeReplaceReplacement} {
			args[i] = b.stringOrGap(args[i], code)
		}
		if anyAlwaysGap(args...) {
			return null()
		}
		return stringOf(replace(b, args[0], args[1], args[2]), args...)
	})
}

func (b *builder) replaceAll(input, find, replacement term) *expr {
	if find.fixed == nil || find.fixed.Text() == "" {
		return b.decline(`"find" may be empty, and then SQL would replace nothing`).sql
	}
	return b.Call(sqlfn.Replace, input.sql, find.sql, replacement.sql)
}

func (b *builder) replaceOne(input, find, replacement term) *expr {
	at := b.Call(sqlfn.Position, input.sql, find.sql)
	before := b.Call(sqlfn.Substring, input.sql, b.integer(1), b.plus(at, -1))
	after := b.Call(sqlfn.Substring, input.sql, sqlgen.Infix(at, "+", b.Call(sqlfn.Length, find.sql)))
	absent := sqlgen.And(sqlgen.Infix(at, "=", b.integer(0)), b.is(replacement, texts))
	return sqlgen.Case(absent, input.sql, sqlgen.Concat(before, replacement.sql, after))
}

func (b *builder) split(input, delimiter term) term {
	return b.unlessGap([]term{input, delimiter}, func() term {
		input := b.require(input, texts, codeSplitInput, expectedString)
		delimiter := b.require(delimiter, texts, codeSplitDelimiter, expectedString)
		empty, how := sqlgen.Infix(delimiter.sql, "=", b.text("")), sqlfn.Split
		if delimiter.fixed != nil {
			if empty = truth(delimiter.fixed.Text() == ""); strings.Trim(delimiter.fixed.Text(), sqlfn.Punctuation) == "" {
				how = sqlfn.SplitAtPunctuation
			}
		}
		b.failIf(empty, codeSplitEmptyDelimiter, "expected a delimiter, found an empty string")
		return of(arrayOf(shape.Of(value.String)), b.Call(how, input.sql, delimiter.sql))
	})
}

func (b *builder) regexMatch(call *pipeline.Call) term {
	regex, _ := pipeline.ConstantOf(call.Args[1])
	pattern, options := regex.Text(), ""
	if regex.Kind() == value.Regex {
		pattern, options = regex.Regex()
	}
	hasOptions := call.Args[2] != nil || options != ""
	if !regex.Is(value.SetOf(value.String, value.Regex)) || hasOptions || !isPlain(shape.Describing(value.OfString(pattern))) {
		return b.decline("SQL has this only for a constant pattern without options")
	}
	return b.boolean(b.matchesPattern(b.stringOrGap(b.value(call.Args[0]), codeRegexInput), value.OfRegex(pattern, "")))
}
