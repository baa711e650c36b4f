// Package spill holds documents compactly: as bytes that the garbage collector need not
// follow, and in a temporary SQLite database when there are too many.
package spill

import (
	"encoding/binary"
	"math"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Codec packs values, and unpacks what it packed. The zero Codec is ready.
type Codec struct {
	names     []string
	numbers   map[string]int
	following []int // for each name, the one that came after it last time
	previous  int
	shared    sharing

	fields []value.Field // not yet handed out
	items  []value.Value
}

// mostNames bounds the table of names. Any other name is written out, after this number.
const mostNames = 1 << 12

// Append packs a value.
func (c *Codec) Append(out []byte, v value.Value) []byte {
	if v.Kind() == value.Object || v.Kind() == value.Array {
		if number := c.shared.number(v); number > 0 {
			return binary.AppendUvarint(append(out, sharedKind), uint64(number-1))
		}
	}
	out = append(out, byte(v.Kind()))
	switch v.Kind() {
	case value.Missing, value.Null:
		return out
	case value.Int, value.Long, value.Date, value.Bool:
		return binary.AppendVarint(out, v.Int64())
	case value.Double:
		return binary.LittleEndian.AppendUint64(out, math.Float64bits(v.Float64()))
	case value.String:
		return appendText(out, v.Text())
	case value.Object:
		return c.AppendDocument(out, v.Document())
	case value.Array:
		out = binary.AppendUvarint(out, uint64(len(v.Array())))
		for _, item := range v.Array() {
			out = c.Append(out, item)
		}
		return out
	}
	sized := v.AppendBSON(append(out, 0, 0, 0, 0))
	binary.LittleEndian.PutUint32(sized[len(out):], uint32(len(sized)-len(out)-4))
	return sized
}

func appendText(out []byte, text string) []byte {
	return append(binary.AppendUvarint(out, uint64(len(text))), text...)
}

// AppendDocument packs a document.
func (c *Codec) AppendDocument(out []byte, doc value.Document) []byte {
	out = binary.AppendUvarint(out, uint64(len(doc)))
	for i := range doc {
		number := c.number(doc[i].Name)
		if out = binary.AppendUvarint(out, uint64(number)); number == mostNames {
			out = appendText(out, doc[i].Name)
		}
		out = c.Append(out, doc[i].Value)
	}
	return out
}

// number first tries the name that followed last time, since documents tend to be alike.
func (c *Codec) number(name string) int {
	if len(c.names) > 0 {
		if guess := c.following[c.previous]; c.names[guess] == name {
			c.previous = guess
			return guess
		}
	}
	number, known := c.numbers[name]
	if !known {
		if number = len(c.names); number == mostNames {
			return number
		}
		if c.numbers == nil {
			c.numbers = map[string]int{}
		}
		c.names, c.following, c.numbers[name] = append(c.names, name), append(c.following, 0), number
	}
	c.following[c.previous], c.previous = number, number
	return number
}

// RecordOverhead is the most that [AppendRecord] adds.
const RecordOverhead = binary.MaxVarintLen64

// AppendRecord appends bytes after their length.
func AppendRecord(out, record []byte) []byte {
	return append(binary.AppendUvarint(out, uint64(len(record))), record...)
}

// CutRecord is the inverse of [AppendRecord].
func CutRecord(records []byte) (record, rest []byte) {
	size, rest := readSize(records)
	return rest[:size], rest[size:]
}
