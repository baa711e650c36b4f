package cell_test

import (
	"bytes"
	"flag"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"
)

// TestMain fixes the seed. The flag -rapid.seed chooses another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var text, long, double = value.OfString, value.OfLong, value.OfDouble

func blob(data ...byte) value.Value { return value.OfBinary(0, data) }

func object(name string, v value.Value) value.Value {
	return value.OfDocument(value.Document{{Name: name, Value: v}})
}

func identical(a, b value.Value) bool {
	return a.Kind() == b.Kind() && bytes.Equal(a.AppendBSON(nil), b.AppendBSON(nil))
}

func TestTheSpellingOfEachKind(t *testing.T) {
	id, tenth := value.OfObjectID(bson.ObjectID{11: 0xab}), value.OfDecimal(bson.NewDecimal128(0x303c<<48, 10))
	for _, test := range []struct {
		v      value.Value
		tag    cell.Tag
		native value.Value
		json   string
	}{
		{value.OfNull(), 'n', value.OfNull(), `null`},
		{value.OfInt(-1), 'i', long(-1), `-1`},
		{long(1), 'l', long(1), `{"$long":1}`},
		{long(1 << 31), 'l', long(1 << 31), `2147483648`},
		{value.OfBool(true), 'b', long(1), `true`},
		{value.OfDate(-5), 't', long(-5), `{"$date":-5}`},
		{double(2), 'f', double(2), `2.0`},
		{double(math.Inf(-1)), 'f', double(math.Inf(-1)), `-9.0e+999`},
		{double(math.Float64frombits(0x7ff8 << 48)), 'x', blob(1, 0, 0, 0, 0, 0, 0, 0xf8, 0x7f), `{"$bson":"01000000000000f87f"}`},
		{text("é\"\n\x01"), 's', text("é\"\n\x01"), `"é\"\n\u0001"`},
		{text("\x00"), 's', text("\x00"), `{"$bson":"02020000000000"}`},
		{id, 'r', text("0000000000000000000000ab"), `{"$oid":"0000000000000000000000ab"}`},
		{tenth, 'm', text("0.10"), `{"$decimal":"0.10"}`},
		{blob(7), 'y', blob(7), `{"$bson":"05010000000007"}`},
		{value.Of(value.MaxKey), 'x', blob(0x7f), `{"$bson":"7f"}`},
		{value.OfArray(nil), 'a', text(`[]`), `[]`},
		{object("$date", value.OfInt(1)), 'o', text(`{"$$date":1}`), `{"$$date":1}`},
		{object("\xff", value.OfInt(1)), 'o', text(`{"$hex:ff":1}`), `{"$hex:ff":1}`},
	} {
		if tag, native := cell.Encode(test.v); tag != test.tag || !identical(native, test.native) {
			t.Errorf("%s is %s %s", test.v.Describe(), tag, native.Describe())
		}
		if json := string(cell.AppendJSON(nil, test.v)); json != test.json {
			t.Errorf("%s is written %s", test.v.Describe(), json)
		}
		if back, err := cell.ParseJSON(test.json); err != nil || !identical(back, test.v) {
			t.Errorf("%s is read as %s, %v", test.json, back.Describe(), err)
		}
	}
}

func TestAnyValueSurvivesACell(t *testing.T) {
	var decoder cell.Decoder
	rapid.Check(t, func(t *rapid.T) {
		var decoded []value.Value
		var encoder cell.Encoder
		values := rapid.SliceOfN(arbitrary.Value(), 10, 10).Draw(t, "values")
		for _, v := range values {
			encoder.Reset() // spoils the last cell, which its value must not share
			tag, native := encoder.Encode(v)
			back, err := decoder.Decode(tag, native)
			if reconciled, malformed := cell.Reconcile(tag, cell.Date, native); err != nil || reconciled != tag || malformed {
				t.Fatalf("%s under %s: reconciled as %s, %v", v.Describe(), tag, reconciled, err)
			}
			decoded = append(decoded, back)
		}
		if !slices.EqualFunc(decoded, values, identical) {
			t.Fatalf("got %v", decoded)
		}
	})
}

func TestSQLiteKeepsOurJSONAsItIs(t *testing.T) {
	conn, err := sqlite.Open(sqlite.Memory, sqlite.Options{})
	if err != nil {
		t.Fatal(err)
	}
	rapid.Check(t, func(t *rapid.T) {
		json := text(string(cell.AppendJSON(nil, value.OfDocument(arbitrary.Document().Draw(t, "document")))))
		if row, err := sqlite.First(t.Context(), conn, "SELECT json(?1), json_valid(?1)", json); err != nil || !identical(row[0], json) || !row[1].Truthy() {
			t.Fatalf("%s became %v, %v", json.Text(), row, err)
		}
	})
	if err := conn.Close(); err != nil {
		t.Error(err)
	}
}

func TestOtherProgramsJSON(t *testing.T) {
	for json, want := range map[string]value.Value{
		`{ "a" : 1E2 }`:          object("a", double(100)),
		`"\ud83d\ude00\/\ud83d"`: text("😀/\uFFFD"),
		`9223372036854775808`:    double(1 << 63),
		`{"$date":"today"}`:      object("$date", text("today")),
	} {
		if got, err := cell.ParseJSON(json); err != nil || !identical(got, want) {
			t.Errorf("%s is read as %s, %v", json, got.Describe(), err)
		}
	}
	tooDeep := strings.Repeat("[", value.MaxDepth+1) + strings.Repeat("]", value.MaxDepth+1)
	for _, json := range []string{``, `{`, `[1,]`, `{"a"}`, `{a:1}`, `01`, `1.`, `-`, `tru`, `"\x"`, `"\u12"`, "\"\n\"", `1 2`, "1\x00", tooDeep} {
		if got, err := cell.ParseJSON(json); err == nil {
			t.Errorf("%.20q is read as %s", json, got)
		}
	}
}

