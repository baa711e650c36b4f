package evaluator

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func typeOperators() map[string]operator {
	return map[string]operator{
		"$convert":    convert,
		"$isNumber":   unary(infallible(func(v value.Value) value.Value { return value.OfBool(v.IsNumber()) })),
		"$toBool":     convertTo(conversion{to: value.Bool}),
		"$toDate":     convertTo(conversion{to: value.Date}),
		"$toDecimal":  convertTo(conversion{to: value.Decimal}),
		"$toDouble":   convertTo(conversion{to: value.Double}),
		"$toInt":      convertTo(conversion{to: value.Int}),
		"$toLong":     convertTo(conversion{to: value.Long}),
		"$toObjectId": convertTo(conversion{to: value.ObjectID}),
		"$toString":   convertTo(conversion{to: value.String, format: formatAuto}),
		"$toUUID":     convertTo(conversion{to: value.Binary, subtype: value.OfInt(int32(bson.TypeBinaryUUID)), format: formatUUID}),
		"$type":       unary(infallible(func(v value.Value) value.Value { return value.OfString(v.Kind().String()) })),
	}
}

// conversion is a target type, with the settings that matter to binary data.
type conversion struct {
	to        value.Kind
	subtype   value.Value // checked only when it is needed
	format    binaryFormat
	bigEndian bool
}

func convertTo(how conversion) operator { return unary(orNull(how.apply)) }

// apply converts a value that is not nullish.
func (how conversion) apply(v value.Value) (value.Value, error) {
	switch {
	case how.to == value.Binary:
		return how.toBinary(v)
	case how.to == value.Bool:
		return value.OfBool(v.Truthy()), nil
	case v.Kind() == value.Binary:
		return how.fromBinary(v)
	}
	switch how.to {
	case value.Int:
		return toInt(v)
	case value.Long:
		return toLong(v)
	case value.Double:
		return toDouble(v)
	case value.Decimal:
		return toDecimal(v)
	case value.String:
		return toString(v)
	case value.Date:
		return toDate(v)
	case value.ObjectID:
		return toObjectID(v)
	}
	return v, cannotConvert(v, how.to)
}

func cannotConvert(v value.Value, to value.Kind) error {
	return fault.New(fault.ConversionFailure, "cannot convert %s to %s", v.Describe(), to)
}

func convert(c call) (evaluator, error) {
	onError, onNull := c.args[4], c.args[5]
	if onNull == nil {
		onNull = constant(value.OfNull())
	}
	target := conversionTo
	if to, ok := pipeline.ConstantOf(c.tree.Args[1]); ok {
		how, err := conversionTo(to)
		target = func(value.Value) (conversion, error) { return how, err }
	}
	return func(doc value.Document) (_ value.Value, err error) {
		var values [4]value.Value
		for i, operand := range c.args[:len(values)] {
			if operand == nil {
				continue
			}
			if values[i], err = operand(doc); err != nil {
				return values[i], err
			}
		}
		input, to, byteOrder, format := values[0], values[1], values[2], values[3]
		how, err := target(to)
		switch {
		case err != nil:
			return c.fail(err)
		case input.IsNullish():
			return onNull(doc)
		case to.IsNullish():
			return value.OfNull(), nil
		}
		if err = how.setLayout(format, byteOrder); err != nil {
			return c.fail(err)
		}
		switch v, err := how.apply(input); {
		case err == nil:
			return v, nil
		case onError != nil && fault.Code(err) == fault.ConversionFailure:
			return onError(doc)
		default:
			return c.fail(err)
		}
	}, nil
}

// conversionTo reads the argument "to": a type's name or number, or {type, subtype}.
func conversionTo(to value.Value) (how conversion, err error) {
	if to.IsNullish() {
		return how, nil
	}
	if to.Kind() == value.Object {
		to, how.subtype = to.Get("type"), to.Get("subtype")
	}
	known := false
	switch n, whole := to.Integral32(); {
	case to.Kind() == value.String:
		if how.to, known = value.KindNamed(to.Text()); !known {
			return how, fault.New(fault.BadValue, `there is no type %s; expected a name such as "int", "double" or "string"`, to)
		}
	case whole && n == 0:
		how.to, known = value.Missing, true
	case whole && n >= -1 && n <= math.MaxInt8:
		how.to, known = value.KindOfWire(bson.Type(n))
	}
	if !known {
		return how, fault.New(fault.FailedToParse, `"to" must be the name or the number of a type, found %s`, to.Describe())
	}
	return how, nil
}
