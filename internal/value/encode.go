package value

import (
	"encoding/binary"
	"strconv"
)

// oldBinarySubtype repeats its length inside its data.
const oldBinarySubtype = 2

// AppendBSON appends the document's BSON encoding.
func (d Document) AppendBSON(out []byte) []byte {
	start := len(out)
	out = append(out, 0, 0, 0, 0)
	for i := range d {
		out = append(append(out, byte(d[i].Value.kind.Wire())), d[i].Name...)
		out = d[i].Value.AppendBSON(append(out, 0))
	}
	return closeContainer(out, start)
}

// AppendBSON appends the value's BSON encoding, without type byte or name.
func (v Value) AppendBSON(out []byte) []byte {
	little := binary.LittleEndian
	switch v.kind {
	case Int:
		return little.AppendUint32(out, uint32(v.bits))
	case Long, Double, Date, Timestamp:
		return little.AppendUint64(out, v.bits)
	case Decimal:
		high, low := v.Decimal128().GetBytes()
		return little.AppendUint64(little.AppendUint64(out, low), high)
	case Bool:
		return append(out, byte(v.bits))
	case ObjectID:
		id := v.ObjectID()
		return append(out, id[:]...)
	case String, Symbol, Code:
		return append(append(little.AppendUint32(out, uint32(v.bits+1)), v.Text()...), 0)
	case Binary:
		if v.aux == oldBinarySubtype {
			out = append(little.AppendUint32(out, uint32(v.bits+4)), oldBinarySubtype)
			return append(little.AppendUint32(out, uint32(v.bits)), v.Text()...)
		}
		return append(append(little.AppendUint32(out, uint32(v.bits)), v.Subtype()), v.Text()...)
	case Regex:
		return append(append(out, v.Text()...), 0)
	case DBPointer, CodeWithScope:
		return append(out, v.Text()...)
	case Object:
		return v.Document().AppendBSON(out)
	case Array:
		return appendArray(out, v.Array())
	default:
		return out
	}
}

func appendArray(out []byte, items []Value) []byte {
	start := len(out)
	out = append(out, 0, 0, 0, 0)
	for i, item := range items {
		item = item.OrNull()
		out = strconv.AppendInt(append(out, byte(item.kind.Wire())), int64(i), 10)
		out = item.AppendBSON(append(out, 0))
	}
	return closeContainer(out, start)
}

func closeContainer(out []byte, start int) []byte {
	out = append(out, 0)
	binary.LittleEndian.PutUint32(out[start:], uint32(len(out)-start))
	return out
}

// BinaryPayload returns binary data as BSON holds it: the old subtype starts with its length.
func (v Value) BinaryPayload() string {
	if v.kind == Binary && v.aux == oldBinarySubtype {
		return string(binary.LittleEndian.AppendUint32(nil, uint32(v.bits))) + v.Text()
	}
	return v.Text()
}
