// Package shapetest checks that a shape does not understate a value.
package shapetest

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Covers returns an error that says what t leaves out, if v is not among its values.
func Covers(t *shape.Type, v value.Value) error {
	if !t.Kinds.Has(v.Kind()) {
		return fmt.Errorf("%s is not %s", v.Describe(), t)
	}
	if lacking := (traitsOf(v) | signOf(v)) &^ t.Traits; lacking != 0 {
		return fmt.Errorf("%s needs the traits %b", v.Describe(), lacking)
	}
	if !spans(t.Span, v) {
		return fmt.Errorf("%s is outside the span %v", v.Describe(), t.Span)
	}
	for _, item := range v.Array() {
		if err := Covers(t.Items(), item); err != nil {
			return fmt.Errorf("in an array: %w", err)
		}
	}
	if v.Kind() == value.Object {
		return coversObject(t, v.Document())
	}
	return nil
}

func coversObject(t *shape.Type, doc value.Document) error {
	last := -1
	for i, field := range doc {
		if err := Covers(t.Field(field.Name), field.Value); err != nil {
			return fmt.Errorf("in %q: %w", field.Name, err)
		}
		if doc.Index(field.Name) != i && !t.Has(shape.RepeatedNames) {
			return fmt.Errorf("%q is repeated", field.Name)
		}
		at := slices.IndexFunc(t.Fields, func(f shape.Field) bool { return f.Name == field.Name })
		if at <= last && !t.Has(shape.Unordered) {
			return fmt.Errorf("%q is out of order", field.Name)
		}
		last = at
	}
	for _, field := range t.Fields {
		if doc.Index(field.Name) < 0 && !field.Type.Kinds.Has(value.Missing) {
			return fmt.Errorf("%q is missing", field.Name)
		}
	}
	return nil
}

func traitsOf(v value.Value) shape.Traits {
	f, isDouble := v.Float64(), v.Kind() == value.Double
	switch {
	case isDouble && math.IsNaN(f):
		return shape.NaN
	case isDouble && math.IsInf(f, 0):
		return shape.Infinite
	case isDouble && f == 0 && math.Signbit(f):
		return shape.NegativeZero | shape.WholeDouble
	case isDouble && f == math.Floor(f):
		return shape.WholeDouble
	case isDouble && len(strings.TrimLeft(strings.NewReplacer("-", "", ".", "").Replace(strconv.FormatFloat(f, 'f', -1, 64)), "0")) > 15:
		return shape.LongFraction
	case v.Kind() == value.Long && f >= math.MinInt32 && f <= math.MaxInt32:
		return shape.NarrowLong
	case v.Kind() == value.String && (strings.Contains(v.Text(), "\x00") || !utf8.ValidString(v.Text())):
		return shape.OddText
	default:
		return 0
	}
}

func signOf(v value.Value) shape.Traits {
	if v.Int64() < 0 || v.Kind() == value.Double && math.Signbit(v.Float64()) {
		return shape.Negative
	}
	return 0
}

func spans(span shape.Span, v value.Value) bool {
	f := float64(v.Int64())
	if v.Kind() == value.Double && !v.IsNaN() && !v.IsInf() {
		f = v.Float64()
	}
	return math.Abs(f) <= math.Ldexp(1, span.High) && math.Mod(f, math.Ldexp(1, span.Low)) == 0
}
