package evaluator

import (
	"math"
	"strings"
	"unicode/utf8"

	"github.com/cockroachdb/apd/v3"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeIndexOfBytesInput    = 40091
	codeIndexOfBytesToken    = 40092
	codeIndexOfCPInput       = 40093
	codeIndexOfCPToken       = 40094
	codeTextBoundNotIntegral = 40096
	codeTextBoundNegative    = 40097
)

func indexOfText(badInput, badToken int, find func(text, token string, start, end int) int) operator {
	return func(c call) (evaluator, error) {
		return func(doc value.Document) (value.Value, error) {
			input, err := c.args[0](doc)
			switch {
			case err != nil || input.IsNullish():
				return value.OfNull(), err
			case input.Kind() != value.String:
				return c.fail(expectedString(badInput, "the input", input))
			}
			token, err := c.args[1](doc)
			switch {
			case err != nil:
				return token, err
			case token.Kind() != value.String:
				return c.fail(expectedString(badToken, "the text to find", token))
			}
			bounds := [2]int{0, math.MaxInt}
			for i, arg := range c.args[2:] {
				v, err := arg(doc)
				if err != nil {
					return v, err
				}
				switch n, ok := v.Integral32(); {
				case !ok:
					return c.fail(fault.New(codeTextBoundNotIntegral, "expected a 32-bit integer as an index, found %s", v.Describe()))
				case n < 0:
					return c.fail(fault.New(codeTextBoundNegative, "expected an index from 0, found %d", n))
				default:
					bounds[i] = n
				}
			}
			return value.OfInteger(int64(find(input.Text(), token.Text(), bounds[0], bounds[1]))), nil
		}, nil
	}
}

// byteIndex finds a token that lies wholly within the bounds.
func byteIndex(text, token string, start, end int) int {
	if end = min(end, len(text)); start <= end {
		if i := strings.Index(text[start:end], token); i >= 0 {
			return start + i
		}
	}
	return -1
}

// codePointIndex finds a token that begins within the bounds, wherever it ends.
func codePointIndex(text, token string, start, end int) int {
	if text == "" && token == "" && start == 0 {
		return 0
	}
	rest := text[codePointOffset(text, start):]
	if i := strings.Index(rest, token); i >= 0 && rest != "" {
		if index := start + utf8.RuneCountInString(rest[:i]); index < end {
			return index
		}
	}
	return -1
}

// codePointOffset returns the length in bytes of the first n code points, or of all if there are fewer.
func codePointOffset(text string, n int) int {
	for offset := range text {
		if n == 0 {
			return offset
		}
		n--
	}
	return len(text)
}

const (
	codeSubstrStartNotNumber  = 16034
	codeSubstrLengthNotNumber = 16035
	codeSubstrOutOfRange      = 31109
	codeSubstrStartNegative   = 50752
	codeSubstrStartSplits     = 28656
	codeSubstrEndSplits       = 28657
)

func substrBytes(input, start, length value.Value) (value.Value, error) {
	text, err := coerceToText(input)
	switch {
	case err != nil:
		return input, err
	case !start.IsNumber():
		return input, fault.New(codeSubstrStartNotNumber, "expected a number as the start, found %s", start.Describe())
	case !length.IsNumber():
		return input, fault.New(codeSubstrLengthNotNumber, "expected a number as the length, found %s", length.Describe())
	}
	from, err := byteCount(start)
	if err != nil {
		return input, err
	}
	if from < 0 {
		return input, fault.New(codeSubstrStartNegative, "expected a start from 0, found %s", start.Describe())
	}
	size, err := byteCount(length)
	if err != nil {
		return input, err
	}
	text = text[min(from, int64(len(text))):]
	switch {
	case text != "" && !utf8.RuneStart(text[0]):
		return input, fault.New(codeSubstrStartSplits, "the start, byte %d, is in the middle of a character; $substrCP counts characters", from)
	case size < 0 || size >= int64(len(text)):
		return value.OfString(text), nil
	case !utf8.RuneStart(text[size]):
		return input, fault.New(codeSubstrEndSplits, "the end, byte %d, is in the middle of a character; $substrCP counts characters", from+size)
	}
	return value.OfString(text[:size]), nil
}

// byteCount truncates a double but rounds a decimal, and a decimal out of range counts as negative.
func byteCount(number value.Value) (int64, error) {
	if number.Kind() == value.Decimal {
		var whole apd.Decimal
		rounding := apd.BaseContext
		rounding.Rounding = apd.RoundHalfEven
		if _, err := rounding.RoundToIntegralValue(&whole, number.BigDecimal()); err == nil {
			if n, err := whole.Int64(); err == nil {
				return n, nil
			}
		}
		return math.MinInt64, nil
	}
	n, ok := number.Truncated()
	if !ok {
		return 0, fault.New(codeSubstrOutOfRange, "expected a number that fits 64 bits, found %s", number.Describe())
	}
	return n, nil
}

const (
	codeSubstrCPStartNotNumber    = 34450
	codeSubstrCPStartNotIntegral  = 34451
	codeSubstrCPLengthNotNumber   = 34452
	codeSubstrCPLengthNotIntegral = 34453
	codeSubstrCPLengthNegative    = 34454
	codeSubstrCPStartNegative     = 34455
)

func substrCP(input, start, length value.Value) (value.Value, error) {
	text, err := coerceToText(input)
	from, wholeStart := start.Integral32()
	size, wholeLength := length.Integral32()
	switch {
	case err != nil:
		return input, err
	case !start.IsNumber():
		return input, fault.New(codeSubstrCPStartNotNumber, "expected a number as the start, found %s", start.Describe())
	case !wholeStart:
		return input, fault.New(codeSubstrCPStartNotIntegral, "expected a 32-bit integer as the start, found %s", start.Describe())
	case !length.IsNumber():
		return input, fault.New(codeSubstrCPLengthNotNumber, "expected a number as the length, found %s", length.Describe())
	case !wholeLength:
		return input, fault.New(codeSubstrCPLengthNotIntegral, "expected a 32-bit integer as the length, found %s", length.Describe())
	case size < 0:
		return input, fault.New(codeSubstrCPLengthNegative, "expected a length from 0, found %d", size)
	case from < 0:
		return input, fault.New(codeSubstrCPStartNegative, "expected a start from 0, found %d", from)
	}
	text = text[codePointOffset(text, from):]
	return value.OfString(text[:codePointOffset(text, size)]), nil
}
