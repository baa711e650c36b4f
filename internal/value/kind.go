package value

import (
	"iter"
	"math/bits"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// Kind is a BSON type, or Missing.
type Kind uint8

// The kinds, in the order in which MongoDB sorts them.
const (
	Missing Kind = iota
	MinKey
	Undefined
	Null
	Int
	Long
	Double
	Decimal
	String
	Symbol
	Object
	Array
	Binary
	ObjectID
	Bool
	Date
	Timestamp
	Regex
	DBPointer
	Code
	CodeWithScope
	MaxKey
	kindCount
)

var kinds = [kindCount]struct {
	name string
	wire bson.Type
	rank int8
}{
	Missing:       {"missing", 0, 1},
	MinKey:        {"minKey", bson.TypeMinKey, 0},
	Undefined:     {"undefined", bson.TypeUndefined, 1},
	Null:          {"null", bson.TypeNull, 2},
	Int:           {"int", bson.TypeInt32, 3},
	Long:          {"long", bson.TypeInt64, 3},
	Double:        {"double", bson.TypeDouble, 3},
	Decimal:       {"decimal", bson.TypeDecimal128, 3},
	String:        {"string", bson.TypeString, 4},
	Symbol:        {"symbol", bson.TypeSymbol, 4},
	Object:        {"object", bson.TypeEmbeddedDocument, 5},
	Array:         {"array", bson.TypeArray, 6},
	Binary:        {"binData", bson.TypeBinary, 7},
	ObjectID:      {"objectId", bson.TypeObjectID, 8},
	Bool:          {"bool", bson.TypeBoolean, 9},
	Date:          {"date", bson.TypeDateTime, 10},
	Timestamp:     {"timestamp", bson.TypeTimestamp, 11},
	Regex:         {"regex", bson.TypeRegex, 12},
	DBPointer:     {"dbPointer", bson.TypeDBPointer, 13},
	Code:          {"javascript", bson.TypeJavaScript, 14},
	CodeWithScope: {"javascriptWithScope", bson.TypeCodeWithScope, 15},
	MaxKey:        {"maxKey", bson.TypeMaxKey, 16},
}

// String returns the name that $type gives the kind.
func (k Kind) String() string { return kinds[k].name }

// Wire returns the kind's type byte in BSON.
func (k Kind) Wire() bson.Type { return kinds[k].wire }

// Rank orders kinds. Values of kinds with one rank, such as all numbers, compare by content.
func (k Kind) Rank() int { return int(kinds[k].rank) }

// KindNamed is the inverse of [Kind.String].
func KindNamed(name string) (Kind, bool) {
	for k := range kindCount {
		if kinds[k].name == name {
			return k, true
		}
	}
	return Missing, false
}

// KindOfWire is the inverse of [Kind.Wire].
func KindOfWire(wire bson.Type) (Kind, bool) {
	for k := MinKey; k < kindCount; k++ {
		if kinds[k].wire == wire {
			return k, true
		}
	}
	return Missing, false
}

// Kinds is a set of kinds.
type Kinds uint32

// Sets that many rules share.
const (
	AllKinds Kinds = 1<<kindCount - 1
	Nullish  Kinds = 1<<Missing | 1<<Undefined | 1<<Null
	Integers Kinds = 1<<Int | 1<<Long
	Numbers  Kinds = Integers | 1<<Double | 1<<Decimal
)

// SetOf returns the set of the given kinds.
func SetOf(members ...Kind) Kinds {
	var set Kinds
	for _, k := range members {
		set |= 1 << k
	}
	return set
}

// Has reports whether k is in the set.
func (s Kinds) Has(k Kind) bool { return s&(1<<k) != 0 }

// Meets reports whether the sets share a kind.
func (s Kinds) Meets(other Kinds) bool { return s&other != 0 }

// Within reports whether every kind of s is in other.
func (s Kinds) Within(other Kinds) bool { return s&^other == 0 }

// Len returns the number of kinds in the set.
func (s Kinds) Len() int { return bits.OnesCount32(uint32(s)) }

// First returns the lowest kind of a set that is not empty.
func (s Kinds) First() Kind { return Kind(bits.TrailingZeros32(uint32(s))) }

// All yields the kinds of the set in order.
func (s Kinds) All() iter.Seq[Kind] {
	return func(yield func(Kind) bool) {
		for rest := s; rest != 0 && yield(rest.First()); {
			rest &= rest - 1
		}
	}
}

// String lists the kinds with the nullish ones last: "int, double or missing".
func (s Kinds) String() string {
	var names []string
	for _, part := range []Kinds{s &^ Nullish, s & Nullish &^ SetOf(Missing), s & SetOf(Missing)} {
		for k := range part.All() {
			names = append(names, k.String())
		}
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
}
