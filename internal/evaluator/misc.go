package evaluator

import (
	"math/rand/v2"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func miscellaneousOperators() map[string]operator {
	return map[string]operator{
		"$binarySize":       unary(orNull(binarySize)),
		"$bsonSize":         bsonSize,
		"$rand":             randomFraction,
		"$toHashedIndexKey": unary(infallible(hashedIndexKey)),
	}
}

const (
	codeBinarySizeType = 51276
	codeBSONSizeType   = 31393
)

func binarySize(v value.Value) (value.Value, error) {
	if v.Kind() != value.String && v.Kind() != value.Binary {
		return v, fault.New(codeBinarySizeType, "expected a string or binary data, found %s", v.Describe())
	}
	return value.OfInteger(int64(len(v.Text()))), nil
}

func bsonSize(c call) (evaluator, error) {
	var encoded []byte
	return unary(orNull(func(v value.Value) (value.Value, error) {
		if v.Kind() != value.Object {
			return v, fault.New(codeBSONSizeType, "expected an object, found %s", v.Describe())
		}
		encoded = v.AppendBSON(encoded[:0])
		return value.OfInteger(int64(len(encoded))), nil
	}))(c)
}

func randomFraction(call) (evaluator, error) {
	return func(value.Document) (value.Value, error) { return value.OfDouble(rand.Float64()), nil }, nil
}
