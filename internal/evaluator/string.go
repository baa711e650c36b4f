package evaluator

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func stringOperators() map[string]operator {
	return map[string]operator{
		"$concat":       concat,
		"$indexOfBytes": indexOfText(codeIndexOfBytesInput, codeIndexOfBytesToken, byteIndex),
		"$indexOfCP":    indexOfText(codeIndexOfCPInput, codeIndexOfCPToken, codePointIndex),
		"$ltrim":        trimWith(strings.TrimLeft, strings.TrimLeftFunc),
		"$regexFind":    regexOperator(value.OfNull(), regexFind),
		"$regexFindAll": regexOperator(value.OfArray(nil), regexFindAll),
		"$regexMatch":   regexOperator(value.OfBool(false), regexMatch),
		"$replaceAll":   replaceUpTo(math.MaxInt),
		"$replaceOne":   replaceUpTo(1),
		"$rtrim":        trimWith(strings.TrimRight, strings.TrimRightFunc),
		"$split":        binary(split),
		"$strLenBytes":  stringLength(codeStrLenBytesNotString, func(s string) int { return len(s) }),
		"$strLenCP":     stringLength(codeStrLenCPNotString, utf8.RuneCountInString),
		"$strcasecmp":   binary(strcasecmp),
		"$substr":       ternary(substrBytes),
		"$substrBytes":  ternary(substrBytes),
		"$substrCP":     ternary(substrCP),
		"$toLower":      changeCase('A', 'Z'),
		"$toUpper":      changeCase('a', 'z'),
		"$trim":         trimWith(strings.Trim, strings.TrimFunc),
	}
}

func expectedString(code int, argument string, found value.Value) error {
	return fault.New(code, "expected a string as %s, found %s", argument, found.Describe())
}

func isStringOrNullish(v value.Value) bool { return v.Kind() == value.String || v.IsNullish() }

const codeConcatNotString = 16702

func concat(c call) (evaluator, error) {
	return func(doc value.Document) (value.Value, error) {
		parts, size := make([]string, 0, 8), int64(0)
		for _, arg := range c.args {
			switch v, err := arg(doc); {
			case err != nil || v.IsNullish():
				return value.OfNull(), err
			case v.Kind() != value.String:
				return c.fail(fault.New(codeConcatNotString, "expected a string, found %s", v.Describe()))
			default:
				parts, size = append(parts, v.Text()), size+int64(len(v.Text()))
			}
		}
		if err := checkStringSize(size); err != nil {
			return c.fail(err)
		}
		return value.OfString(strings.Join(parts, "")), nil
	}, nil
}

const (
	codeStrLenBytesNotString = 34473
	codeStrLenCPNotString    = 34471
)

func stringLength(notString int, measure func(string) int) operator {
	return unary(func(v value.Value) (value.Value, error) {
		if v.Kind() != value.String {
			return v, expectedString(notString, "the input", v)
		}
		return value.OfInteger(int64(measure(v.Text()))), nil
	})
}

const codeNoTextForm = 16007

// coerceToText is the conversion of the oldest string operators, which differs from $toString.
func coerceToText(v value.Value) (string, error) {
	switch v.Kind() {
	case value.String, value.Symbol, value.Code:
		return v.Text(), nil
	case value.Missing, value.Null, value.Undefined:
		return "", nil
	case value.Int, value.Long, value.Decimal, value.Date:
		text, err := toString(v)
		if err != nil {
			return "", err
		}
		return text.Text(), nil
	case value.Double:
		text := strconv.FormatFloat(v.Float64(), 'g', 6, 64)
		return strings.ToLower(strings.TrimPrefix(text, "+")), nil // also "nan" and "inf"
	case value.Timestamp:
		seconds, increment := v.Timestamp()
		return fmt.Sprintf("%s:%d", time.Unix(int64(seconds), 0).UTC().Format(time.Stamp), increment), nil
	}
	return "", fault.New(codeNoTextForm, "expected a string, a number or a date, found %s", v.Describe())
}

// changeCase turns the letters from first to last into the other case. MongoDB changes only ASCII.
func changeCase(first, last byte) operator {
	return unary(func(v value.Value) (value.Value, error) {
		text, err := coerceToText(v)
		return value.OfString(flipCase(text, first, last)), err
	})
}

