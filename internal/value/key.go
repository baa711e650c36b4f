package value

import (
	"encoding/binary"
	"math"
)

// AppendKey appends bytes that are the same for two values exactly when they are
// [Equal], for use as a map key. The bytes do not sort as the values do.
func AppendKey(key []byte, v Value) []byte {
	key = append(key, byte(v.kind.Rank()))
	switch v.kind {
	case Int, Long, Double, Decimal:
		return appendNumberKey(key, v)
	case CodeWithScope:
		return AppendKey(key, v.codeAndScope())
	case Object:
		key = binary.AppendUvarint(key, v.bits)
		for _, field := range v.Document() {
			key = AppendKey(appendTextKey(key, field.Name), field.Value)
		}
		return key
	case Array:
		key = binary.AppendUvarint(key, v.bits)
		for _, item := range v.Array() {
			key = AppendKey(key, item)
		}
		return key
	default:
		key = binary.AppendUvarint(key, uint64(v.aux))
		if v.Is(textKinds) {
			return appendTextKey(key, v.Text())
		}
		return binary.LittleEndian.AppendUint64(key, v.bits)
	}
}

func appendTextKey(key []byte, text string) []byte {
	return append(binary.AppendUvarint(key, uint64(len(text))), text...)
}

// appendNumberKey writes a number in the narrowest form that holds it exactly.
func appendNumberKey(key []byte, v Value) []byte {
	if v.Is(Integers) {
		return binary.LittleEndian.AppendUint64(append(key, 'i'), v.bits)
	}
	if n, ok := v.Integral(); ok {
		return appendNumberKey(key, OfLong(n))
	}
	if v.IsNaN() {
		return append(key, 'n')
	}
	if f := v.Float64(); v.kind == Double || Equal(v, OfDouble(f)) {
		return binary.LittleEndian.AppendUint64(append(key, 'f'), math.Float64bits(f))
	}
	d := v.BigDecimal()
	d.Reduce(d)
	return appendTextKey(append(key, 'd'), d.String())
}

// Set holds distinct values in the order in which they were first added.
// The zero Set is empty.
type Set struct {
	positions map[string]int // by key
	texts     map[string]int // strings and symbols, which are their own keys
	items     []Value
	key       []byte
}

const strung Kinds = 1<<String | 1<<Symbol

// Add returns v's position in the set, and whether v is new.
func (s *Set) Add(v Value) (position int, added bool) {
	if position = s.Index(v); position >= 0 {
		return position, false
	}
	switch {
	case v.Is(strung) && s.texts == nil:
		s.texts = map[string]int{v.Text(): len(s.items)}
	case v.Is(strung):
		s.texts[v.Text()] = len(s.items)
	case s.positions == nil:
		s.positions = map[string]int{string(s.key): len(s.items)}
	default:
		s.positions[string(s.key)] = len(s.items)
	}
	s.items = append(s.items, v)
	return len(s.items) - 1, true
}

// Index returns the position of the value equal to v, or -1.
func (s *Set) Index(v Value) int {
	var position int
	var found bool
	if v.Is(strung) {
		position, found = s.texts[v.Text()]
	} else {
		s.key = AppendKey(s.key[:0], v)
		position, found = s.positions[string(s.key)]
	}
	if !found {
		return -1
	}
	return position
}

// Has reports whether the set holds a value equal to v.
func (s *Set) Has(v Value) bool { return s.Index(v) >= 0 }

// Items returns the values, which the caller must not change while the set is in use.
func (s *Set) Items() []Value { return s.items }

// NewSet returns the set of the given values.
func NewSet(items []Value) *Set {
	set := &Set{}
	for _, item := range items {
		set.Add(item)
	}
	return set
}
