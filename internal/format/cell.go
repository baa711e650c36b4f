package format

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/uuid"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// showCell spells a value for a person. The result is never empty, which is how a missing
// field looks, and holds nothing that a terminal would act on.
func showCell(v value.Value) string {
	if v.Kind() == value.String && !needsQuotes(v.Text()) && !resemblesOtherKind(v.Text()) {
		return v.Text()
	}
	return string(appendShown(nil, v))
}

func showName(name string) string {
	if needsQuotes(name) {
		return strconv.QuoteToGraphic(name)
	}
	return name
}

func needsQuotes(s string) bool {
	return s == "" || s[0] == '"' || s != strings.TrimSpace(s) || !utf8.ValidString(s) || strings.ContainsFunc(s, isHidden)
}

// isHidden spares the two joiners, which are part of ordinary spelling in some scripts and in emoji.
func isHidden(r rune) bool { return !unicode.IsGraphic(r) && r != '\u200C' && r != '\u200D' }

func resemblesOtherKind(s string) bool {
	switch s {
	case "null", "undefined", "true", "false":
		return true
	}
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}

func appendShown(out []byte, v value.Value) []byte {
	switch v.Kind() {
	case value.String:
		return strconv.AppendQuoteToGraphic(out, v.Text())
	case value.Double:
		return appendShownDouble(out, v.Float64())
	case value.Date:
		return appendISODate(out, v.Int64())
	case value.Decimal, value.ObjectID, value.Undefined, value.MinKey, value.MaxKey:
		return append(out, v.String()...)
	case value.Regex:
		pattern, options := v.Regex()
		return appendVisible(out, "/"+pattern+"/"+options)
	case value.Object:
		doc := v.Document()
		return appendShownList(out, "{}", len(doc), func(out []byte, i int) []byte {
			return appendShown(append(append(out, showName(doc[i].Name)...), ": "...), doc[i].Value)
		})
	case value.Array:
		return appendShownList(out, "[]", len(v.Array()), func(out []byte, i int) []byte { return appendShown(out, v.Array()[i]) })
	}
	if id, err := uuid.FromBytes([]byte(v.Text())); err == nil && v.Subtype() == bson.TypeBinaryUUID {
		return append(out, id.String()...)
	}
	return appendVisible(out, string(AppendRelaxed(nil, v)))
}

// appendShownDouble uses an exponent only where JavaScript would.
func appendShownDouble(out []byte, f float64) []byte {
	if size := math.Abs(f); f == 0 || size >= 1e-6 && size < 1e21 {
		return strconv.AppendFloat(out, f, 'f', -1, 64)
	}
	return appendDouble(out, f)
}

func appendShownList(out []byte, brackets string, n int, appendItem func(out []byte, i int) []byte) []byte {
	out = append(out, brackets[0])
	for i := range n {
		if i > 0 {
			out = append(out, ", "...)
		}
		out = appendItem(out, i)
	}
	return append(out, brackets[1])
}

// appendVisible escapes hidden characters and leaves the rest as it is.
func appendVisible(out []byte, s string) []byte {
	for _, r := range s {
		if isHidden(r) {
			out = append(out, strings.Trim(strconv.QuoteRuneToGraphic(r), "'")...)
		} else {
			out = utf8.AppendRune(out, r)
		}
	}
	return out
}
