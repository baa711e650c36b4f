// Package arbitrary generates values of every BSON type for property tests.
package arbitrary

import (
	"fmt"
	"math"
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"
)

const deepest = 3

// Document generates documents whose names may repeat but never start with "$".
func Document() *rapid.Generator[value.Document] {
	return rapid.Custom(func(t *rapid.T) value.Document { return drawDocument(t, deepest) })
}

// Value generates values of every kind but Missing. Text is valid UTF-8.
func Value() *rapid.Generator[value.Value] {
	return rapid.Custom(func(t *rapid.T) value.Value { return drawValue(t, deepest) })
}

// Number generates numbers of all four kinds, often equal or next to each other.
func Number() *rapid.Generator[value.Value] {
	return rapid.Custom(func(t *rapid.T) value.Value {
		return drawNumber(t, drawKind(t, value.Numbers))
	})
}

var (
	names    = rapid.OneOf(rapid.SampledFrom([]string{"a", "b", ""}), rapid.StringMatching(`[^\x00$]{1,4}`))
	texts    = rapid.OneOf(rapid.SampledFrom([]string{"", "a", "a\x00", "\"\\/\b\f\n\r\t\x1f\x7f<\u2028\u2029\uFFFD😀"}), rapid.String())
	integers = rapid.OneOf(rapid.Int64Range(-2, 2), rapid.Int64(), rapid.SampledFrom([]int64{
		math.MinInt64, math.MaxInt64, math.MinInt32, math.MaxInt32, 1 << 53, 1<<53 + 1,
	}))
	doubles = rapid.OneOf(
		rapid.Map(integers, func(n int64) float64 { return float64(n) }),
		rapid.Map(rapid.Int64Range(-1e15, 1e15), func(n int64) float64 { return float64(n) / 1000 }),
		rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 0.1, 0.5, math.SmallestNonzeroFloat64}),
		rapid.Float64(),
	)
	decimals = rapid.OneOf(
		rapid.Map(integers, func(n int64) string { return fmt.Sprint(n) }),
		rapid.SampledFrom([]string{"NaN", "Infinity", "-Infinity", "-0", "0E+6111", "1.0", "0.1", "0.10", "0.5", "0.50", "1E+400", "10E+399", "1E-6176"}),
		rapid.StringMatching(`-?[1-9][0-9]{0,33}E-?[0-9]{1,3}`),
	)
	dates = rapid.OneOf(integers, rapid.Int64Range(0, 4e12), rapid.SampledFrom([]int64{253402300799999, 253402300800000}))
)

func drawKind(t *rapid.T, among value.Kinds) value.Kind {
	return rapid.SampledFrom(slices.Collect(among.All())).Draw(t, "kind")
}

func drawDocument(t *rapid.T, depth int) value.Document {
	doc := make(value.Document, rapid.IntRange(0, 2*depth).Draw(t, "fields"))
	for i := range doc {
		doc[i] = value.Field{Name: names.Draw(t, "name"), Value: drawValue(t, depth-1)}
	}
	return doc
}

func drawValue(t *rapid.T, depth int) value.Value {
	switch kind := drawKind(t, value.AllKinds&^value.SetOf(value.Missing)); kind {
	case value.Int, value.Long, value.Double, value.Decimal:
		return drawNumber(t, kind)
	case value.Object:
		return value.OfDocument(drawDocument(t, depth))
	case value.Array:
		items := make([]value.Value, rapid.IntRange(0, 2*depth).Draw(t, "items"))
		for i := range items {
			items[i] = drawValue(t, depth-1)
		}
		return value.OfArray(items)
	case value.CodeWithScope:
		scope := bson.Raw(drawDocument(t, depth).AppendBSON(nil))
		return fromGo(t, bson.CodeWithScope{Code: bson.JavaScript(texts.Draw(t, "code")), Scope: scope})
	default:
		return drawScalar(t, kind)
	}
}

func drawNumber(t *rapid.T, kind value.Kind) value.Value {
	switch kind {
	case value.Int:
		return value.OfInt(int32(integers.Draw(t, "int")))
	case value.Long:
		return value.OfLong(integers.Draw(t, "long"))
	case value.Double:
		return value.OfDouble(doubles.Draw(t, "double"))
	}
	d, err := bson.ParseDecimal128(decimals.Draw(t, "decimal"))
	if err != nil {
		t.Fatal(err)
	}
	return value.OfDecimal(d)
}

func drawScalar(t *rapid.T, kind value.Kind) value.Value {
	switch kind {
	case value.String:
		return value.OfString(texts.Draw(t, "string"))
	case value.Symbol:
		return value.OfSymbol(texts.Draw(t, "symbol"))
	case value.Code:
		return value.OfCode(texts.Draw(t, "code"))
	case value.Binary:
		return value.OfBinary(rapid.Byte().Draw(t, "subtype"), rapid.SliceOf(rapid.Byte()).Draw(t, "data"))
	case value.ObjectID:
		return value.OfObjectID(drawObjectID(t))
	case value.Bool:
		return value.OfBool(rapid.Bool().Draw(t, "bool"))
	case value.Date:
		return value.OfDate(dates.Draw(t, "date"))
	case value.Timestamp:
		return value.OfTimestamp(rapid.Uint32().Draw(t, "seconds"), rapid.Uint32().Draw(t, "increment"))
	case value.Regex:
		return value.OfRegex(names.Draw(t, "pattern"), rapid.StringMatching(`i?m?s?x?`).Draw(t, "options"))
	case value.DBPointer:
		return fromGo(t, bson.DBPointer{DB: rapid.StringMatching(`[a-z.]*`).Draw(t, "namespace"), Pointer: drawObjectID(t)})
	default:
		return value.Of(kind)
	}
}

func drawObjectID(t *rapid.T) bson.ObjectID {
	const size = len(bson.ObjectID{})
	return bson.ObjectID(rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "id"))
}

func fromGo(t *rapid.T, x any) value.Value {
	v, err := value.FromGo(x)
	if err != nil {
		t.Fatal(err)
	}
	return v
}
