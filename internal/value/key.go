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
		key = binary.AppendUvarint(key, uint64(v.length()))
		for _, field := range v.Document() {
			key = AppendKey(appendTextKey(key, field.Name), field.Value)
		}
		return key
	case Array:
		key = binary.AppendUvarint(key, uint64(v.length()))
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
