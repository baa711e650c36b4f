package evaluator

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func toInt(v value.Value) (value.Value, error) {
	n, ok := wholeNumberOf(v)
	// A double must be in range before it loses its fraction.
	beyond := v.Kind() == value.Double && (v.Float64() < math.MinInt32 || v.Float64() > math.MaxInt32)
	if !ok || beyond || n != int64(int32(n)) || v.Kind() == value.Date {
		return v, cannotConvert(v, value.Int)
	}
	return value.OfInt(int32(n)), nil
}

func toLong(v value.Value) (value.Value, error) {
	if n, ok := wholeNumberOf(v); ok {
		return value.OfLong(n), nil
	}
	return v, cannotConvert(v, value.Long)
}

func wholeNumberOf(v value.Value) (n int64, ok bool) {
	switch v.Kind() {
	case value.Bool, value.Date:
		return v.Int64(), true
	case value.String:
		n, err := strconv.ParseInt(v.Text(), 10, 64)
		return n, err == nil
	}
	return v.Truncated()
}

func toDouble(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.Int, value.Long, value.Double:
		return value.OfDouble(v.Float64()), nil
	case value.Bool, value.Date:
		return value.OfDouble(float64(v.Int64())), nil
	case value.Decimal:
		if f, ok := arith.ParseDouble(v.Decimal128().String()); ok {
			return value.OfDouble(f), nil
		}
	case value.String:
		// MongoDB refuses hexadecimal by the prefix "0x" alone, so a sign or a capital lets it through.
		if f, ok := arith.ParseDouble(v.Text()); ok && !strings.HasPrefix(v.Text(), "0x") {
			return value.OfDouble(f), nil
		}
	}
	return v, cannotConvert(v, value.Double)
}

func toDecimal(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.Int, value.Long, value.Double, value.Decimal, value.Bool, value.Date:
		return arith.Pack(arith.ToDecimal(v)), nil
	case value.String:
		if d, ok := arith.ParseDecimal(v.Text()); ok {
			return d, nil
		}
	}
	return v, cannotConvert(v, value.Decimal)
}

func toDate(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.Date:
		return v, nil
	case value.Long, value.Double, value.Decimal:
		if millis, ok := v.Truncated(); ok {
			return value.OfDate(millis), nil
		}
	case value.String:
		millis, err := calendar.Parse(v.Text())
		return value.OfDate(millis), err
	case value.ObjectID: // whose seconds are signed
		return value.OfDate(int64(int32(v.ObjectID().Timestamp().Unix())) * 1000), nil
	case value.Timestamp:
		seconds, _ := v.Timestamp()
		return value.OfDate(int64(seconds) * 1000), nil
	}
	return v, cannotConvert(v, value.Date)
}

func toObjectID(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.ObjectID:
		return v, nil
	case value.String:
		id, err := bson.ObjectIDFromHex(v.Text())
		if err != nil {
			return v, fault.New(fault.ConversionFailure, "expected 24 hexadecimal digits, found %s", v.Describe())
		}
		return value.OfObjectID(id), nil
	}
	return v, cannotConvert(v, value.ObjectID)
}

const codeYearNotPrintable = 18537

func toString(v value.Value) (value.Value, error) {
	switch v.Kind() {
	case value.String:
		return v, nil
	case value.Bool:
		return value.OfString(strconv.FormatBool(v.Bool())), nil
	case value.Int, value.Long:
		return value.OfString(strconv.FormatInt(v.Int64(), 10)), nil
	case value.Decimal, value.ObjectID:
		return value.OfString(v.String()), nil
	case value.Double:
		return value.OfString(formatDouble(v.Float64())), nil
	case value.Date:
		date := time.UnixMilli(v.Int64()).UTC()
		if year := date.Year(); year < 0 || year > 9999 {
			return v, fault.New(codeYearNotPrintable, "expected a year from 0 to 9999, found %d", year)
		}
		return value.OfString(date.Format("2006-01-02T15:04:05.000Z")), nil
	}
	return v, cannotConvert(v, value.String)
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
