package differential

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// column is a field of the generated documents, with the sort of value that it usually holds.
type column struct{ name, sort string }

var columns = []column{
	{"g", "s"}, {"k", "i"}, {"n", "n"}, {"s", "s"}, {"d", "d"}, {"b", "b"}, {"a", "a"}, {"o", "o"}, {"l", "l"},
}

// usualValues has, for each sort, the pools that a collection may draw it from.
var usualValues = map[string][][]string{
	"i": {{"0", "1", "2", "3"}, {"-2", "-1", "1", "5"}, {"NumberLong(1)", "NumberLong(2)"}},
	"n": {
		{"0", "1", "2", "7", "-3"}, {"0.5", "2.25", "-1.5", "4.0", "2.5"}, {"1", "2.5", "-4", "0.25"}, {"1", "1.0", "2", "0", "-0.0", "NumberLong(2)"},
		{"2147483647", "-2147483648", "3000000000", "1"}, {"NumberLong('9223372036854775807')", "NumberLong(5)", "NumberLong('-4611686018427387904')"},
	},
	"s": {{`"a"`, `"b"`, `"c"`}, {`""`, `"Ab"`, `"é😀x"`, `" a b "`, `"12"`, `"[1]"`, `"it's \"q\""`, `"abab"`}},
	"d": {
		{`ISODate("2024-01-31T10:20:30.456Z")`, `ISODate("2024-02-29T00:00:00Z")`, `ISODate("2023-12-31T23:59:59.999Z")`, `ISODate("2024-01-29T05:00:00Z")`},
		{`ISODate("1969-12-31T23:59:59.999Z")`, `ISODate("1970-01-01T00:00:00Z")`, `ISODate("1900-03-01T12:00:00Z")`, `ISODate("2021-01-03T01:00:00Z")`},
	},
	"b": {{"true", "false"}},
	"a": {
		{"[]", "[1]", "[1, 2, 3]", "[3, 1, 1]", "[2, 0]"}, {`["a"]`, `["b", "a"]`, "[]", `["c", "c"]`}, {"[1.5, 2]", "[1.0, 1]", "[null, 2]", "[0.5]"},
		{`[1, "a", true, null]`, "[[1], [1, 2], []]", `[{x: 1}, 1]`, `[ISODate("2024-01-01T00:00:00Z"), "a"]`, "[false, 0]"},
	},
	"o": {
		{`{x: 1, y: "a"}`, `{x: 2, y: "b"}`, `{x: 1, y: "c"}`}, {"{}", "{x: 1}", `{y: "a"}`, `{x: null, y: "a"}`, `{x: 2.5, z: {x: 1}}`},
		{`{y: "a", x: 1}`, `{x: 1, y: "a"}`, "{x: [1, 2]}", `{x: ISODate("2024-01-01T00:00:00Z")}`, "{x: NumberLong(1)}"},
	},
	"l": {{"[]", `[{x: 1, y: "a"}]`, `[{x: 2, y: "b"}, {x: 1, y: "b"}]`}, {`[{x: 1}, {y: "a"}]`, "[{x: [1, 2]}, 3]", "[[{x: 1}], {x: null}]", "[{}]"}},
}

var oddValues = []string{
	"1", "2.0", `"a"`, "true", "[1, 2]", "[]", "{x: 1}", "{}", `ISODate("2024-01-01T00:00:00Z")`, "NumberLong(1)", "0", `""`,
	`ObjectId("65a1b2c3d4e5f60718293a4b")`, `"65a1b2c3d4e5f60718293a4b"`, "[null]", `"{}"`, "NaN", "Infinity", `NumberDecimal("1")`,
}

func pick[T any](t *rapid.T, options []T) T { return rapid.SampledFrom(options).Draw(t, "") }

// oneIn is false when shrunk.
func oneIn(t *rapid.T, n int) bool { return rapid.IntRange(1, n).Draw(t, "") == n }

// documents returns the text of a collection: uniform, or messy with gaps, mixed types and shuffled fields.
func documents(t *rapid.T) string {
	messy := rapid.Bool().Draw(t, "messy")
	pools := make([][]string, len(columns))
	for i, c := range columns {
		pools[i] = append(pools[i], pick(t, usualValues[c.sort])...)
		if oneIn(t, 3) || messy {
			pools[i] = append(pools[i], pick(t, [][]string{{"null"}, {""}, {"null", ""}})...)
		}
		for messy && oneIn(t, 4) {
			pools[i] = append(pools[i], pick(t, oddValues))
		}
	}
	docs := make([]string, pick(t, []int{1, 3, 6, 5, 8, 2, 7, 4, 6, 0}))
	for id := range docs {
		fields := []string{fmt.Sprintf("_id: %d", id), fmt.Sprintf("t: %d", (id*7)%11)}
		for i, c := range columns {
			if v := pick(t, pools[i]); v != "" {
				fields = append(fields, c.name+": "+v)
			}
		}
		if last := len(fields) - 1; messy && oneIn(t, 12) {
			fields[2%len(fields)], fields[last] = fields[last], fields[2%len(fields)]
		}
		docs[id] = "{" + strings.Join(fields, ", ") + "}"
	}
	return "[" + strings.Join(docs, ",\n ") + "]"
}
