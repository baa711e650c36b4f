package fallback

import (
	"encoding/base64"
	"math"
	"strconv"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func typeOperators() map[string]operator {
	return map[string]operator{
		"$toBool":     unary(orNull(func(v value.Value) (value.Value, error) { return value.OfBool(v.Truthy()), nil })),
		"$toObjectId": unary(orNull(toObjectID)),
		"$toString":   unary(orNull(toString)),
	}
}

func toString(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.String:
		return v, nil
	case value.Bool:
		return value.OfString(strconv.FormatBool(v.Bool())), nil
	case value.Int, value.Long, value.Decimal, value.ObjectID:
		return value.OfString(v.String()), nil
	case value.Double:
		return value.OfString(formatDouble(v.Float64())), nil
	case value.Date:
		return value.OfString(time.UnixMilli(v.Int64()).UTC().Format("2006-01-02T15:04:05.000Z")), nil
	case value.Binary:
		return value.OfString(base64.StdEncoding.EncodeToString([]byte(v.Text()))), nil
	}
	return v, fault.New(fault.ConversionFailure, "cannot convert %s to a string", v.Describe())
}

// formatDouble gives the shortest digits that read back the same, with an exponent
// below 0.0001 and from 1e16.
func formatDouble(f float64) string {
	switch size := math.Abs(f); {
	case math.IsNaN(f):
		return "NaN"
	case math.IsInf(f, 1):
		return "Infinity"
	case math.IsInf(f, -1):
		return "-Infinity"
	case size != 0 && (size < 1e-4 || size >= 1e16):
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	return strconv.FormatFloat(f, 'f', -1, 64)
}

func toObjectID(v value.Value) (value.Value, error) {
	if v.Kind() == value.ObjectID {
		return v, nil
	}
	if id, err := bson.ObjectIDFromHex(v.Text()); err == nil && v.Kind() == value.String {
		return value.OfObjectID(id), nil
	}
	return v, fault.New(fault.ConversionFailure, "expected 24 hexadecimal digits, found %s", v.Describe())
}
