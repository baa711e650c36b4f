package cell

import (
	"encoding/hex"
	"math"
	"unsafe"

	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// Encode returns the tag and the native value of v.
func Encode(v value.Value) (Tag, value.Value) {
	var e Encoder
	return e.Encode(v)
}

// Encoder encodes into a buffer that it reuses. The zero Encoder is ready.
type Encoder struct {
	buffer []byte
}

// Reset reclaims the buffer, which spoils the native values returned so far.
func (e *Encoder) Reset() { e.buffer = e.buffer[:0] }

// Encode is like the function [Encode], but its result is valid only until [Encoder.Reset].
func (e *Encoder) Encode(v value.Value) (Tag, value.Value) {
	switch kind := v.Kind(); kind {
	case value.Missing, value.Null:
		return TagOf(kind), value.OfNull()
	case value.Int, value.Long, value.Bool, value.Date:
		return TagOf(kind), value.OfLong(v.Int64())
	case value.Double:
		if !math.IsNaN(v.Float64()) {
			return Double, v
		}
	case value.String:
		return String, v
	case value.ObjectID:
		id := v.ObjectID()
		return ObjectID, e.keep(hex.AppendEncode(e.buffer, id[:]))
	case value.Object, value.Array:
		return TagOf(kind), e.keep(AppendJSON(e.buffer, v))
	case value.Decimal:
		if text, exact := decimalText(v); exact {
			return Decimal, value.OfString(text)
		}
	case value.Binary:
		if v.Subtype() == 0 {
			return Binary, v
		}
	default:
	}
	return Other, value.OfBinary(0, typedBSON(v))
}

// keep adopts the buffer after an append, and returns what was appended as TEXT.
func (e *Encoder) keep(grown []byte) value.Value {
	added := grown[len(e.buffer):]
	e.buffer = grown
	return value.OfString(viewText(added))
}

func decimalText(v value.Value) (text string, exact bool) {
	text = v.Decimal128().String()
	parsed, err := bson.ParseDecimal128(text)
	return text, err == nil && parsed == v.Decimal128()
}

func typedBSON(v value.Value) []byte {
	return v.AppendBSON([]byte{byte(v.Kind().Wire())})
}

// viewText returns bytes that will not change as a string, with no copy.
func viewText(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// viewBytes returns a string as bytes that must not be changed, with no copy.
func viewBytes(s string) []byte { return unsafe.Slice(unsafe.StringData(s), len(s)) }
