// Package value holds BSON values in memory and the rules that both engines share:
// one ordering, one equality, one notion of truth.
package value

import (
	"encoding/binary"
	"math"
	"strings"
	"unsafe"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// Value is one immutable BSON value. The zero Value is Missing.
//
// It packs every kind into three words, as slog.Value does, so that no scalar
// allocates. An accessor called on another kind returns a zero result.
//
// Compare with [Equal], since == compares addresses. A field to forbid == would be the
// fifth, and the compiler keeps only structs of up to four in registers.
type Value struct {
	kind Kind
	aux  uint32         // a binary's subtype, the first bytes of an ObjectId, or a container's depth
	bits uint64         // a scalar, or the length of what data points to, below a container's size
	data unsafe.Pointer // bytes, fields, items or a decimal
}

// Of returns the only value of Missing, Null, Undefined, MinKey or MaxKey.
func Of(k Kind) Value { return Value{kind: k} }

// OfNull returns null.
func OfNull() Value { return Value{kind: Null} }

// OfInt returns a 32-bit integer.
func OfInt(n int32) Value { return Value{kind: Int, bits: uint64(n)} }

// OfLong returns a 64-bit integer.
func OfLong(n int64) Value { return Value{kind: Long, bits: uint64(n)} }

// OfInteger returns an int if n fits one, and otherwise a long.
func OfInteger(n int64) Value {
	if n == int64(int32(n)) {
		return OfInt(int32(n))
	}
	return OfLong(n)
}

// OfDouble returns a double.
func OfDouble(f float64) Value { return Value{kind: Double, bits: math.Float64bits(f)} }

// OfDecimal returns a decimal.
func OfDecimal(d bson.Decimal128) Value { return Value{kind: Decimal, data: unsafe.Pointer(&d)} }

// OfBool returns a boolean.
func OfBool(b bool) Value {
	if b {
		return Value{kind: Bool, bits: 1}
	}
	return Value{kind: Bool}
}

// OfDate returns a date, given in milliseconds since the Unix epoch.
func OfDate(millis int64) Value { return Value{kind: Date, bits: uint64(millis)} }

// OfTimestamp returns a BSON timestamp.
func OfTimestamp(seconds, increment uint32) Value {
	return Value{kind: Timestamp, bits: uint64(seconds)<<32 | uint64(increment)}
}

// OfObjectID returns an ObjectId.
func OfObjectID(id bson.ObjectID) Value {
	return Value{kind: ObjectID, aux: binary.BigEndian.Uint32(id[:4]), bits: binary.BigEndian.Uint64(id[4:])}
}

// OfString returns a string.
func OfString(s string) Value { return ofText(String, s) }

// OfSymbol returns a symbol.
func OfSymbol(s string) Value { return ofText(Symbol, s) }

// OfCode returns JavaScript code.
func OfCode(s string) Value { return ofText(Code, s) }

// OfRegex returns a regular expression. Neither part may hold NUL.
func OfRegex(pattern, options string) Value { return ofText(Regex, pattern+"\x00"+options) }

// OfBinary returns binary data, which it copies.
func OfBinary(subtype byte, data []byte) Value {
	v := ofText(Binary, string(data))
	v.aux = uint32(subtype)
	return v
}

func ofText(k Kind, s string) Value {
	return Value{kind: k, bits: uint64(len(s)), data: unsafe.Pointer(unsafe.StringData(s))}
}

// OfDocument returns an object that shares d, which must not change afterwards.
func OfDocument(d Document) Value {
	var e extent
	for i := range d {
		e.size += nameSize + int64(len(d[i].Name))
		e.add(d[i].Value)
	}
	return e.container(Object, len(d), unsafe.Pointer(unsafe.SliceData(d)))
}

// OfArray returns an array that shares items, which must not change afterwards.
func OfArray(items []Value) Value {
	var e extent
	for _, item := range items {
		e.add(item)
	}
	return e.container(Array, len(items), unsafe.Pointer(unsafe.SliceData(items)))
}

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// Is reports whether the value's kind is in the set.
func (v Value) Is(set Kinds) bool { return set.Has(v.kind) }

// IsMissing reports whether there is no value.
func (v Value) IsMissing() bool { return v.kind == Missing }

// IsNullish reports whether the value is missing, undefined or null.
func (v Value) IsNullish() bool { return v.Is(Nullish) }

// IsNumber reports whether the value is an int, long, double or decimal.
func (v Value) IsNumber() bool { return v.Is(Numbers) }

// OrNull returns null in place of a missing value.
func (v Value) OrNull() Value {
	if v.kind == Missing {
		return OfNull()
	}
	return v
}

// Truthy reports whether a condition holds: everything does but nullish values, false and zero.
func (v Value) Truthy() bool {
	switch v.kind {
	case Missing, Undefined, Null:
		return false
	case Bool, Int, Long:
		return v.bits != 0
	case Double:
		return v.Float64() != 0
	case Decimal:
		return !v.BigDecimal().IsZero()
	default:
		return true
	}
}

// Int64 returns an int, a long, a date's milliseconds, or a boolean as 0 or 1.
// For other numbers see [Value.Integral] and [Value.Truncated].
func (v Value) Int64() int64 {
	if v.Is(Integers | 1<<Date | 1<<Bool) {
		return int64(v.bits)
	}
	return 0
}

// Bool returns a boolean.
func (v Value) Bool() bool { return v.kind == Bool && v.bits != 0 }

// Timestamp returns the parts of a timestamp.
func (v Value) Timestamp() (seconds, increment uint32) {
	if v.kind != Timestamp {
		return 0, 0
	}
	return uint32(v.bits >> 32), uint32(v.bits)
}

// ObjectID returns an ObjectId.
func (v Value) ObjectID() (id bson.ObjectID) {
	if v.kind == ObjectID {
		binary.BigEndian.PutUint32(id[:4], v.aux)
		binary.BigEndian.PutUint64(id[4:], v.bits)
	}
	return id
}

// Decimal128 returns a decimal.
func (v Value) Decimal128() bson.Decimal128 {
	if v.kind != Decimal {
		return bson.Decimal128{}
	}
	return *(*bson.Decimal128)(v.data)
}

// textKinds keep bytes behind data. DBPointer and CodeWithScope keep their BSON encoding.
const textKinds Kinds = 1<<String | 1<<Symbol | 1<<Code | 1<<Regex | 1<<Binary | 1<<DBPointer | 1<<CodeWithScope

// Text returns the bytes of a string, a symbol, code or binary data.
func (v Value) Text() string {
	if !v.Is(textKinds) {
		return ""
	}
	return unsafe.String((*byte)(v.data), v.bits)
}

// Subtype returns the subtype of binary data.
func (v Value) Subtype() byte {
	if v.kind != Binary {
		return 0
	}
	return byte(v.aux)
}

// Regex returns the parts of a regular expression.
func (v Value) Regex() (pattern, options string) {
	if v.kind == Regex {
		pattern, options, _ = strings.Cut(v.Text(), "\x00")
	}
	return pattern, options
}

// Document returns an object's fields, which the caller must not change.
func (v Value) Document() Document {
	if v.kind != Object {
		return nil
	}
	return unsafe.Slice((*Field)(v.data), v.length())
}

// Array returns an array's items, which the caller must not change.
func (v Value) Array() []Value {
	if v.kind != Array {
		return nil
	}
	return unsafe.Slice((*Value)(v.data), v.length())
}

// Get returns an object's field, or Missing.
func (v Value) Get(name string) Value { return v.Document().Get(name) }
