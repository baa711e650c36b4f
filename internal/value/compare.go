package value

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// Compare orders any two values as MongoDB does: by the rank of their kinds, then by
// content. NaN equals itself and is below every other number.
func Compare(a, b Value) int {
	if a.kind != b.kind {
		if order := cmp.Compare(a.kind.Rank(), b.kind.Rank()); order != 0 {
			return order
		}
	}
	switch a.kind {
	case Int, Long, Double, Decimal:
		return compareNumbers(a, b)
	case Date, Bool:
		return cmp.Compare(int64(a.bits), int64(b.bits))
	case Timestamp, ObjectID:
		return cmp.Or(cmp.Compare(a.aux, b.aux), cmp.Compare(a.bits, b.bits))
	case CodeWithScope:
		return Compare(a.codeAndScope(), b.codeAndScope())
	case String, Symbol, Code, Regex:
		return strings.Compare(a.Text(), b.Text())
	case Binary, DBPointer:
		return cmp.Or(cmp.Compare(a.encodedLength(), b.encodedLength()), cmp.Compare(a.aux, b.aux), strings.Compare(a.Text(), b.Text()))
	case Object:
		return slices.CompareFunc(a.Document(), b.Document(), compareFields)
	case Array:
		return slices.CompareFunc(a.Array(), b.Array(), Compare)
	default:
		return 0
	}
}

// Equal reports whether MongoDB holds two values equal, as it does 1 and 1.0.
func Equal(a, b Value) bool { return Compare(a, b) == 0 }

func compareFields(a, b Field) int {
	if order := cmp.Or(cmp.Compare(a.Value.kind.Rank(), b.Value.kind.Rank()), strings.Compare(a.Name, b.Name)); order != 0 {
		return order
	}
	return Compare(a.Value, b.Value)
}

func compareNumbers(a, b Value) int {
	switch {
	case a.Is(Integers) && b.Is(Integers):
		return cmp.Compare(int64(a.bits), int64(b.bits))
	case a.kind == Decimal || b.kind == Decimal:
		if a.IsNaN() || b.IsNaN() {
			return cmp.Compare(OfBool(b.IsNaN()).bits, OfBool(a.IsNaN()).bits)
		}
		return a.BigDecimal().Cmp(b.BigDecimal())
	case a.kind == Long:
		return compareLongToDouble(int64(a.bits), b.Float64())
	case b.kind == Long:
		return -compareLongToDouble(int64(b.bits), a.Float64())
	default:
		return cmp.Compare(a.Float64(), b.Float64())
	}
}

// compareLongToDouble is exact, where converting n would round above 2^53.
func compareLongToDouble(n int64, f float64) int {
	if order := cmp.Compare(float64(n), f); order != 0 {
		return order
	}
	if f >= -math.MinInt64 {
		return -1
	}
	return cmp.Compare(n, int64(f))
}

// encodedLength counts the second length that old binary data holds, as MongoDB's order does.
func (v Value) encodedLength() uint64 {
	if v.kind == Binary && v.aux == oldBinarySubtype {
		return v.bits + 4
	}
	return v.bits
}

// codeAndScope returns the two parts of code with a scope, as an array.
func (v Value) codeAndScope() Value {
	code, scope, _ := v.Raw().CodeWithScopeOK()
	fields, _ := DecodeDocument(nil, scope) // it was checked when v was made
	return OfArray([]Value{OfString(code), OfDocument(fields)})
}