func flipCase(s string, first, last byte) string {
	var flipped []byte
	for i := range len(s) {
		if first <= s[i] && s[i] <= last {
			if flipped == nil {
				flipped = []byte(s)
			}
			flipped[i] ^= 'a' - 'A'
		}
	}
	if flipped == nil {
		return s
	}
	return string(flipped)
}

func strcasecmp(a, b value.Value) (value.Value, error) {
	first, err := coerceToText(a)
	if err != nil {
		return a, err
	}
	second, err := coerceToText(b)
	return value.OfInt(int32(strings.Compare(flipCase(first, 'a', 'z'), flipCase(second, 'a', 'z')))), err
}

const (
	codeTrimInput = 50699
	codeTrimChars = 50700

	// trimmedSpace is MongoDB's own list, which is not Unicode's.
	trimmedSpace = " \t\n\v\f\r\x00\u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
)

// longestSearchedChars keeps a trim from taking the product of two long strings' lengths.
const longestSearchedChars = 64

func isAmong(chars string) func(rune) bool {
	set := map[rune]bool{}
	for _, character := range chars {
		set[character] = true
	}
	return func(character rune) bool { return set[character] }
}

func trimWith(trim func(s, chars string) string, trimFunc func(s string, trimmed func(rune) bool) string) operator {
	return func(c call) (evaluator, error) {
		chars := c.args[1]
		if chars == nil {
			chars = constant(value.OfString(trimmedSpace))
		}
		return func(doc value.Document) (value.Value, error) {
			input, err := c.args[0](doc)
			switch {
			case err != nil || input.IsNullish():
				return value.OfNull(), err
			case input.Kind() != value.String:
				return c.fail(expectedString(codeTrimInput, `"input"`, input))
			}
			set, err := chars(doc)
			switch {
			case err != nil || set.IsNullish():
				return value.OfNull(), err
			case set.Kind() != value.String:
				return c.fail(expectedString(codeTrimChars, `"chars"`, set))
			case len(set.Text()) > longestSearchedChars:
				return value.OfString(trimFunc(input.Text(), isAmong(set.Text()))), nil
			}
			return value.OfString(trim(input.Text(), set.Text())), nil
		}, nil
	}
}

const (
	codeReplaceInput       = 10503904
	codeReplaceFind        = 10503901
	codeReplaceReplacement = 10503902
)

func replaceUpTo(limit int) operator {
	return ternary(func(input, find, replacement value.Value) (value.Value, error) {
		switch {
		case !isStringOrNullish(input):
			return input, expectedString(codeReplaceInput, `"input"`, input)
		case !isStringOrNullish(find):
			return input, expectedString(codeReplaceFind, `"find"`, find)
		case !isStringOrNullish(replacement):
			return input, expectedString(codeReplaceReplacement, `"replacement"`, replacement)
		case input.IsNullish() || find.IsNullish() || replacement.IsNullish():
			return value.OfNull(), nil
		}
		text, from, to := input.Text(), find.Text(), replacement.Text()
		if growth := int64(len(to) - len(from)); growth > 0 {
			if err := checkStringSize(int64(len(text)) + growth*int64(min(limit, strings.Count(text, from)))); err != nil {
				return input, err
			}
		}
		return value.OfString(strings.Replace(text, from, to, limit)), nil
	})
}

const (
	codeSplitInput          = 40085
	codeSplitDelimiter      = 10503900
	codeSplitEmptyDelimiter = 40087
)

func split(input, delimiter value.Value) (value.Value, error) {
	switch {
	case input.IsNullish() || delimiter.IsNullish():
		return value.OfNull(), nil
	case input.Kind() != value.String:
		return input, expectedString(codeSplitInput, "the input", input)
	case delimiter.Kind() != value.String:
		return input, expectedString(codeSplitDelimiter, "the delimiter", delimiter)
	case delimiter.Text() == "":
		return input, fault.New(codeSplitEmptyDelimiter, "expected a delimiter, found an empty string")
	}
	length := strings.Count(input.Text(), delimiter.Text()) + 1
	if err := checkArrayLength(int64(length)); err != nil {
		return input, err
	}
	parts := make([]value.Value, 0, length)
	for part := range strings.SplitSeq(input.Text(), delimiter.Text()) {
		parts = append(parts, value.OfString(part))
	}
	return value.OfArray(parts), nil
}
