package value_test

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func of(x any) value.Value { return must(value.FromGo(x)) }

func decimal(text string) bson.Decimal128 { return must(bson.ParseDecimal128(text)) }

// object takes names and values in turn.
func object(pairs ...any) bson.D {
	doc := bson.D{}
	for pair := range slices.Chunk(pairs, 2) {
		doc = append(doc, bson.E{Key: pair[0].(string), Value: pair[1]})
	}
	return doc
}

// ascending holds groups of equal values, in MongoDB's order.
var ascending = [][]any{
	{bson.MinKey{}},
	{bson.Undefined{}},
	{nil},
	{math.NaN(), -math.NaN(), decimal("NaN")},
	{math.Inf(-1), decimal("-Infinity")},
	{decimal("-1E+400"), decimal("-10E+399")},
	{-math.MaxFloat64},
	{int64(math.MinInt64), float64(math.MinInt64), decimal("-9223372036854775808")},
	{int64(math.MinInt64 + 1)},
	{-1, int64(-1), -1.0},
	{0, 0.0, math.Copysign(0, -1), decimal("-0"), decimal("0E+6111")},
	{decimal("1E-6176")},
	{decimal("0.1"), decimal("0.100")},
	{0.1}, // 0.1000000000000000055...
	{0.5, decimal("0.50")},
	{1, int64(1), 1.0, decimal("1.000")},
	{int64(1 << 53), float64(1 << 53)},
	{int64(1<<53 + 1), decimal("9007199254740993")},
	{int64(math.MaxInt64)},
	{float64(1 << 63), decimal("9223372036854775808")},
	{math.Inf(1), decimal("Infinity")},
	{""},
	{"B"},
	{"a", bson.Symbol("a")},
	{"a\x00"},
	{"\uFFFF"},
	{"😀"}, // by UTF-8 bytes, not UTF-16 units
	{object()},
	{object("z", nil)}, // a field's kind counts before its name
	{object("a", 1), object("a", 1.0)},
	{object("a", 1, "b", 1)},
	{object("a", 2)},
	{object("b", 1, "a", 1)},
	{object("a", "")},
	{bson.A{}},
	{bson.A{1}, bson.A{decimal("1")}},
	{bson.A{1, 5}},
	{bson.A{2}},
	{bson.A{bson.A{}, 1}},
	{bson.A{bson.A{1}}},
	{bson.Binary{Data: []byte{9}}}, // by length, then subtype, then bytes
	{bson.Binary{Subtype: 1, Data: []byte{0}}},
	{bson.Binary{Data: []byte{0, 0}}},
	{bson.ObjectID{11: 255}},
	{bson.ObjectID{4: 255}},
	{bson.ObjectID{0: 255}},
	{false},
	{true},
	{bson.DateTime(-1)},
	{bson.DateTime(0)},
	{bson.Timestamp{T: 1, I: math.MaxUint32}},
	{bson.Timestamp{T: math.MaxUint32}},
	{bson.Regex{Pattern: "a"}},
	{bson.Regex{Pattern: "a", Options: "x"}},
	{bson.Regex{Pattern: "ab"}},
	{bson.DBPointer{DB: "z"}},
	{bson.DBPointer{DB: "aa"}},
	{bson.JavaScript("z")},
	{bson.CodeWithScope{Code: "aa", Scope: object("n", 1)}, bson.CodeWithScope{Code: "aa", Scope: object("n", 1.0)}},
	{bson.CodeWithScope{Code: "aa", Scope: object("n", 2)}},
	{bson.CodeWithScope{Code: "b", Scope: object()}},
	{bson.MaxKey{}},
}

func checkOrder(t rapid.TB, a, b value.Value, want int) {
	t.Helper()
	if got := value.Compare(a, b); got != want {
		t.Errorf("Compare(%s, %s) = %d, want %d", a.Describe(), b.Describe(), got, want)
	}
	if same := bytes.Equal(value.AppendKey(nil, a), value.AppendKey(nil, b)); same != (want == 0) {
		t.Errorf("%s and %s have the same key: %t", a.Describe(), b.Describe(), same)
	}
}

func TestOrderAndKeys(t *testing.T) {
	for i, left := range ascending {
		for j, right := range ascending {
			for _, a := range left {
				for _, b := range right {
					checkOrder(t, of(a), of(b), cmp.Compare(i, j))
				}
			}
		}
	}
	checkOrder(t, value.Value{}, of(bson.Undefined{}), 0)
	checkOrder(t, value.Value{}, of(nil), -1)
}

func TestOrderIsTotal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(arbitrary.Number(), arbitrary.Value()), 20, 20).Draw(t, "values")
		slices.SortFunc(values, value.Compare)
		groups := make([]int, len(values))
		for i := 1; i < len(values); i++ {
			groups[i] = groups[i-1] + value.Compare(values[i], values[i-1])
		}
		for i, a := range values {
			for j, b := range values {
				checkOrder(t, a, b, cmp.Compare(groups[i], groups[j]))
			}
		}
	})
}

func TestSetKeepsTheFirstOfEquals(t *testing.T) {
	set := value.NewSet(of(bson.A{2.0, "a", 2, nil, decimal("2.0")}).Array())
	checkSame(t, value.OfArray(set.Items()), bson.A{2.0, "a", nil})
	if position, added := set.Add(of(bson.Symbol("a"))); position != 1 || added {
		t.Errorf("adding an equal value gave %d, %t", position, added)
	}
	if position, added := set.Add(of(3)); position != 3 || !added {
		t.Errorf("adding a new value gave %d, %t", position, added)
	}
	if !set.Has(of(int64(2))) || set.Has(of(4)) {
		t.Error("the set should have 2 and lack 4")
	}
}

func TestTruthy(t *testing.T) {
	for want, cases := range map[bool][]any{
		false: {nil, bson.Undefined{}, false, 0, int64(0), math.Copysign(0, -1), decimal("-0.00")},
		true:  {true, -1, math.NaN(), decimal("NaN"), decimal("1E-6176"), "", bson.A{}, object(), bson.DateTime(0), bson.MinKey{}},
	} {
		for _, x := range cases {
			if of(x).Truthy() != want {
				t.Errorf("%s: want %t", of(x).Describe(), want)
			}
		}
	}
}
