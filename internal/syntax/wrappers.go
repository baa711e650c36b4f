package syntax

import (
	"fmt"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// wrappers are the Extended JSON objects of one field that stand for a typed value.
var wrappers = map[string]conversion{
	"$numberInt":         toInt,
	"$numberLong":        toLong,
	"$numberDouble":      toDouble,
	"$numberDecimal":     toDecimal,
	"$oid":               toObjectID,
	"$date":              toDate,
	"$uuid":              toUUID,
	"$symbol":            toSymbol,
	"$code":              func(code value.Value) (value.Value, error) { return codeOf(code, value.Value{}) },
	"$binary":            pair{"subType", "base64", binaryOfBase64}.convert,
	"$timestamp":         timestampPair.convert,
	"$regularExpression": pair{"pattern", "options", regexOf}.convert,
	"$dbPointer":         pair{"$ref", "$id", dbPointerOf}.convert,
	"$minKey":            marker(value.OfInt(1), value.MinKey),
	"$maxKey":            marker(value.OfInt(1), value.MaxKey),
	"$undefined":         marker(value.OfBool(true), value.Undefined),
}

var (
	timestampPair = pair{"t", "i", timestampOf}
	legacyRegex   = pair{"$regex", "$options", regexOf}
	pairWrappers  = []pair{{"$type", "$binary", binaryOfBase64}, {"$code", "$scope", codeOf}}
)

// UnwrapData returns the value that an Extended JSON object in a data file stands for,
// or Missing for an ordinary object. The values in doc must be unwrapped already. The
// result does not share doc.
//
// It reads the legacy {"$regex": "a", "$options": "i"} too, which in a pipeline is an operator.
func UnwrapData(doc value.Document) (value.Value, error) {
	if pattern, options, ok := legacyRegex.find(doc); ok && pattern.Kind() == value.String && options.Kind() == value.String {
		return legacyRegex.build(pattern, options)
	}
	return unwrap(doc)
}

func unwrap(doc value.Document) (value.Value, error) {
	if len(doc) == 0 || !strings.HasPrefix(doc[0].Name, "$") {
		return value.Value{}, nil
	}
	v, err := convertWrapper(doc)
	if err != nil {
		return value.Value{}, fmt.Errorf("%s: %w", doc[0].Name, err)
	}
	return v, nil
}

func convertWrapper(doc value.Document) (value.Value, error) {
	for _, wrapper := range pairWrappers {
		if a, b, ok := wrapper.find(doc); ok {
			return wrapper.build(a, b)
		}
	}
	convert, ok := wrappers[doc[0].Name]
	switch {
	case !ok:
		return value.Value{}, nil
	case len(doc) > 1:
		return value.Value{}, fmt.Errorf("expected no other field beside it, found %q", doc[1].Name)
	default:
		return convert(doc[0].Value)
	}
}

// pair is a value spelled as an object of exactly two fields, in either order.
type pair struct {
	first, second string
	build         func(first, second value.Value) (value.Value, error)
}

func (p pair) find(doc value.Document) (first, second value.Value, ok bool) {
	if len(doc) == 2 {
		first, second = doc.Get(p.first), doc.Get(p.second)
	}
	return first, second, !first.IsMissing() && !second.IsMissing()
}

func (p pair) convert(v value.Value) (value.Value, error) {
	first, second, ok := p.find(v.Document())
	if !ok {
		return value.Value{}, mismatch(fmt.Sprintf("an object with the fields %q and %q", p.first, p.second), v)
	}
	return p.build(first, second)
}

// marker converts the fixed content of a wrapper for a kind that has one value.
func marker(content value.Value, kind value.Kind) conversion {
	return func(v value.Value) (value.Value, error) {
		if !value.Equal(v, content) {
			return value.Value{}, mismatch(content.String(), v)
		}
		return value.Of(kind), nil
	}
}
