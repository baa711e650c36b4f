package syntax

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// A conversion makes a typed value from its spelling. A wrapper such as $oid and a
// constructor such as ObjectId share one.
type conversion func(value.Value) (value.Value, error)

func mismatch(want string, found value.Value) error {
	return fmt.Errorf("expected %s, found %s", want, found.Describe())
}

// integerOf reads a whole number, or its digits in a string.
func integerOf(v value.Value) (int64, bool) {
	if v.Kind() != value.String {
		return v.Integral()
	}
	n, err := strconv.ParseInt(v.Text(), 10, 64)
	return n, err == nil
}

func toInt(v value.Value) (value.Value, error) {
	if n, ok := integerOf(v); ok && n == int64(int32(n)) {
		return value.OfInt(int32(n)), nil
	}
	return value.Value{}, mismatch("a 32-bit integer", v)
}

func toLong(v value.Value) (value.Value, error) {
	if n, ok := integerOf(v); ok {
		return value.OfLong(n), nil
	}
	return value.Value{}, mismatch("a 64-bit integer", v)
}

const wantDouble = "a number that a double can hold"

func toDouble(v value.Value) (value.Value, error) {
	if v.IsNumber() {
		return value.OfDouble(v.Float64()), nil
	}
	if f, err := strconv.ParseFloat(v.Text(), 64); err == nil && v.Kind() == value.String {
		return value.OfDouble(f), nil
	}
	return value.Value{}, mismatch(wantDouble, v)
}

func toDecimal(v value.Value) (value.Value, error) {
	// Enough to write any decimal without an exponent. Parsing is quadratic in the length.
	const longest = 6200
	var text string
	switch {
	case v.Kind() == value.String:
		text = v.Text()
	case v.Kind() == value.Double && math.Abs(v.Float64()) >= 1 && math.Abs(v.Float64()) < 1e21:
		text = strconv.FormatFloat(v.Float64(), 'f', -1, 64) // as JavaScript spells it, which sets the exponent
	case v.IsNumber():
		text = v.String()
	}
	if len(text) <= longest {
		if d, err := bson.ParseDecimal128(text); err == nil {
			return value.OfDecimal(d), nil
		}
	}
	return value.Value{}, mismatch("a decimal number of at most 34 digits", v)
}

func toObjectID(v value.Value) (value.Value, error) {
	if v.Kind() == value.ObjectID {
		return v, nil
	}
	if id, err := bson.ObjectIDFromHex(v.Text()); err == nil && v.Kind() == value.String {
		return value.OfObjectID(id), nil
	}
	return value.Value{}, mismatch("a string of 24 hexadecimal digits", v)
}

func toDate(v value.Value) (value.Value, error) {
	millis, ok := v.Truncated()
	switch v.Kind() {
	case value.Date:
		return v, nil
	case value.String:
		millis, ok = parseISODate(v.Text())
	}
	if !ok {
		return value.Value{}, mismatch(`a date such as "2021-03-08T09:00:00Z", or milliseconds since 1970`, v)
	}
	return value.OfDate(millis), nil
}

func toUUID(v value.Value) (value.Value, error) {
	const size = 16
	data, err := hex.DecodeString(strings.ReplaceAll(v.Text(), "-", ""))
	if err != nil || len(data) != size || v.Kind() != value.String {
		return value.Value{}, mismatch("a UUID of 32 hexadecimal digits", v)
	}
	return value.OfBinary(bson.TypeBinaryUUID, data), nil
}

func toSymbol(v value.Value) (value.Value, error) {
	return value.OfSymbol(v.Text()), requireStrings(v)
}

func requireStrings(values ...value.Value) error {
	for _, v := range values {
		if v.Kind() != value.String {
			return mismatch("a string", v)
		}
	}
	return nil
}

func binaryOfBase64(subtype, text value.Value) (value.Value, error) {
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(text.Text(), "="))
	if err != nil || text.Kind() != value.String {
		return value.Value{}, mismatch("a base64 string", text)
	}
	return binaryOf(subtype, data)
}

func binaryOfHex(subtype, text value.Value) (value.Value, error) {
	data, err := hex.DecodeString(text.Text())
	if err != nil || text.Kind() != value.String {
		return value.Value{}, mismatch("a string of hexadecimal digit pairs", text)
	}
	return binaryOf(subtype, data)
}

// binaryOf takes the subtype as a number, or in hexadecimal as a string.
func binaryOf(subtype value.Value, data []byte) (value.Value, error) {
	n, ok := subtype.Integral()
	if subtype.Kind() == value.String {
		parsed, err := strconv.ParseUint(subtype.Text(), 16, 8)
		n, ok = int64(parsed), err == nil
	}
	if !ok || n < 0 || n > math.MaxUint8 {
		return value.Value{}, mismatch("a subtype of one byte", subtype)
	}
	return value.OfBinary(byte(n), data), nil
}

func timestampOf(seconds, increment value.Value) (value.Value, error) {
	var parts [2]uint32
	for i, part := range []value.Value{seconds, increment} {
		n, ok := part.Integral()
		if !ok || n < 0 || n > math.MaxUint32 {
			return value.Value{}, mismatch("an unsigned 32-bit integer", part)
		}
		parts[i] = uint32(n)
	}
	return value.OfTimestamp(parts[0], parts[1]), nil
}

// regexOf sorts the options, as BSON requires.
func regexOf(pattern, options value.Value) (value.Value, error) {
	if err := requireStrings(pattern, options); err != nil {
		return value.Value{}, err
	}
	if strings.ContainsRune(pattern.Text()+options.Text(), 0) {
		return value.Value{}, errors.New("a regular expression cannot hold the NUL character")
	}
	letters := []rune(options.Text())
	slices.Sort(letters)
	return value.OfRegex(pattern.Text(), string(letters)), nil
}

// shellRegex drops JavaScript's g flag, which has no bearing on whether a pattern matches.
func shellRegex(pattern, flags string) (value.Value, error) {
	if strings.Trim(flags, "gilmsux") != "" {
		return value.Value{}, mismatch("regular expression flags among g, i, l, m, s, u and x", value.OfString(flags))
	}
	return regexOf(value.OfString(pattern), value.OfString(strings.ReplaceAll(flags, "g", "")))
}

// codeOf takes a Missing scope for plain code.
func codeOf(code, scope value.Value) (value.Value, error) {
	if err := requireStrings(code); err != nil || scope.IsMissing() {
		return value.OfCode(code.Text()), err
	}
	if scope.Kind() != value.Object {
		return value.Value{}, mismatch("an object as the scope", scope)
	}
	return value.FromGo(bson.CodeWithScope{Code: bson.JavaScript(code.Text()), Scope: bson.Raw(scope.AppendBSON(nil))})
}

func dbPointerOf(namespace, id value.Value) (value.Value, error) {
	id, err := toObjectID(id)
	if err == nil {
		err = requireStrings(namespace)
	}
	if err != nil {
		return value.Value{}, err
	}
	return value.FromGo(bson.DBPointer{DB: namespace.Text(), Pointer: id.ObjectID()})
}
