package format

import (
	"bytes"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
)

// scanner is the fast way from strict JSON to a document. It reports no errors: on
// anything else it gives up, and [syntax.ParseDocument] either reads that or says what
// is wrong. So whatever it accepts, it must read as that function does.
//
// Strings are copied out one by one, so that a value which is kept holds on to nothing else.
type scanner struct {
	text      []byte
	at        int
	fields    value.Document // a stack of the fields of the open objects
	items     []value.Value  // and of the items of the open arrays
	unescaped []byte
	names     [1024]string // recent field names, by hash, since most documents repeat them
}

// document reads the document that starts text, and lends it until the next call.
func (s *scanner) document(text []byte) (doc value.Document, length int, ok bool) {
	s.text, s.at, s.fields, s.items = text, 0, s.fields[:0], s.items[:0]
	ok = s.accept('{') && s.pushFields(1)
	return s.fields, s.at, ok
}

// next skips white space and returns the byte after it, or 0 at the end.
func (s *scanner) next() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' || !isSpace(int(c)) {
			return c
		}
	}
	return 0
}

func (s *scanner) accept(c byte) bool {
	if s.next() != c {
		return false
	}
	s.at++
	return true
}

// value returns Missing when it gives up.
func (s *scanner) value(depth int) value.Value {
	switch s.next() {
	case '"':
		if text, ok := s.quoted(); ok {
			return value.OfString(string(text))
		}
		return value.Value{}
	case '{':
		return s.object(depth + 1)
	case '[':
		return s.array(depth + 1)
	case 't':
		return s.word("true", value.OfBool(true))
	case 'f':
		return s.word("false", value.OfBool(false))
	case 'n':
		return s.word("null", value.OfNull())
	default:
		return s.number()
	}
}

func (s *scanner) word(word string, v value.Value) value.Value {
	end := s.at + len(word)
	if end > len(s.text) || string(s.text[s.at:end]) != word {
		return value.Value{}
	}
	s.at = end
	return v
}

func (s *scanner) object(depth int) value.Value {
	s.at++
	base := len(s.fields)
	if depth > value.MaxDepth || !s.pushFields(depth) {
		return value.Value{}
	}
	fields := s.fields[base:]
	s.fields = s.fields[:base]
	if v, err := syntax.UnwrapData(fields); err != nil || !v.IsMissing() {
		return v
	}
	return value.OfDocument(slices.Clone(fields))
}

// pushFields reads from after an opening brace to after the closing one.
func (s *scanner) pushFields(depth int) bool {
	if s.accept('}') {
		return true
	}
	for {
		name, ok := s.name()
		if !ok || !s.accept(':') {
			return false
		}
		v := s.value(depth)
		if v.IsMissing() {
			return false
		}
		s.fields = append(s.fields, value.Field{Name: name, Value: v})
		if !s.accept(',') {
			return s.accept('}')
		}
	}
}

func (s *scanner) array(depth int) value.Value {
	if s.at++; depth > value.MaxDepth {
		return value.Value{}
	}
	base := len(s.items)
	for more := s.next() != ']'; more; more = s.accept(',') {
		v := s.value(depth)
		if v.IsMissing() {
			return v
		}
		s.items = append(s.items, v)
	}
	if !s.accept(']') {
		return value.Value{}
	}
	items := slices.Clone(s.items[base:])
	s.items = s.items[:base]
	return value.OfArray(items)
}

func (s *scanner) name() (string, bool) {
	if s.next() != '"' {
		return "", false
	}
	text, ok := s.quoted()
	var hash uint
	for _, c := range text {
		hash = hash*31 + uint(c)
	}
	recent := &s.names[hash%uint(len(s.names))]
	if *recent != string(text) {
		if bytes.IndexByte(text, 0) >= 0 {
			return "", false
		}
		*recent = string(text)
	}
	return *recent, ok
}

// plain marks the bytes that stand for themselves in a JSON string and need no checking.
var plain = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

// quoted lends the content of the string whose opening quote is next.
func (s *scanner) quoted() ([]byte, bool) {
	rest, n := s.text[s.at+1:], 0
	for n < len(rest) && plain[rest[n]] {
		n++
	}
	if n < len(rest) && rest[n] == '"' {
		s.at += n + len(`""`)
		return rest[:n], true
	}
	out := append(slices.Grow(s.unescaped[:0], len(rest)), rest[:n]...) // growing by steps would take several times as much
	for n < len(rest) && rest[n] >= ' ' {
		switch c := rest[n]; c {
		case '"':
			s.at, s.unescaped = s.at+n+len(`""`), out
			return out, utf8.Valid(rest[:n])
		case '\\':
			r, length := escapedRune(rest[n:])
			if length == 0 {
				return nil, false
			}
			out, n = utf8.AppendRune(out, r), n+length
		default:
			out, n = append(out, c), n+1
		}
	}
	return nil, false
}

// escapedRune reads the escape that starts text. The length is 0 for one that JSON lacks.
func escapedRune(text []byte) (r rune, length int) {
	if len(text) >= 2 {
		if i := strings.IndexByte(`"\/bfnrt`, text[1]); i >= 0 {
			return rune("\"\\/\b\f\n\r\t"[i]), 2
		}
	}
	r, length = escapedCodeUnit(text)
	if !utf16.IsSurrogate(r) {
		return r, length
	}
	low, _ := escapedCodeUnit(text[length:])
	if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
		return 0, 0
	}
	return r, 2 * length
}

func escapedCodeUnit(text []byte) (unit rune, length int) {
	const size = len(`\u0000`)
	var halves [2]byte
	if len(text) < size || string(text[:2]) != `\u` {
		return 0, 0
	}
	if _, err := hex.Decode(halves[:], text[2:size]); err != nil {
		return 0, 0
	}
	return rune(halves[0])<<8 | rune(halves[1]), size
}

// Integers and powers of ten up to these are exact as doubles, so that one division
// gives the correctly rounded result.
const exactDigits = 15

var powersOfTen = [exactDigits + 1]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

func (s *scanner) number() value.Value {
	start, sign := s.at, int64(1)
	if s.skip('-') {
		sign = -1
	}
	mantissa, whole := s.digits(0)
	if whole == 0 || whole > 1 && s.text[s.at-whole] == '0' {
		return value.Value{}
	}
	decimals := 0
	if s.skip('.') {
		if mantissa, decimals = s.digits(mantissa); decimals == 0 {
			return value.Value{}
		}
	}
	switch {
	case s.skip('e') || s.skip('E'):
		_ = s.skip('+') || s.skip('-')
		s.digits(0)
	case decimals == 0 && whole <= exactDigits:
		return value.OfInteger(sign * mantissa)
	case decimals == 0:
		if n, err := strconv.ParseInt(string(s.text[start:s.at]), 10, 64); err == nil {
			return value.OfInteger(n)
		}
	case whole+decimals <= exactDigits:
		return value.OfDouble(float64(sign) * float64(mantissa) / powersOfTen[decimals])
	}
	if f, err := strconv.ParseFloat(string(s.text[start:s.at]), 64); err == nil {
		return value.OfDouble(f)
	}
	return value.Value{}
}

// skip is accept with no white space before c.
func (s *scanner) skip(c byte) bool {
	if s.at == len(s.text) || s.text[s.at] != c {
		return false
	}
	s.at++
	return true
}

// digits appends digits to a number, which wraps if there are many.
func (s *scanner) digits(n int64) (extended int64, count int) {
	for _, c := range s.text[s.at:] {
		if c-'0' > 9 {
			break
		}
		n, count = n*10+int64(c-'0'), count+1
	}
	s.at += count
	return n, count
}
