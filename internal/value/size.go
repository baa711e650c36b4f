package value

import (
	"math"
	"unsafe"
)

// An object or array is measured once, when it is made. A value may appear many times within
// another, so a walk through it could take far longer than making it did.
const (
	valueSize = 16 // as in MongoDB, whose limits are in these terms
	nameSize  = 8
)

// Size returns about how many bytes the value takes, with a part that it repeats counted each
// time. It takes constant time, and stops counting at 4 GiB.
func (v Value) Size() int64 {
	switch {
	case v.Is(containers):
		return int64(v.bits >> 32)
	case v.Is(textKinds):
		return valueSize + int64(v.bits)
	}
	return valueSize
}

// Depth returns how many levels of objects and arrays the value has, in constant time.
func (v Value) Depth() int {
	if !v.Is(containers) {
		return 0
	}
	return int(v.aux)
}

// Size is [Value.Size] of the document as an object.
func (d Document) Size() int64 { return OfDocument(d).Size() }

const containers Kinds = 1<<Object | 1<<Array

// extent is what the members of a container add up to.
type extent struct {
	size  int64
	depth uint32
}

func (e *extent) add(v Value) {
	e.size += v.Size()
	if v.Is(containers) {
		e.depth = max(e.depth, v.aux)
	}
}

func (e extent) container(k Kind, length int, members unsafe.Pointer) Value {
	size := min(valueSize+e.size, math.MaxUint32)
	return Value{kind: k, aux: e.depth + 1, bits: uint64(size)<<32 | uint64(length), data: members}
}

// length returns how many members an object or array has.
func (v Value) length() int { return int(uint32(v.bits)) }

// List is an array that grows at its end and shrinks at its start, and is a value at any time in
// constant time. The values that it has given stay as they were. The zero List is empty.
type List struct {
	items  []Value
	extent extent
}

// Append adds an item.
func (l *List) Append(v Value) {
	l.items = append(l.items, v)
	l.extent.add(v)
}

// DropFirst removes the oldest item. The depth may then be overstated.
func (l *List) DropFirst() {
	l.extent.size -= l.items[0].Size()
	l.items = l.items[1:]
}

// Items returns the items, which the caller must not change.
func (l *List) Items() []Value { return l.items }

// Size is [Value.Size] of the items together.
func (l *List) Size() int64 { return l.extent.size }

// Value returns the items as an array.
func (l *List) Value() Value {
	return l.extent.container(Array, len(l.items), unsafe.Pointer(unsafe.SliceData(l.items)))
}
