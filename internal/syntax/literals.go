package syntax

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/tdewolff/parse/v2/js"
)

// number consumes a numeric token. The sign is read with it, because the lowest long
// has no positive counterpart.
func (p *parser) number(sign string) value.Value {
	literal := p.advance()
	v, err := numberOf(sign+strings.ReplaceAll(literal.text, "_", ""), literal.kind)
	return p.checked(literal.offset, v, err)
}

func numberOf(text string, kind js.TokenType) (value.Value, error) {
	if kind == js.DecimalToken {
		return toDouble(value.OfString(text))
	}
	digits, isBigInt := strings.CutSuffix(text, "n")
	n, err := strconv.ParseInt(digits, 0, 64)
	switch {
	case err == nil && isBigInt:
		return value.OfLong(n), nil
	case err == nil:
		return value.OfInteger(n), nil
	case isBigInt:
		return value.Value{}, mismatch("an integer of at most 64 bits", value.OfString(text))
	case kind == js.IntegerToken:
		return toDouble(value.OfString(text))
	}
	const longestDouble = 1100 // characters, in base 2
	if len(text) <= longestDouble {
		if wide, ok := new(big.Int).SetString(text, 0); ok {
			return toDouble(value.OfString(wide.String()))
		}
	}
	return value.Value{}, mismatch(wantDouble, value.OfString(text))
}

func (p *parser) regex() value.Value {
	if p.rereadAsRegex(); p.err != nil {
		return value.Value{}
	}
	literal := p.advance()
	end := strings.LastIndexByte(literal.text, '/')
	v, err := shellRegex(literal.text[1:end], literal.text[end+1:])
	return p.checked(literal.offset, v, err)
}

// quoted consumes a string in any of the three kinds of quotes.
func (p *parser) quoted() string {
	literal := p.advance()
	return p.unescape(literal.text[1:len(literal.text)-1], literal.offset+1)
}

// unescape resolves the escapes in text, which starts at the given offset.
func (p *parser) unescape(text string, offset int) string {
	const special = "\\\r"
	if !strings.ContainsAny(text, special) {
		return text
	}
	out := make([]byte, 0, len(text))
	for rest := text; ; {
		i := strings.IndexAny(rest, special)
		if i < 0 {
			return string(append(out, rest...))
		}
		out, rest = append(out, rest[:i]...), rest[i:]
		if rest[0] == '\r' { // between backticks, every line ending is a line feed
			out, rest = append(out, '\n'), strings.TrimPrefix(rest[1:], "\n")
			continue
		}
		r, after, err := p.escape(rest[1:])
		if err != nil {
			p.failAt(offset+len(text)-len(rest), "%v", err)
			return ""
		}
		if rest = after; r != noRune {
			out = utf8.AppendRune(out, r)
		}
	}
}

// noRune is what a backslash at the end of a line stands for.
const noRune = -1

// escape reads what follows a backslash.
func (p *parser) escape(text string) (r rune, rest string, err error) {
	r, size := utf8.DecodeRuneInString(text)
	rest = text[size:]
	if i := strings.IndexRune("bfnrtv", r); i >= 0 {
		return rune("\b\f\n\r\t\v"[i]), rest, nil
	}
	switch r {
	case 'u':
		return unicodeEscape(rest)
	case 'x':
		return hexEscape(rest, 2)
	case '\r':
		return noRune, strings.TrimPrefix(rest, "\n"), nil
	case '\n', '\u2028', '\u2029':
		return noRune, rest, nil
	case '\\', '/', '"', '\'', '`':
		return r, rest, nil
	}
	if p.data {
		return 0, "", fmt.Errorf(`expected an escape after the backslash, found %q; a backslash itself is written \\`, r)
	}
	if '0' <= r && r <= '7' {
		r, rest = octalEscape(text)
	}
	return r, rest, nil
}

func octalEscape(text string) (r rune, rest string) {
	for range 3 {
		if text == "" || text[0] < '0' || text[0] > '7' || r*8 > unicode.MaxLatin1 {
			break
		}
		r, text = r*8+rune(text[0]-'0'), text[1:]
	}
	return r, text
}

func hexEscape(text string, digits int) (r rune, rest string, err error) {
	if len(text) >= digits {
		if n, err := strconv.ParseUint(text[:digits], 16, 16); err == nil {
			return rune(n), text[digits:], nil
		}
	}
	return 0, "", fmt.Errorf("expected %d hexadecimal digits in this escape", digits)
}

// unicodeEscape reads what follows \u, and the second half of a surrogate pair.
func unicodeEscape(text string) (r rune, rest string, err error) {
	r, rest, err = codePoint(text)
	if err != nil || !utf16.IsSurrogate(r) {
		return r, rest, err
	}
	if second, ok := strings.CutPrefix(rest, `\u`); ok {
		low, rest, err := codePoint(second)
		if pair := utf16.DecodeRune(r, low); err == nil && pair != unicode.ReplacementChar {
			return pair, rest, nil
		}
	}
	return 0, "", fmt.Errorf(`expected a whole surrogate pair, found \u%04X alone, which UTF-8 cannot hold`, r)
}

func codePoint(text string) (r rune, rest string, err error) {
	braced, ok := strings.CutPrefix(text, "{")
	if !ok {
		return hexEscape(text, 4)
	}
	digits, rest, closed := strings.Cut(braced, "}")
	n, err := strconv.ParseUint(digits, 16, 32)
	if !closed || err != nil || n > unicode.MaxRune {
		return 0, "", errors.New(`expected a code point from \u{0} to \u{10FFFF}`)
	}
	return rune(n), rest, nil
}
