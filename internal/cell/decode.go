package cell

import (
	"encoding/hex"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// Decoder turns cells into values. The zero Decoder is ready. It is not safe for concurrent use.
type Decoder struct {
	texts      texts
	parser     parser
	containers containers
}

// Decode is the inverse of [Encode]. The native value may be borrowed; the result owns its memory.
//
// Where SQL may compute another storage class than the tag's own, the class decides:
// NULL is null, a REAL under an integer's tag is a double, and an int past 32 bits is a long.
// Under [Object] and [Array] any JSON value is accepted.
func (d *Decoder) Decode(tag Tag, native value.Value) (value.Value, error) {
	if tag == Missing {
		return value.Value{}, nil
	}
	switch native.Kind() {
	case value.Long, value.Int:
		return decodeInteger(tag, native)
	case value.Double:
		return decodeReal(tag, native)
	case value.String, value.Binary:
		return d.decodeText(tag, native)
	default:
		return value.OfNull(), nil
	}
}

func decodeInteger(tag Tag, native value.Value) (value.Value, error) {
	switch n := native.Int64(); tag {
	case Int:
		return value.OfInteger(n), nil
	case Long:
		return value.OfLong(n), nil
	case Date:
		return value.OfDate(n), nil
	case Bool:
		return value.OfBool(n != 0), nil
	case Double:
		return value.OfDouble(float64(n)), nil
	default:
		return mismatch(tag, native)
	}
}

func decodeReal(tag Tag, native value.Value) (value.Value, error) {
	switch tag {
	case Double, Int, Long:
		return native, nil
	case Bool:
		return value.OfBool(native.Truthy()), nil
	case Date:
		if millis, whole := native.Integral(); whole {
			return value.OfDate(millis), nil
		}
	default:
	}
	return mismatch(tag, native)
}

func (d *Decoder) decodeText(tag Tag, native value.Value) (value.Value, error) {
	var decoded value.Value
	switch text := native.Text(); tag {
	case String:
		return value.OfString(d.texts.shared(text)), nil
	case Object, Array:
		return d.decodeContainer(text)
	case Binary:
		return value.OfBinary(0, viewBytes(text)), nil
	case ObjectID:
		decoded = parseObjectID(text)
	case Decimal:
		decoded = parseDecimal(text)
	case Other:
		decoded = parseTypedBSON(viewBytes(text))
	default:
	}
	if decoded.IsMissing() {
		return mismatch(tag, native)
	}
	return decoded, nil
}

func mismatch(tag Tag, native value.Value) (value.Value, error) {
	if tag == Null {
		return value.OfNull(), nil
	}
	return value.Value{}, fmt.Errorf("a cell tagged %q cannot hold %s", tag, native.Describe())
}

// The parse functions below return Missing for text that is not what they read.

func parseObjectID(text string) value.Value {
	var id bson.ObjectID
	if len(text) != 2*len(id) {
		return value.Value{}
	}
	if _, err := hex.Decode(id[:], viewBytes(text)); err != nil {
		return value.Value{}
	}
	return value.OfObjectID(id)
}

func parseDecimal(text string) value.Value {
	decimal, err := bson.ParseDecimal128(text)
	if err != nil {
		return value.Value{}
	}
	return value.OfDecimal(decimal)
}

func parseTypedBSON(typed []byte) value.Value {
	if len(typed) == 0 {
		return value.Value{}
	}
	v, err := value.Decode(bson.Type(typed[0]), typed[1:])
	if err != nil {
		return value.Value{}
	}
	return v
}
