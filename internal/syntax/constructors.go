package syntax

import (
	"fmt"
	"time"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/uuid"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// constructor is one of mongosh's functions that make a value.
type constructor struct {
	fewest, most int // arguments
	build        func(args arguments) (value.Value, error)
}

var constructors = map[string]constructor{
	"ISODate":  optional(toDate, now),
	"Date":     {0, dateParts, newDate},
	"Date.now": {0, 0, asMillis(newDate)},
	"Date.UTC": {1, dateParts, asMillis(dateOfParts)},

	"ObjectId":                     optional(toObjectID, newObjectID),
	"ObjectID":                     optional(toObjectID, newObjectID),
	"ObjectId.createFromHexString": unary(toObjectID),

	"NumberInt":             optional(truncating(toInt), zero),
	"Int32":                 optional(truncating(toInt), zero),
	"NumberLong":            optional(truncating(toLong), zero),
	"Long":                  optional(truncating(toLong), zero),
	"Long.fromString":       unary(toLong),
	"Long.fromNumber":       unary(truncating(toLong)),
	"Double":                optional(toDouble, zero),
	"NumberDecimal":         optional(toDecimal, zero),
	"Decimal128":            optional(toDecimal, zero),
	"Decimal128.fromString": unary(toDecimal),

	"UUID":                       optional(toUUID, func() value.Value { return value.OfString(uuid.NewString()) }),
	"BinData":                    binary(binaryOfBase64),
	"HexData":                    binary(binaryOfHex),
	"MD5":                        unary(md5Of),
	"Binary.createFromBase64":    subtypeLast(binaryOfBase64),
	"Binary.createFromHexString": subtypeLast(binaryOfHex),

	"Timestamp":  {0, 2, newTimestamp},
	"MinKey":     constant(value.MinKey),
	"MaxKey":     constant(value.MaxKey),
	"RegExp":     {1, 2, newRegex},
	"BSONRegExp": {1, 2, newRegex},
	"BSONSymbol": unary(toSymbol),
	"Code":       {1, 2, func(args arguments) (value.Value, error) { return codeOf(args[0], args.or(1, value.Value{})) }},
	"DBPointer":  binary(dbPointerOf),
	"DBRef":      {2, 3, newDBRef},
}

func (c constructor) call(args arguments) (value.Value, error) {
	if len(args) >= c.fewest && len(args) <= c.most {
		return c.build(args)
	}
	return value.Value{}, wrongCount(c.fewest, c.most, len(args))
}

func wrongCount(fewest, most, found int) error {
	switch {
	case fewest < most:
		return fmt.Errorf("expected %d to %d arguments, found %d", fewest, most, found)
	case most == 1:
		return fmt.Errorf("expected 1 argument, found %d", found)
	default:
		return fmt.Errorf("expected %d arguments, found %d", most, found)
	}
}

type arguments []value.Value

// or returns an argument, or what stands in for it when it is left out.
func (args arguments) or(i int, absent value.Value) value.Value {
	if i < len(args) {
		return args[i]
	}
	return absent
}

func constant(kind value.Kind) constructor {
	return constructor{0, 0, func(arguments) (value.Value, error) { return value.Of(kind), nil }}
}

func unary(convert conversion) constructor {
	return constructor{1, 1, func(args arguments) (value.Value, error) { return convert(args[0]) }}
}

// optional is a constructor whose one argument has a default.
func optional(convert conversion, absent func() value.Value) constructor {
	return constructor{0, 1, func(args arguments) (value.Value, error) {
		if len(args) == 0 {
			return convert(absent())
		}
		return convert(args[0])
	}}
}

func binary(build func(a, b value.Value) (value.Value, error)) constructor {
	return constructor{2, 2, func(args arguments) (value.Value, error) { return build(args[0], args[1]) }}
}

func subtypeLast(build func(subtype, text value.Value) (value.Value, error)) constructor {
	return constructor{1, 2, func(args arguments) (value.Value, error) { return build(args.or(1, zero()), args[0]) }}
}

// truncating drops a fraction first, as NumberInt(2.5) does.
func truncating(convert conversion) conversion {
	return func(v value.Value) (value.Value, error) {
		if n, ok := v.Truncated(); ok {
			v = value.OfLong(n)
		}
		return convert(v)
	}
}

func asMillis(build func(arguments) (value.Value, error)) func(arguments) (value.Value, error) {
	return func(args arguments) (value.Value, error) {
		date, err := build(args)
		return value.OfInteger(date.Int64()), err
	}
}

func zero() value.Value { return value.OfInt(0) }

func now() value.Value { return value.OfDate(time.Now().UnixMilli()) }

func newObjectID() value.Value { return value.OfObjectID(bson.NewObjectID()) }

func md5Of(text value.Value) (value.Value, error) {
	return binaryOfHex(value.OfInt(int32(bson.TypeBinaryMD5)), text)
}

func newTimestamp(args arguments) (value.Value, error) {
	if len(args) == 1 {
		return timestampPair.convert(args[0])
	}
	return timestampOf(args.or(0, zero()), args.or(1, zero()))
}

func newRegex(args arguments) (value.Value, error) {
	pattern, flags := args[0], value.OfString("")
	if pattern.Kind() == value.Regex {
		source, options := pattern.Regex()
		pattern, flags = value.OfString(source), value.OfString(options)
	}
	flags = args.or(1, flags)
	if err := requireStrings(pattern, flags); err != nil {
		return value.Value{}, err
	}
	return shellRegex(pattern.Text(), flags.Text())
}

func newDBRef(args arguments) (value.Value, error) {
	ref := value.Document{{Name: "$ref", Value: args[0]}, {Name: "$id", Value: args[1]}}
	return value.OfDocument(ref.Set("$db", args.or(2, value.Value{}))), requireStrings(args[0])
}
