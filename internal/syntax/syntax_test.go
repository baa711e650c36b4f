package syntax_test

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/go-cmp/cmp"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func field(name string, v any) bson.E { return bson.E{Key: name, Value: v} }

func object(fields ...bson.E) bson.D { return append(bson.D{}, fields...) }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func date(text string) time.Time { return must(time.Parse(time.RFC3339, text)) }

func decimal(text string) bson.Decimal128 { return must(bson.ParseDecimal128(text)) }

// checkValue compares types and bytes, so that 1 differs from 1.0.
func checkValue(t *testing.T, text string, got value.Value, want any) {
	t.Helper()
	if wanted := must(value.FromGo(want)); got.Kind() != wanted.Kind() || !bytes.Equal(got.AppendBSON(nil), wanted.AppendBSON(nil)) {
		t.Errorf("%s\n got %s\nwant %s", text, got.Describe(), wanted.Describe())
	}
}

func checkParses(t *testing.T, cases map[string]any) {
	t.Helper()
	for text, want := range cases {
		if got, err := syntax.Parse(text); err != nil {
			t.Errorf("%s: %v", text, err)
		} else {
			checkValue(t, text, got, want)
		}
	}
}

// checkRefused wants each error's text to contain the one given.
func checkRefused[T any](t *testing.T, parse func(string) (T, error), cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		_, err := parse(text)
		if e, ok := errors.AsType[*syntax.Error](err); !ok || !strings.Contains(e.Error(), want) {
			t.Errorf("%.80s\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestNumbers(t *testing.T) {
	checkParses(t, map[string]any{
		`0`: int32(0), `+7`: int32(7), `- 7`: int32(-7), `1_000`: int32(1000),
		`2147483647`: int32(math.MaxInt32), `-2147483648`: int32(math.MinInt32),
		`2147483648`: int64(1 << 31), `9007199254740993`: int64(1<<53 + 1),
		`-9223372036854775808`: int64(math.MinInt64), `9223372036854775808`: float64(1 << 63),
		`0xFF`: int32(255), `-0x10`: int32(-16), `0b101`: int32(5), `0o17`: int32(15), `0x10000000000000000`: float64(1 << 64),
		`5n`: int64(5), `1.0`: 1.0, `1e3`: 1000.0, `.5`: 0.5, `5.`: 5.0, `-0.0`: math.Copysign(0, -1),
		`Infinity`: math.Inf(1), `-Infinity`: math.Inf(-1), `NaN`: math.NaN(), `-NumberLong(5)`: int64(-5),
	})
}

func TestArithmetic(t *testing.T) {
	checkParses(t, map[string]any{
		`1000 * 60 * 60`: int32(3600000), `1000 * 60 * 60 * 24 * 365`: int64(31536000000),
		`1 + 2 * 3`: int32(7), `(1 + 2) * 3`: int32(9), `10 - 4 - 3`: int32(3), `2 - -3`: int32(5), `-(1 + 1)`: int32(-2),
		`6 / 3`: int32(2), `7 / 2`: 3.5, `8 / 2 / 2`: int32(2), `1 / 0`: math.Inf(1), `-7 % 4`: int32(-3), `5.5 % 2`: 1.5,
		`1.5 * 2`: 3.0, `0.5 + 1 - 0.25`: 1.25, `4611686018427387904 * 2`: float64(1 << 63), `'a' + "b" + 'c'`: "abc",
		`new Date(ISODate("2021-03-08") - 60 * 1000)`:           date("2021-03-07T23:59:00Z"),
		`new Date(ISODate("2021-03-08").getTime() + 60 * 1000)`: date("2021-03-08T00:01:00Z"),
	})
}

func TestStrings(t *testing.T) {
	checkParses(t, map[string]any{
		`'say "hi"'`: `say "hi"`, `'it\'s'`: "it's", `"é日😀"`: "é日😀", `""`: "",
		`"\b\f\n\r\t\v\\\/\0"`: "\b\f\n\r\t\v\\/\x00", `"\x41\u00e9\u{1F600}"`: "Aé😀", `"\ud83d\ude00"`: "😀",
		`"\101\477\8"`: "A'78", `"\d\é"`: "dé", "'a\\\r\nb\\\nc'": "abc",
		"`$a\r\nb\\``": "$a\nb`", "`\\${a}`": "${a}",
	})
}

func TestObjectsAndArrays(t *testing.T) {
	checkParses(t, map[string]any{
		`{}`: object(), `[]`: bson.A{}, `[1];`: bson.A{1},
		`[true, false, null, undefined,]`:                       bson.A{true, false, nil, bson.Undefined{}},
		`{$in: 1, 'a.b': 2, new: 3, é\u0061: 4}`:                object(field("$in", 1), field("a.b", 2), field("new", 3), field("éa", 4)),
		`{2: 1, 1.50: 2, 0x10: 3, ["a" + "b"]: 4,}`:             object(field("2", 1), field("1.5", 2), field("16", 3), field("ab", 4)),
		`{a: 1, b: 2, a: 3}`:                                    object(field("a", 1), field("b", 2), field("a", 3)),
		"\uFEFF// one\r\n[/* two */ 1, // three\r\n 2] // four": bson.A{1, 2},
		`[0, ...[1, 2]]`:                                        bson.A{0, 1, 2},
		`[/a\/[/]b/mi, /=/g]`:                                   bson.A{bson.Regex{Pattern: `a\/[/]b`, Options: "im"}, bson.Regex{Pattern: "="}},
		`{"$regex": "a", "$options": "i"}`:                      object(field("$regex", "a"), field("$options", "i")),
		`{$type: "string"}`:                                     object(field("$type", "string")),
	})
}

func TestTypedValues(t *testing.T) {
	const hexID, textUUID = "620ad555394d47411658b5ef", "00010203-0405-0607-0809-0a0b0c0d0e0f"
	id := must(bson.ObjectIDFromHex(hexID))
	uuid := bson.Binary{Subtype: 4, Data: []byte{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}}
	for _, c := range []struct {
		want      any
		spellings []string
	}{
		{int32(-5), []string{`NumberInt(-5)`, `NumberInt("-5")`, `new Int32(-5.9)`, `{"$numberInt": "-5"}`}},
		{int64(5), []string{`NumberLong(5)`, `Long('5')`, `Long.fromString("5")`, `{$numberLong: "5"}`}},
		{int64(1<<53 + 1), []string{`NumberLong(9007199254740993)`, `NumberLong("9007199254740993")`}},
		{5.0, []string{`Double(5)`, `new Double("5")`, `{"$numberDouble": "5.0"}`}},
		{math.Inf(-1), []string{`{"$numberDouble": "-Infinity"}`}},
		{decimal("1.50"), []string{`NumberDecimal("1.50")`, `Decimal128('1.50')`, `{"$numberDecimal": "1.50"}`}},
		{decimal("0.1"), []string{`NumberDecimal(0.1)`}},
		{decimal("2000000"), []string{`NumberDecimal(2e6)`, `NumberDecimal(2000000)`}},
		{id, []string{`ObjectId("` + hexID + `")`, `new ObjectId('` + hexID + `')`, `{"$oid": "` + hexID + `"}`}},
		{uuid, []string{`UUID("` + textUUID + `")`, `UUID("000102030405060708090a0b0c0d0e0f")`, `{"$uuid": "` + textUUID + `"}`}},
		{bson.Binary{Data: []byte("hi")}, []string{`Binary.createFromBase64("aGk=")`}},
		{bson.Binary{Subtype: 128, Data: []byte("hi")}, []string{
			`BinData(128, "aGk=")`, `HexData(128, "6869")`, `Binary.createFromBase64('aGk=', 128)`,
			`{"$binary": {"base64": "aGk=", "subType": "80"}}`, `{"$binary": "aGk=", "$type": "80"}`, `{"$type": "80", "$binary": "aGk="}`,
		}},
		{bson.Timestamp{T: 4e9, I: 2}, []string{`Timestamp(4000000000, 2)`, `Timestamp({t: 4000000000, i: 2})`, `{"$timestamp": {"i": 2, "t": 4000000000}}`}},
		{bson.Regex{Pattern: "^a", Options: "ix"}, []string{`/^a/xi`, `new RegExp("^a", "ix")`, `RegExp(/^a/ix)`, `{"$regularExpression": {"pattern": "^a", "options": "xi"}}`}},
		{bson.MinKey{}, []string{`MinKey`, `MinKey()`, `new MinKey`, `{"$minKey": 1}`}},
		{bson.MaxKey{}, []string{`MaxKey`, `new MaxKey()`, `{"$maxKey": 1}`}},
		{bson.Undefined{}, []string{`{"$undefined": true}`}},
		{bson.Symbol("s"), []string{`BSONSymbol("s")`, `{"$symbol": "s"}`}},
		{bson.JavaScript("f"), []string{`Code("f")`, `{"$code": "f"}`}},
		{bson.CodeWithScope{Code: "f", Scope: object(field("a", 1))}, []string{`Code("f", {a: 1})`, `{"$code": "f", "$scope": {"a": 1}}`}},
		{bson.DBPointer{DB: "a.b", Pointer: id}, []string{`{"$dbPointer": {"$ref": "a.b", "$id": {"$oid": "` + hexID + `"}}}`}},
		{object(field("$ref", "a"), field("$id", 1)), []string{`DBRef("a", 1)`, `{"$ref": "a", "$id": 1}`}},
		{date("2021-03-08T00:00:00Z"), []string{`ISODate("2021-03-08")`, `ISODate("20210308")`, `new Date(2021, 2, 8)`, `new Date(2020, 14, 8)`, `new Date("2021/3/8")`, `Date("March 8, 2021")`}},
		{date("2021-03-08T09:30:00Z"), []string{
			`ISODate("2021-03-08T09:30:00.000Z")`, `ISODate("2021-03-08 09:30")`, `ISODate("20210308T093000Z")`,
			`ISODate("2021-03-08T10:30:00+01")`, `ISODate("2021-03-08T04:00:00-05:30")`, `new Date(1615195800000)`,
			`new Date("Mon, 08 Mar 2021 09:30:00 GMT")`, `new Date(Date.UTC(2021, 2, 8, 9, 30))`,
			`{"$date": "2021-03-08T10:30:00.000+0100"}`, `{"$date": 1615195800000}`, `{"$date": {"$numberLong": "1615195800000"}}`,
		}},
		{date("1969-12-31T23:59:59.12Z"), []string{`ISODate("1969-12-31T23:59:59.12Z")`, `ISODate("1969-12-31T23:59:59.120999Z")`, `new Date(-880)`, `new Date(69, 11, 31, 23, 59, 59, 120)`}},
		{date("2024-02-01T00:00:00Z"), []string{`new Date("2024-02")`, `new Date(2024, 1)`}},
		{bson.DateTime(253402300800000), []string{`ISODate("+010000-01-01T00:00:00.000Z")`}},
	} {
		for _, text := range c.spellings {
			checkParses(t, map[string]any{text: c.want})
		}
	}
}

func TestFreshValues(t *testing.T) {
	before := time.Now().UnixMilli()
	got := must(syntax.Parse(`[new Date(), ISODate(), new Date, new Date(Date.now())]`))
	for _, v := range got.Array() {
		if v.Kind() != value.Date || v.Int64() < before || v.Int64() > time.Now().UnixMilli() {
			t.Errorf("got %s, want the present time", v.Describe())
		}
	}
	for text, kind := range map[string]value.Kind{"ObjectId()": value.ObjectID, "UUID()": value.Binary} {
		if a, b := must(syntax.Parse(text)), must(syntax.Parse(text)); a.Kind() != kind || value.Equal(a, b) {
			t.Errorf("%s gave %s and %s, want two different values of kind %s", text, a.Describe(), b.Describe(), kind)
		}
	}
}

func TestErrorPlace(t *testing.T) {
	_, err := syntax.Parse("\uFEFF[\r\n  {é: 1 b: 2},\r\n]")
	want := &syntax.Error{Line: 2, Column: 9, Source: "  {é: 1 b: 2},", Message: `expected "," or "}", found "b"`}
	got, _ := errors.AsType[*syntax.Error](err)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestSyntaxErrors(t *testing.T) {
	checkRefused(t, syntax.Parse, map[string]string{
		``:                    `line 1, column 1: expected a value, found the end of the text`,
		`[1, 2`:               `column 6: expected "," or "]", found the end of the text`,
		`[1,,2]`:              `column 4: expected a value, found ","`,
		`1 'a'`:               `column 3: expected the end of the text, found the string "a"`,
		`{a 1}`:               `column 4: expected ":", found "1"`,
		`{,}`:                 `column 2: expected a field name or "}"`,
		`{a.b: 1}`:            `column 2: expected ":" after "a"; a field name with "." in it needs quotes`,
		`{"a\0": 1}`:          `column 2: a field name cannot hold the NUL character`,
		`{[1]: 1}`:            `column 3: expected a name as a string, found int 1`,
		`{a: $price}`:         `column 5: expected a value, found the unknown name "$price"; a field path needs quotes`,
		`[True]`:              `did you mean "true"?`,
		`IsoDate("")`:         `unknown function "IsoDate"; did you mean "ISODate"?`,
		`function() {}`:       `functions are not supported`,
		"['a\n']":             `line 1, column 2: expected a closing ' for the string`,
		`[1] /* a`:            `column 5: expected a closing */`,
		`[/a]`:                `column 2: expected a closing / for the regular expression`,
		`/a/y`:                `expected regular expression flags`,
		"`a${b}`":             `column 3: expected plain text between backticks`,
		`{a: “b”}`:            `column 5: expected a straight quote`,
		"[1]\x00":             `column 4: unexpected character '\x00'`,
		"'a\xff'":             `column 3: expected UTF-8 text, found the byte 0xFF`,
		`'a\ud83d'`:           `column 3: expected a whole surrogate pair`,
		`'\u12'`:              `expected 4 hexadecimal digits`,
		`'\u{110000}'`:        `expected a code point`,
		`[#`:                  `column 2: unexpected character '#'`,
		`1 ~=`:                `column 3: unexpected character '~'`,
		`012`:                 `without a leading zero`,
		`12px`:                `column 3: expected the number to end before 'p'`,
		`1e`:                  `exponent`,
		`1e999`:               `expected a number that a double can hold`,
		`'a' + 1`:             `column 7: expected a string to add to a string`,
		`[] * 2`:              `column 4: expected numbers on both sides of "*", found array and int`,
		`-'a'`:                `expected a number after "-"`,
		`[...1]`:              `expected an array after "..."`,
		`new Date() + 1`:      `found date and int`,
		`new Date().getDay()`: `expected getTime`,
	})
}

func TestBadTypedValues(t *testing.T) {
	cases := map[string]string{
		`[ObjectId("abc")]`:            `column 2: ObjectId: expected a string of 24 hexadecimal digits, found string "abc"`,
		`[{"$oid": 1}]`:                `column 2: $oid: expected a string of 24 hexadecimal digits, found int 1`,
		`{"$numberLong": "1", "a": 2}`: `$numberLong: expected no other field beside it, found "a"`,
		`{"$numberInt": "1.5"}`:        `expected a 32-bit integer`,
		`NumberInt(2147483648)`:        `expected a 32-bit integer`,
		`NumberLong(1e19)`:             `expected a 64-bit integer`,
		`Long(1, 2)`:                   `expected 0 to 1 arguments, found 2`,
		`BinData(0)`:                   `expected 2 arguments, found 1`,
		`BinData(256, "")`:             `expected a subtype of one byte`,
		`BinData(0, "?")`:              `expected a base64 string`,
		`UUID("00")`:                   `expected a UUID`,
		`Timestamp(-1, 0)`:             `expected an unsigned 32-bit integer`,
		`{"$timestamp": {"t": 1}}`:     `expected an object with the fields "t" and "i"`,
		`{"$minKey": 0}`:               `expected 1, found int 0`,
		`RegExp("\0")`:                 `cannot hold the NUL character`,
		`new Date(NaN)`:                `expected a date`,
		`new Date(300000, 0)`:          `within 100,000,000 days`,
		`NumberDecimal("1.0000000000000000000000000000000001")`: `at most 34 digits`,
	}
	for _, text := range []string{"", "2021-02-29", "2021-13-01", "2021-00-10", "2021-03-00", "03/04/2024", "2021-03-08T25:00", "2021-03-08T09:60", "2021-03-08T", "2021-03-08T09:00:00.Z", "2021-03-08T09:00Zx", "Mar 8 2021 09:00 PST"} {
		cases[`new Date("`+text+`")`] = `expected a date such as`
	}
	checkRefused(t, syntax.Parse, cases)
}

func TestNesting(t *testing.T) {
	nested := func(depth int, inner string) string {
		return strings.Repeat("[", depth) + inner + strings.Repeat("]", depth)
	}
	if _, err := syntax.Parse(nested(value.MaxDepth, `{"$date": {"$numberLong": "1"}}`)); err != nil {
		t.Errorf("a wrapper at the deepest level: %v", err)
	}
	cases := map[string]string{nested(value.MaxDepth, "{}"): "nest more than 1000 deep"}
	for _, opening := range []string{"[", "{a:", "{[", "(", "- ", "Double(", "[..."} {
		cases[strings.Repeat(opening, 100_000)] = "nest more than 1000 deep"
	}
	checkRefused(t, syntax.Parse, cases)
}

func TestParseDocument(t *testing.T) {
	const text = `{$oid: 'a\n' + 'b', r: {"$options": "i", "$regex": "a"}, q: {$regex: "a"}, n: -Infinity}`
	checkValue(t, text, value.OfDocument(must(syntax.ParseDocument(text))), object(
		field("$oid", "a\nb"), field("r", bson.Regex{Pattern: "a", Options: "i"}),
		field("q", object(field("$regex", "a"))), field("n", math.Inf(-1)),
	))
	checkRefused(t, syntax.ParseDocument, map[string]string{
		`{"day": 2021-10-12}`:  `column 13: expected the value to end before "-"; text needs quotes`,
		`{"path": "C:\Users"}`: `column 13: expected an escape after the backslash, found 'U'`,
		`[]`:                   `expected "{"`,
	})
}
