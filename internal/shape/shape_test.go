package shape_test

import (
	"flag"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/shape/shapetest"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"pgregory.net/rapid"
)

// TestMain fixes the seed. The flag -rapid.seed chooses another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func observed(known *shape.Type, values ...value.Value) *shape.Type {
	observer := shape.NewObserver(known)
	for _, v := range values {
		observer.Observe(v)
	}
	return observer.Type()
}

func observedJSON(t *testing.T, json string) *shape.Type {
	t.Helper()
	values, err := cell.ParseJSON(json)
	if err != nil {
		t.Fatal(err)
	}
	return observed(nil, values.Array()...)
}

func covers(t rapid.TB, what string, types *shape.Type, values []value.Value) {
	t.Helper()
	for _, v := range values {
		if err := shapetest.Covers(types, v); err != nil {
			t.Fatalf("%s understates %s: %v", what, v, err)
		}
	}
}

// fewNames generates objects that share their names, in any order.
var fewNames = rapid.Custom(func(t *rapid.T) value.Value {
	var doc value.Document
	for _, name := range rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"a", "b", "c", "d", "\xff"}), 0, 4, rapid.ID).Draw(t, "names") {
		doc = append(doc, value.Field{Name: name, Value: arbitrary.Value().Draw(t, "value")})
	}
	return value.OfDocument(doc)
})

func TestAShapeNeverUnderstates(t *testing.T) {
	lists := rapid.SliceOfN(rapid.OneOf(fewNames, arbitrary.Value(), rapid.Map(arbitrary.Document(), value.OfDocument)), 1, 4)
	rapid.Check(t, func(t *rapid.T) {
		first, second := lists.Draw(t, "first"), lists.Draw(t, "second")
		known, all := observed(nil, first...), slices.Concat(first, second)
		text, err := known.Marshal()
		if err != nil {
			t.Fatal(err)
		}
		covers(t, "a widened shape", observed(known, second...), all)
		covers(t, "a union", shape.Union(known, observed(nil, second...)), all)
		covers(t, "a description", shape.Describing(first[0]), first[:1])
		covers(t, "a part", known.Only(value.SetOf(first[0].Kind())), first[:1])
		if restored, err := shape.Unmarshal(text); err != nil || !reflect.DeepEqual(restored, known) {
			t.Fatalf("the shape changed, or %s is not it: %v", text, err)
		}
	})
}

func TestAShapeIsTightForOrdinaryData(t *testing.T) {
	types := observedJSON(t, `[{"a":1,"c":[0.5]},{"a":null,"b":"x","c":[]}]`)
	var got string
	for _, field := range types.Fields {
		got += fmt.Sprintf("%s: %s; ", field.Name, field.Type)
	}
	if want := "a: int or null; b: string or missing; c: array; "; got != want {
		t.Errorf("got %q", got)
	}
	if types.Anywhere(func(t *shape.Type) bool { return t.Traits != 0 }) ||
		types.Field("c").Items().String() != "double" || types.Field("z").String() != "missing" {
		t.Errorf("got traits, or the wrong items: %+v", types)
	}
	if !observedJSON(t, `[{"a":1,"b":1},{"b":1,"a":1}]`).Has(shape.Unordered) {
		t.Error("two orders pass for one")
	}
}

func TestAShapeIsBounded(t *testing.T) {
	var values []value.Value
	deep := value.OfInt(1)
	for i := range 600 {
		deep = value.OfArray([]value.Value{deep})
		values = append(values, value.OfDocument(value.Document{{Name: fmt.Sprint(i), Value: value.OfInt(int32(i))}}))
	}
	values = append(values, deep)
	types := observed(nil, values...)
	covers(t, "a bounded shape", types, values)
	if text, err := types.Marshal(); err != nil || len(types.Fields) != 256 || len(text) > 20_000 {
		t.Errorf("got %d fields in %d bytes, %v", len(types.Fields), len(text), err)
	}
}

func TestMarkFieldReachesWithin(t *testing.T) {
	observer := shape.NewObserver(observedJSON(t, `[{"a":[{"b":{}}],"c":{}}]`))
	observer.MarkField("a", shape.LooseJSON)
	observer.MarkField("absent", shape.LooseJSON)
	if types := observer.Type(); !types.Field("a").Items().Field("b").Has(shape.LooseJSON) || types.Field("c").Has(shape.LooseJSON) {
		t.Error("the wrong types are marked")
	}
}

func TestAnUnknownKindSaysNothing(t *testing.T) {
	if types, err := shape.Unmarshal(`{"kinds":["quaternion"]}`); err != nil || !types.IsAnything() {
		t.Errorf("got %v, %v", types, err)
	}
	if _, err := shape.Unmarshal(`{`); err == nil {
		t.Error("malformed JSON passed")
	}
}

func TestSpansBoundArithmetic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		x, y := rapid.Float64().Draw(t, "x"), rapid.Float64().Draw(t, "y")
		a, b := shape.SpanOf(value.OfDouble(x)), shape.SpanOf(value.OfDouble(y))
		check := func(what string, span shape.Span, result float64) {
			if math.IsInf(result, 0) && !span.Overflows() {
				t.Fatalf("the %s overflows the span %v", what, span)
			}
			types := &shape.Type{Kinds: value.Numbers, Traits: ^shape.Traits(0), Span: span}
			covers(t, "the span of a "+what, types, []value.Value{value.OfDouble(result)})
		}
		check("sum", a.Sum(b), x+y)
		check("product", a.Product(b), x*y)
		if y != 0 {
			check("quotient", a.Quotient(b), x/y)
		}
	})
}

func TestAnObjectOfManyNewNamesIsObservedInOnePass(t *testing.T) {
	doc := make(value.Document, 100_000)
	for i := range doc {
		doc[i] = value.Field{Name: fmt.Sprintf("k%06d", i), Value: value.OfNull()}
	}
	began := time.Now()
	types := observed(nil, value.OfDocument(doc))
	if took := time.Since(began); took > 5*time.Second || types.Fields[255].Name != "k000255" {
		t.Errorf("it took %v, and the last listed field is %q", took, types.Fields[255].Name)
	}
}
