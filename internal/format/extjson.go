package format

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
)

// AppendRelaxed appends relaxed Extended JSON, as the MongoDB driver writes it. Missing is null.
func AppendRelaxed(out []byte, v value.Value) []byte { return relaxed.value(out, v) }

// AppendCanonical appends canonical Extended JSON, which keeps every type. Missing is null.
func AppendCanonical(out []byte, v value.Value) []byte { return canonical.value(out, v) }

// jsonMode is one of the two forms of Extended JSON.
type jsonMode uint8

const (
	relaxed jsonMode = iota
	canonical
)

func (m jsonMode) document(out []byte, doc value.Document) []byte {
	out = append(out, '{')
	for i := range doc {
		if i > 0 {
			out = append(out, ',')
		}
		out = m.value(append(appendString(out, doc[i].Name), ':'), doc[i].Value)
	}
	return append(out, '}')
}

func (m jsonMode) array(out []byte, items []value.Value) []byte {
	out = append(out, '[')
	for i, item := range items {
		if i > 0 {
			out = append(out, ',')
		}
		out = m.value(out, item)
	}
	return append(out, ']')
}

func (m jsonMode) value(out []byte, v value.Value) []byte {
	switch v.Kind() {
	case value.Missing, value.Null:
		return append(out, "null"...)
	case value.Bool:
		return strconv.AppendBool(out, v.Bool())
	case value.String:
		return appendString(out, v.Text())
	case value.Int:
		return m.integer(out, `{"$numberInt":"`, v.Int64())
	case value.Long:
		return m.integer(out, `{"$numberLong":"`, v.Int64())
	case value.Double:
		return m.double(out, v.Float64())
	case value.Date:
		return append(m.date(append(out, `{"$date":`...), v.Int64()), '}')
	case value.ObjectID:
		id := v.ObjectID()
		return append(hex.AppendEncode(append(out, `{"$oid":"`...), id[:]), `"}`...)
	case value.Object:
		return m.document(out, v.Document())
	case value.Array:
		return m.array(out, v.Array())
	default:
		return append(m.rareWrapper(append(out, '{'), v), '}')
	}
}

func (m jsonMode) integer(out []byte, wrapper string, n int64) []byte {
	if m == relaxed {
		return strconv.AppendInt(out, n, 10)
	}
	return append(strconv.AppendInt(append(out, wrapper...), n, 10), `"}`...)
}

func (m jsonMode) double(out []byte, f float64) []byte {
	if m == relaxed && !math.IsNaN(f) && !math.IsInf(f, 0) {
		return appendDouble(out, f)
	}
	return append(appendDouble(append(out, `{"$numberDouble":"`...), f), `"}`...)
}

// appendDouble gives a whole number a ".0", so that it reads back as a double.
func appendDouble(out []byte, f float64) []byte {
	switch {
	case math.IsNaN(f):
		return append(out, "NaN"...)
	case math.IsInf(f, 1):
		return append(out, "Infinity"...)
	case math.IsInf(f, -1):
		return append(out, "-Infinity"...)
	}
	start := len(out)
	out = strconv.AppendFloat(out, f, 'G', -1, 64)
	if bytes.IndexByte(out[start:], '.') < 0 && bytes.IndexByte(out[start:], 'E') < 0 {
		out = append(out, ".0"...)
	}
	return out
}

func (m jsonMode) date(out []byte, millis int64) []byte {
	const year10000 = 253402300800000
	if m == canonical || millis < 0 || millis >= year10000 {
		return canonical.value(out, value.OfLong(millis))
	}
	return append(appendISODate(append(out, '"'), millis), '"')
}

// appendISODate leaves out a fraction's trailing zeros. The time package has a fast
// path for this layout.
func appendISODate(out []byte, millis int64) []byte {
	return time.UnixMilli(millis).UTC().AppendFormat(out, time.RFC3339Nano)
}

// rareWrapper appends what is between the braces of a wrapper.
func (m jsonMode) rareWrapper(out []byte, v value.Value) []byte {
	switch v.Kind() {
	case value.Decimal:
		return appendString(append(out, `"$numberDecimal":`...), v.Decimal128().String())
	case value.Binary:
		out = base64.StdEncoding.AppendEncode(append(out, `"$binary":{"base64":"`...), []byte(v.Text()))
		return append(hex.AppendEncode(append(out, `","subType":"`...), []byte{v.Subtype()}), `"}`...)
	case value.Timestamp:
		seconds, increment := v.Timestamp()
		out = strconv.AppendUint(append(out, `"$timestamp":{"t":`...), uint64(seconds), 10)
		return append(strconv.AppendUint(append(out, `,"i":`...), uint64(increment), 10), '}')
	case value.Regex:
		pattern, options := v.Regex()
		out = appendString(append(out, `"$regularExpression":{"pattern":`...), pattern)
		sorted := slices.Sorted(slices.Values([]rune(options)))
		return append(appendString(append(out, `,"options":`...), string(sorted)), '}')
	case value.Symbol:
		return appendString(append(out, `"$symbol":`...), v.Text())
	case value.Code:
		return appendString(append(out, `"$code":`...), v.Text())
	case value.CodeWithScope:
		code, raw := v.Raw().CodeWithScope()
		scope, _ := value.DecodeDocument(nil, raw) // validated when v was made
		return m.document(append(appendString(append(out, `"$code":`...), code), `,"$scope":`...), scope)
	case value.DBPointer:
		namespace, id := v.Raw().DBPointer()
		out = appendString(append(out, `"$dbPointer":{"$ref":`...), namespace)
		return append(m.value(append(out, `,"$id":`...), value.OfObjectID(id)), '}')
	case value.MinKey:
		return append(out, `"$minKey":1`...)
	case value.MaxKey:
		return append(out, `"$maxKey":1`...)
	default:
		return append(out, `"$undefined":true`...)
	}
}

// appendString writes U+FFFD for a byte that is not UTF-8, since JSON cannot hold it.
func appendString(out []byte, text string) []byte {
	out = append(out, '"')
	copied := 0
	for i := 0; i < len(text); {
		if plain[text[i]] {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		if size == 1 || r == '\u2028' || r == '\u2029' {
			out, copied = appendEscape(append(out, text[copied:i]...), r), i+size
		}
		i += size
	}
	return append(append(out, text[copied:]...), '"')
}

func appendEscape(out []byte, r rune) []byte {
	if i := strings.IndexRune("\"\\\b\f\n\r\t", r); i >= 0 {
		return append(out, '\\', `"\bfnrt`[i])
	}
	return hex.AppendEncode(append(out, `\u`...), []byte{byte(r >> 8), byte(r)})
}
