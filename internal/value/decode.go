package value

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// MaxDepth is how deeply objects and arrays may nest in anything that is parsed.
// SQLite's JSON functions stop at the same depth.
const MaxDepth = 1000

// TooDeep returns the error for input that passes [MaxDepth].
func TooDeep() error {
	return fault.New(fault.Overflow, "objects and arrays nest more than %d deep, which is the limit", MaxDepth)
}

var errMalformed = errors.New("malformed BSON")

// DecodeDocument decodes and validates a BSON document, appending its fields to into.
// The result does not share raw.
func DecodeDocument(into Document, raw []byte) (Document, error) {
	r := reader{rest: string(raw)}
	doc := r.document(into, 1)
	return doc, r.finish()
}

// Decode is the inverse of [Value.AppendBSON].
func Decode(wire bson.Type, raw []byte) (Value, error) {
	r := reader{rest: string(raw)}
	v := r.value(wire, 0)
	return v, r.finish()
}

// FromGo converts anything that the BSON package can marshal.
func FromGo(x any) (Value, error) {
	switch x := x.(type) {
	case nil:
		return OfNull(), nil
	case string:
		return OfString(x), nil
	case int:
		return OfInteger(int64(x)), nil
	case int32:
		return OfInt(x), nil
	case int64:
		return OfLong(x), nil
	case float64:
		return OfDouble(x), nil
	}
	wire, raw, err := bson.MarshalValue(x)
	if err != nil {
		return Value{}, err
	}
	return Decode(wire, raw)
}

// Raw returns the value in the BSON package's form. Missing becomes null.
func (v Value) Raw() bson.RawValue {
	return bson.RawValue{Type: v.OrNull().kind.Wire(), Value: v.AppendBSON(nil)}
}

// reader keeps its first error and reads zeros from then on. Names and strings are
// slices of one copy of the input.
type reader struct {
	rest string
	err  error
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.rest, r.err = "", err
	}
}

func (r *reader) finish() error {
	if r.rest != "" {
		r.fail(errMalformed)
	}
	return r.err
}

func (r *reader) take(n int) string {
	if n < 0 || n > len(r.rest) {
		r.fail(errMalformed)
		return ""
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) unsigned(size int) (n uint64) {
	taken := r.take(size)
	for i := range len(taken) {
		n |= uint64(taken[i]) << (8 * i)
	}
	return n
}

func (r *reader) length() int { return int(int32(r.unsigned(4))) }

func (r *reader) terminator() {
	if r.unsigned(1) != 0 {
		r.fail(errMalformed)
	}
}

func (r *reader) name() string {
	defer r.terminator()
	return r.take(strings.IndexByte(r.rest, 0))
}

func (r *reader) text() string {
	defer r.terminator()
	return r.take(r.length() - 1)
}

// elements calls read for each element of an object or array.
func (r *reader) elements(depth int, read func(name string, v Value)) {
	if depth > MaxDepth {
		r.fail(TooDeep())
	}
	inner := reader{rest: r.take(r.length() - 5)}
	r.terminator()
	for inner.rest != "" {
		wire := bson.Type(inner.unsigned(1))
		read(inner.name(), inner.value(wire, depth))
	}
	if inner.err != nil {
		r.fail(inner.err)
	}
}

func (r *reader) document(into Document, depth int) Document {
	r.elements(depth, func(name string, v Value) { into = append(into, Field{name, v}) })
	return into
}

func (r *reader) value(wire bson.Type, depth int) Value {
	switch wire {
	case bson.TypeDouble:
		return Value{kind: Double, bits: r.unsigned(8)}
	case bson.TypeString:
		return OfString(r.text())
	case bson.TypeEmbeddedDocument:
		var scratch [8]Field
		return OfDocument(append(Document(nil), r.document(scratch[:0], depth+1)...))
	case bson.TypeArray:
		items := make([]Value, 0, 8)
		r.elements(depth+1, func(_ string, v Value) { items = append(items, v) })
		return OfArray(append([]Value(nil), items...))
	case bson.TypeInt32:
		return OfInt(int32(r.unsigned(4)))
	case bson.TypeInt64:
		return OfLong(int64(r.unsigned(8)))
	case bson.TypeDateTime:
		return OfDate(int64(r.unsigned(8)))
	case bson.TypeBoolean:
		b := r.unsigned(1)
		if b > 1 {
			r.fail(errMalformed)
		}
		return OfBool(b == 1)
	case bson.TypeObjectID:
		var id bson.ObjectID
		copy(id[:], r.take(len(id)))
		return OfObjectID(id)
	default:
		return r.rareValue(wire, depth)
	}
}

func (r *reader) rareValue(wire bson.Type, depth int) Value {
	kind, known := KindOfWire(wire)
	if !known {
		r.fail(fmt.Errorf("%w: unknown type %#x", errMalformed, byte(wire)))
	}
	start := r.rest
	switch kind {
	case Timestamp:
		return Value{kind: Timestamp, bits: r.unsigned(8)}
	case Decimal:
		low := r.unsigned(8)
		return OfDecimal(bson.NewDecimal128(r.unsigned(8), low))
	case Symbol, Code:
		return ofText(kind, r.text())
	case Regex:
		return OfRegex(r.name(), r.name())
	case Binary:
		return r.binary()
	case DBPointer:
		r.text()
		r.take(len(bson.ObjectID{}))
	case CodeWithScope:
		size := r.length()
		r.text()
		if r.document(nil, depth+1); size != len(start)-len(r.rest) {
			r.fail(errMalformed)
		}
	default:
		return Of(kind)
	}
	return ofText(kind, start[:len(start)-len(r.rest)])
}

func (r *reader) binary() Value {
	size, subtype := r.length(), r.unsigned(1)
	if subtype == oldBinarySubtype {
		if size -= 4; r.length() != size {
			r.fail(errMalformed)
		}
	}
	v := ofText(Binary, r.take(size))
	v.aux = uint32(subtype)
	return v
}