func FuzzParseJSON(f *testing.F) {
	f.Add(`{"a":[1,-2.5e3,"\u00e9",{"$long":1},{"$bson":"7f"}],"$$b":null}`)
	f.Fuzz(func(t *testing.T, json string) {
		if v, err := cell.ParseJSON(json); err == nil {
			if again, err := cell.ParseJSON(string(cell.AppendJSON(nil, v))); err != nil || !identical(again, v) {
				t.Errorf("%s came back as %s, %v", v, again, err)
			}
		}
	})
}

func TestDecodeLetsTheStorageClassDecide(t *testing.T) {
	var decoder cell.Decoder
	for _, test := range []struct {
		tag          cell.Tag
		native, want value.Value // Missing for an error
	}{
		{cell.Int, long(1 << 40), long(1 << 40)}, {cell.Long, double(0.5), double(0.5)},
		{cell.Double, long(3), double(3)}, {cell.String, value.OfNull(), value.OfNull()},
		{tag: cell.Date, native: double(0.5)}, {tag: cell.ObjectID, native: text("ab")}, {tag: cell.Other, native: blob()},
	} {
		if got, err := decoder.Decode(test.tag, test.native); !identical(got, test.want) || (err != nil) != test.want.IsMissing() {
			t.Errorf("%s under %s is %s, %v", test.native, test.tag, got.Describe(), err)
		}
	}
}

func TestReconcile(t *testing.T) {
	const hex = "0123456789abcdef01234567"
	for _, test := range []struct {
		letter, usual cell.Tag
		native        value.Value
		want          cell.Tag
		malformed     bool
	}{
		{'-', 't', value.OfNull(), '-', false}, {'s', 0, value.OfNull(), 'n', false},
		{'-', 't', long(1), 't', false}, {'n', 'b', long(1), 'b', false}, {'i', 't', long(1), 'i', false},
		{'b', 0, long(2), 'i', false}, {'f', 0, long(1), 'i', false}, {'i', 0, long(1 << 31), 'l', false},
		{'t', 0, double(1), 'f', false},
		{'-', 0, text(`[1]`), 's', false}, {'o', 0, text(`[1]`), 'a', false}, {'o', 0, text(`1`), 's', false},
		{'a', 0, text(`[1`), 's', true}, {'o', 0, text(`{"$date":1}`), 's', true},
		{'-', 'r', text(hex), 'r', false}, {'r', 0, text(strings.ToUpper(hex)), 's', false},
		{'m', 0, text("1.5"), 'm', false}, {'m', 0, text("much"), 's', true},
		{'s', 0, blob(0x7f), 'y', false}, {'x', 0, blob(0x7f), 'x', false},
		{'x', 0, blob(1), 'y', true}, {'x', 0, blob(0x10, 1, 0, 0, 0), 'y', true},
	} {
		if tag, malformed := cell.Reconcile(test.letter, test.usual, test.native); tag != test.want || malformed != test.malformed {
			t.Errorf("%s under %s is %s, malformed %v", test.native, test.letter, tag, malformed)
		}
	}
}

func TestAssembler(t *testing.T) {
	described := &table.Table{Columns: []table.Column{{Name: "a"}, {Name: "b"}, {Name: "c"}}, Order: []int{0, 2, 1}}
	for _, test := range []struct {
		fields                 []string
		layout, overflow, want string
	}{
		{nil, "iii", "", "{a: 0, c: 2, b: 1}"},
		{nil, "-b", "", "{b: true}"},
		{nil, "i", `{"z":9}`, "{a: 0, z: 9}"},
		{nil, "iii", `{"$order":[1,-1,0],"z":9,"y":8}`, "{b: 1, z: 9, a: 0, c: 2, y: 8}"},
		{nil, "i", `{"$order":[2,0,0,7,-1]}`, "{a: 0}"},
		{nil, "", `junk`, `{_extra: "junk"}`},
		{[]string{"y", "c"}, "iii", `{"$order":[-1,-1,2],"z":9,"y":8}`, "{y: 8, c: 2}"},
		{[]string{}, "iii", `{"z":9}`, "{}"},
	} {
		assembler := cell.NewAssembler(described, test.fields)
		var cells []value.Value
		for _, position := range assembler.Positions() {
			cells = append(cells, long(int64(position)))
		}
		doc, err := assembler.Assemble(nil, test.layout, cells, test.overflow)
		if got := value.OfDocument(doc).String(); err != nil || got != test.want {
			t.Errorf("%q %s gives %s, %v", test.layout, test.overflow, got, err)
		}
		slices.Reverse(doc)
		if assembler.Reorder(doc, test.layout, test.overflow); value.OfDocument(doc).String() != test.want {
			t.Errorf("%q %s is reordered as %s", test.layout, test.overflow, value.OfDocument(doc))
		}
	}
}

func TestAHugeCellIsRefused(t *testing.T) {
	var decoder cell.Decoder
	_, err := decoder.Decode(cell.Array, value.OfString("["+strings.Repeat("0,", 1<<23)+"0]"))
	if fault.Code(err) != fault.ExceededMemory {
		t.Errorf("got the error %v", err)
	}
}
