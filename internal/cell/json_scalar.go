package cell

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
)

// quoted reads a string. One with no escapes is a slice of the text.
func (p *parser) quoted() string {
	p.expect('"')
	rest := p.text[p.at:]
	for i := range len(rest) {
		switch c := rest[i]; {
		case c == '"':
			p.at += i + 1
			return rest[:i]
		case c == '\\' || c < ' ':
			p.at += i
			return p.unescaped([]byte(rest[:i]))
		}
	}
	p.malformed()
	return ""
}

func (p *parser) unescaped(out []byte) string {
	for p.at < len(p.text) && p.text[p.at] >= ' ' {
		switch c := p.text[p.at]; c {
		case '"':
			p.at++
			return string(out)
		case '\\':
			out = utf8.AppendRune(out, p.escape())
		default:
			out = append(out, c)
			p.at++
		}
	}
	p.malformed()
	return ""
}

// unitLength is the length of an escape such as \u00e9.
const unitLength = 6

// escape reads one escape, or a surrogate pair. Half a pair becomes U+FFFD.
func (p *parser) escape() rune {
	rest := p.text[p.at:]
	if unit, ok := codeUnit(rest); ok {
		p.at += unitLength
		low, _ := codeUnit(rest[unitLength:])
		if pair := utf16.DecodeRune(unit, low); pair != utf8.RuneError {
			p.at += unitLength
			return pair
		}
		return unit
	}
	if len(rest) > 1 {
		if short := strings.IndexByte(escapeLetters, rest[1]); short >= 0 {
			p.at += 2
			return rune(escapedBytes[short])
		}
	}
	p.malformed()
	return utf8.RuneError
}

func codeUnit(text string) (rune, bool) {
	if len(text) < unitLength || !strings.HasPrefix(text, `\u`) {
		return 0, false
	}
	unit, err := strconv.ParseUint(text[2:unitLength], 16, 16)
	return rune(unit), err == nil
}

// Integers of up to exactDigits digits, and these powers of ten, are exact as doubles.
// So one division gives the correctly rounded value of a short fraction.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func (p *parser) number() value.Value {
	start, sign := p.at, int64(1)
	if p.skip('-') {
		sign = -1
	}
	mantissa, whole := p.digits(0)
	if whole > 1 && p.text[p.at-whole] == '0' {
		p.malformed()
	}
	fraction := 0
	if p.skip('.') {
		mantissa, fraction = p.digits(mantissa)
	}
	hasExponent := p.skip('e') || p.skip('E')
	if hasExponent {
		_ = p.skip('+') || p.skip('-')
		p.digits(0)
	}
	switch {
	case hasExponent || whole+fraction > exactDigits:
		return parseLongNumber(p.text[start:p.at], !hasExponent && fraction == 0)
	case fraction == 0:
		return value.OfInteger(sign * mantissa)
	default:
		return value.OfDouble(float64(sign) * (float64(mantissa) / powersOfTen[fraction]))
	}
}

func parseLongNumber(text string, whole bool) value.Value {
	if whole {
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return value.OfInteger(n)
		}
	}
	f, _ := strconv.ParseFloat(text, 64) // out of range gives the infinity that is meant
	return value.OfDouble(f)
}

func (p *parser) skip(c byte) bool {
	if p.at < len(p.text) && p.text[p.at] == c {
		p.at++
		return true
	}
	return false
}

// digits reads one or more digits onto the end of n, which may overflow.
func (p *parser) digits(n int64) (extended int64, count int) {
	rest := p.text[p.at:]
	for ; count < len(rest) && rest[count]-'0' <= 9; count++ {
		n = n*10 + int64(rest[count]-'0')
	}
	if p.at += count; count == 0 {
		p.malformed()
	}
	return n, count
}
