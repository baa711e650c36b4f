package cell

import (
	"bytes"
	"encoding/hex"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
)

// The keys of the one-key objects that stand for values which JSON lacks.
const (
	DateKey     = "$date"
	ObjectIDKey = "$oid"
	LongKey     = "$long"
	decimalKey  = "$decimal"
	bsonKey     = "$bson"
)

// hexKeyPrefix starts a key that spells, in hex, a name with NUL or invalid UTF-8.
const hexKeyPrefix = "$hex:"

// AppendJSON appends v as lossless JSON. Identical values give identical text.
// Missing is written as null.
func AppendJSON(out []byte, v value.Value) []byte {
	switch v.Kind() {
	case value.Missing, value.Null:
		return append(out, "null"...)
	case value.Bool:
		return strconv.AppendBool(out, v.Bool())
	case value.Int:
		return strconv.AppendInt(out, v.Int64(), 10)
	case value.Long:
		if n := v.Int64(); n != int64(int32(n)) {
			return strconv.AppendInt(out, n, 10)
		}
		return append(strconv.AppendInt(append(out, `{"`+LongKey+`":`...), v.Int64(), 10), '}')
	case value.Date:
		return append(strconv.AppendInt(append(out, `{"`+DateKey+`":`...), v.Int64(), 10), '}')
	case value.Double:
		if f := v.Float64(); !math.IsNaN(f) {
			return appendDouble(out, f)
		}
	case value.String:
		if !isOdd(v.Text()) {
			return append(appendEscaped(append(out, '"'), v.Text()), '"')
		}
	case value.ObjectID:
		id := v.ObjectID()
		return append(hex.AppendEncode(append(out, `{"`+ObjectIDKey+`":"`...), id[:]), `"}`...)
	case value.Decimal:
		if text, exact := decimalText(v); exact {
			return append(append(append(out, `{"`+decimalKey+`":"`...), text...), `"}`...)
		}
	case value.Object:
		return append(appendMembers(append(out, '{'), v.Document()), '}')
	case value.Array:
		return append(appendItems(append(out, '['), v.Array()), ']')
	default:
	}
	return append(hex.AppendEncode(append(out, `{"`+bsonKey+`":"`...), typedBSON(v)), `"}`...)
}

// Key returns the JSON key, unquoted, that stands for a field name.
func Key(name string) string {
	switch {
	case isOdd(name):
		return hexKeyPrefix + hex.EncodeToString([]byte(name))
	case strings.HasPrefix(name, "$"):
		return "$" + name
	default:
		return name
	}
}

func appendMembers(out []byte, doc value.Document) []byte {
	for i := range doc {
		if i > 0 {
			out = append(out, ',')
		}
		out = append(appendEscaped(append(out, '"'), Key(doc[i].Name)), '"', ':')
		out = AppendJSON(out, doc[i].Value)
	}
	return out
}

func appendItems(out []byte, items []value.Value) []byte {
	for i := range items {
		if i > 0 {
			out = append(out, ',')
		}
		out = AppendJSON(out, items[i])
	}
	return out
}

func appendDouble(out []byte, f float64) []byte {
	switch size := math.Abs(f); {
	case math.IsInf(f, 1):
		return append(out, "9.0e+999"...)
	case math.IsInf(f, -1):
		return append(out, "-9.0e+999"...)
	case size >= 1e15 || size < 1e-4 && size != 0:
		return strconv.AppendFloat(out, f, 'e', -1, 64)
	}
	start := len(out)
	out = strconv.AppendFloat(out, f, 'f', -1, 64)
	if bytes.IndexByte(out[start:], '.') < 0 {
		out = append(out, ".0"...)
	}
	return out
}

// isOdd reports whether SQLite's JSON functions would misread the text.
func isOdd(text string) bool {
	return strings.IndexByte(text, 0) >= 0 || !utf8.ValidString(text)
}

// The characters that have a short escape, and the letter that follows the backslash.
const (
	escapedBytes  = "\"\\\b\f\n\r\t/"
	escapeLetters = `"\bfnrt/`
)

// appendEscaped escapes exactly what SQLite's json_quote does.
func appendEscaped(out []byte, text string) []byte {
	start := 0
	for i := range len(text) {
		c := text[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		out, start = append(out, text[start:i]...), i+1
		if short := strings.IndexByte(escapedBytes, c); short >= 0 {
			out = append(out, '\\', escapeLetters[short])
		} else {
			out = hex.AppendEncode(append(out, `\u00`...), []byte{c})
		}
	}
	return append(out, text[start:]...)
}
