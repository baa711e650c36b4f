package spill

import (
	"unsafe"

	"github.com/agg2sql/agg2sql/internal/value"
)

// sharing numbers the objects and arrays that many documents hold at one address, so that
// they are packed as that number and come back as themselves.
type sharing struct {
	seen   *[sightingSlots]sighting
	values []value.Value
	calls  int
}

type sighting struct {
	value  value.Value // keeps its address from being used again
	times  int
	number int // from 1, once it is shared
}

const (
	sightingSlots = 1 << 11
	mostShared    = 1 << 12
	sharedAfter   = 3 // sightings
	widestShared  = 8 // fields or items; only small values are kept out of the budget

	// sharedKind stands in packed bytes where a kind would.
	sharedKind = 0xff
)

func addressOf(v value.Value) (address uintptr, length int) {
	if v.Kind() == value.Object {
		return uintptr(unsafe.Pointer(unsafe.SliceData(v.Document()))), len(v.Document())
	}
	return uintptr(unsafe.Pointer(unsafe.SliceData(v.Array()))), len(v.Array())
}

// number returns the number of an object or array, or 0 if it is to be packed in full.
func (s *sharing) number(v value.Value) int {
	address, length := addressOf(v)
	if length == 0 || length > widestShared {
		return 0
	}
	if s.seen == nil {
		if s.calls++; s.calls < sightingSlots {
			return 0
		}
		s.seen = new([sightingSlots]sighting)
	}
	slot := &s.seen[uint64(address)*0x9E3779B97F4A7C15>>32%sightingSlots]
	if seenAt, seenLength := addressOf(slot.value); seenAt != address || seenLength != length || slot.value.Kind() != v.Kind() {
		if slot.number == 0 && isSmall(v) {
			*slot = sighting{value: v, times: 1}
		}
		return 0
	}
	if slot.times++; slot.times == sharedAfter && len(s.values) < mostShared {
		s.values = append(s.values, v)
		slot.number = len(s.values)
	}
	return slot.number
}

// isSmall reports whether a container holds only scalars that are short.
func isSmall(v value.Value) bool {
	isShort := func(part value.Value) bool {
		const longest = 128
		return part.Kind() != value.Object && part.Kind() != value.Array && len(part.Text()) <= longest
	}
	for _, field := range v.Document() {
		if !isShort(field.Value) {
			return false
		}
	}
	for _, item := range v.Array() {
		if !isShort(item) {
			return false
		}
	}
	return true
}
