package spill

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Value unpacks one value, and returns what follows it. Its strings share the bytes,
// which must not change while it is in use.
func (c *Codec) Value(packed []byte) (v value.Value, rest []byte) {
	kind, packed := value.Kind(packed[0]), packed[1:]
	switch kind {
	case sharedKind:
		number, rest := readSize(packed)
		return c.shared.values[number], rest
	case value.Missing, value.Null:
		return value.Of(kind), packed
	case value.Int, value.Long, value.Date, value.Bool:
		n, size := binary.Varint(packed)
		return integral(kind, n), packed[size:]
	case value.Double:
		return value.OfDouble(math.Float64frombits(binary.LittleEndian.Uint64(packed))), packed[8:]
	case value.String:
		text, rest := readText(packed)
		return value.OfString(text), rest
	case value.Object:
		n, rest := readSize(packed)
		doc, rest := c.fill(carve(&c.fields, n), rest)
		return value.OfDocument(doc), rest
	case value.Array:
		n, rest := readSize(packed)
		items := carve(&c.items, n)
		for i := range items {
			items[i], rest = c.Value(rest)
		}
		return value.OfArray(items), rest
	}
	end := 4 + binary.LittleEndian.Uint32(packed)
	v, _ = value.Decode(kind.Wire(), packed[4:end]) // it was a valid value when it was packed
	return v, packed[end:]
}

func integral(kind value.Kind, n int64) value.Value {
	switch kind {
	case value.Int:
		return value.OfInt(int32(n))
	case value.Date:
		return value.OfDate(n)
	case value.Bool:
		return value.OfBool(n != 0)
	}
	return value.OfLong(n)
}

// DocumentInto unpacks a document into the memory of another.
func (c *Codec) DocumentInto(doc value.Document, packed []byte) value.Document {
	n, rest := readSize(packed)
	if n > cap(doc) {
		doc = make(value.Document, n, 2*n)
	}
	doc, _ = c.fill(doc[:n], rest)
	return doc
}

func (c *Codec) fill(doc value.Document, packed []byte) (value.Document, []byte) {
	for i := range doc {
		var number int
		if number, packed = readSize(packed); number < mostNames {
			doc[i].Name = c.names[number]
		} else {
			doc[i].Name, packed = readText(packed)
		}
		doc[i].Value, packed = c.Value(packed)
	}
	return doc, packed
}

func readSize(packed []byte) (n int, rest []byte) {
	if packed[0] < 0x80 {
		return int(packed[0]), packed[1:]
	}
	size, width := binary.Uvarint(packed)
	return int(size), packed[width:]
}

func readText(packed []byte) (text string, rest []byte) {
	n, packed := readSize(packed)
	return unsafe.String(unsafe.SliceData(packed), n), packed[n:]
}

// carve cuts many small slices from one allocation.
func carve[T any](free *[]T, n int) []T {
	const block = 128
	if n > len(*free) {
		*free = make([]T, max(n, block))
	}
	carved := (*free)[:n:n]
	*free = (*free)[n:]
	return carved
}
