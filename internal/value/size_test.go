package value

import (
	"math"
	"testing"
)

func TestSizeAndDepth(t *testing.T) {
	pair := OfArray([]Value{OfInt(1), OfString("abc")})
	doubled := pair
	for range 100 {
		doubled = OfArray([]Value{doubled, doubled})
	}
	for name, test := range map[string]struct {
		v     Value
		size  int64
		depth int
	}{
		"scalar":         {OfDouble(1.5), 16, 0},
		"string":         {OfString("abc"), 16 + 3, 0},
		"empty array":    {OfArray(nil), 16, 1},
		"array":          {pair, 16 + 16 + 19, 1},
		"object":         {OfDocument(Document{{Name: "ab", Value: pair}}), 16 + 8 + 2 + 51, 2},
		"repeated parts": {doubled, math.MaxUint32, 101},
	} {
		if size, depth := test.v.Size(), test.v.Depth(); size != test.size || depth != test.depth {
			t.Errorf("%s: got size %d and depth %d, want %d and %d", name, size, depth, test.size, test.depth)
		}
	}
	if n := len(doubled.Array()); n != 2 {
		t.Errorf("an array of the greatest size has %d items, want 2", n)
	}
}

func TestListKeepsItsEarlierValues(t *testing.T) {
	var list List
	list.Append(OfString("abc"))
	list.Append(OfInt(1))
	before := list.Value()
	list.DropFirst()
	list.Append(OfInt(2))
	for _, test := range [][2]Value{
		{before, OfArray([]Value{OfString("abc"), OfInt(1)})},
		{list.Value(), OfArray([]Value{OfInt(1), OfInt(2)})},
	} {
		if got, want := test[0], test[1]; !Equal(got, want) || got.Size() != want.Size() {
			t.Errorf("got %s of size %d, want %s of size %d", got, got.Size(), want, want.Size())
		}
	}
}
