package value_test

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func TestSetPath(t *testing.T) {
	inner := object("x", 1)
	original := of(object("a", inner, "b", 2))
	for _, c := range []struct {
		path string
		v    value.Value
		want bson.D
	}{
		{"a", of(9), object("a", 9, "b", 2)},
		{"c", of(9), object("a", inner, "b", 2, "c", 9)},
		{"a", value.Value{}, object("b", 2)},
		{"c", value.Value{}, object("a", inner, "b", 2)},
		{"a.x", of(9), object("a", object("x", 9), "b", 2)},
		{"b.y.z", of(9), object("a", inner, "b", object("y", object("z", 9)))},
	} {
		path := strings.Split(c.path, ".")
		got := original.Document().Clone().SetPath(path, c.v)
		checkSame(t, value.OfDocument(got), c.want)
		checkOrder(t, got.Lookup(path), c.v, 0)
		checkSame(t, original, object("a", inner, "b", 2))
	}
}

func TestStreamLendsCopies(t *testing.T) {
	docs := []value.Document{of(object("a", 1)).Document(), of(object("a", 2)).Document()}
	next := value.StreamOf(docs)
	must(next()).Set("a", of(9))
	checkSame(t, value.OfDocument(docs[0]), object("a", 1))

	collected := must(value.StreamOf(docs).Collect())
	checkSame(t, value.OfArray([]value.Value{value.OfDocument(collected[0]), value.OfDocument(collected[1])}), bson.A{object("a", 1), object("a", 2)})

	if err := next.Each(func(value.Document) error { return io.EOF }); !errors.Is(err, io.EOF) {
		t.Errorf("got %v, want the visitor's error, even though it is io.EOF", err)
	}
}

func TestDescribe(t *testing.T) {
	for want, x := range map[string]any{
		`null`:                            nil,
		`bool true`:                       true,
		`double 2.5`:                      2.5,
		`date 2021-03-08T09:30:00.5Z`:     bson.DateTime(1615195800500),
		`object {a\n: [1, "b"], r: /x/i}`: object("a\n", bson.A{1, "b"}, "r", bson.Regex{Pattern: "x", Options: "i"}),
		`string "` + strings.Repeat("é", 39) + "…": strings.Repeat("é", 100),
	} {
		if got := of(x).Describe(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestKinds(t *testing.T) {
	for kind := range value.AllKinds.All() {
		if named, ok := value.KindNamed(kind.String()); !ok || named != kind {
			t.Errorf("the name of %s leads to %s", kind, named)
		}
		if wired, ok := value.KindOfWire(kind.Wire()); ok != (kind != value.Missing) || wired != kind {
			t.Errorf("the type byte of %s leads to %s", kind, wired)
		}
	}
	if got := value.SetOf(value.Missing, value.Null, value.Double, value.Int).String(); got != "int, double, null or missing" {
		t.Errorf("got %q", got)
	}
}
