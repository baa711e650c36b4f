package sheet

import (
	"bytes"
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
)

func read(text string, options Options) (docs []value.Document, notes string, err error) {
	options.Note = func(note string) { notes += note + "\n" }
	r, err := NewReader(func() (io.Reader, error) {
		return iotest.OneByteReader(strings.NewReader(text)), nil
	}, options)
	if err != nil {
		return nil, notes, err
	}
	if docs, err = value.Stream(r.Next).Collect(); err != nil {
		return nil, notes, err
	}
	return docs, notes, nil
}

func typed(kind string) Options { return Options{Types: map[string]string{"a": kind}} }

func TestDocuments(t *testing.T) {
	const two = `{a:1,b:"x"},{a:2,b:"y"}`
	for _, c := range []struct {
		text, want, note string
		options          Options
	}{
		{text: ""},
		{text: "a,b\n"},
		{text: "\ufeffa,b\r\n1,x\r\n\r\n,\r\n2,y", want: two},
		{text: "a\tb\r1\tx\r2\ty\r", want: two},
		{text: " a |\u00a0b||\n1 | \"x\" ||\n2\u00a0| y||\n", want: two},
		{text: "sep=;\na;b\n1;x\n2;y", want: two},
		{text: "Report,\na,b\n1,x\n2,y", want: two, note: "line 1: skipped"},
		{text: "Report, May\na;b\n1;x\n2;y", want: two, note: "line 1: skipped"},
		{text: "Report, May\n\na,b,c\n1,x,\n2,y,", want: two, note: "line 1: skipped"},
		{text: "p,q\na,b\n1,x\n2,y", want: two, options: Options{HeaderLine: 2}},
		{text: "a\nx\n\"y,z\"", want: `{a:"x"},{a:"y,z"}`},
		{text: "a,b\n\"x\r\n\r\n\"\"y\"\"\",\" z\"", want: `{a:'x\n\n"y"',b:" z"}`},
		{text: "a,b\n'=1,[1]", want: `{a:"'=1",b:"[1]"}`},
		{text: "a.x,No.,a.y\n1,2,3\n,4,", want: `{a:{x:1,y:3},"No.":2},{"No.":4}`},
		{text: ",a\n0,1", want: `{column1:0,a:1}`, note: "no header"},
		{text: "a;b\n1,5;1.234\n2;7", want: `{a:1.5,b:1234},{a:Double(2),b:7}`, note: "decimal comma"},
		{text: "a\n\"1,234.5\"\n1e-1", want: `{a:1234.5},{a:0.1}`},
		{text: "a\n1.234", want: `{a:1.234}`},
		{text: "a;b\n1,234;", want: `{a:1.234}`, options: Options{Decimal: ','}},
		{text: "a\n1\n3000000000", want: `{a:Long(1)},{a:Long(3000000000)}`},
		{text: "a,b\n1,x\nNA,NA\nN/A,", want: `{a:1,b:"x"},{b:"NA"},{}`},
		{text: "a\n10115\n01067", want: `{a:"10115"},{a:"01067"}`, note: "line 3"},
		{text: "a;b\nlow;\n-1,5;", want: `{a:"low"},{a:"-1,5"}`, note: "line 2"},
		{text: "a\nlow\n1", want: `{a:"low"},{a:"1"}`, note: "line 2"},
		{text: "a,b\n9223372036854775808,0.12345678901234567891", want: `{a:"9223372036854775808",b:"0.12345678901234567891"}`},
		{text: "a\n0.30000000000000004", want: `{a:0.30000000000000004}`},
		{text: "a\n0.5\n9007199254740993", want: `{a:"0.5"},{a:"9007199254740993"}`, note: "line 3"},
		{text: "a,b,c\n192.168.100.200,+4930123456,1e-999", want: `{a:"192.168.100.200",b:"+4930123456",c:"1e-999"}`, note: "grouped"},
		{text: "a\nTRUE\nfalse", want: `{a:true},{a:false}`},
		{text: "a\n2024-03-04T05:06:07.8+01:30\n4 Mar 2024", want: `{a:ISODate("2024-03-04T03:36:07.800Z")},{a:ISODate("2024-03-04")}`},
		{text: "a\n3/4/2024 12:05 AM\n3/13/2024", want: `{a:ISODate("2024-03-04T00:05:00Z")},{a:ISODate("2024-03-13")}`},
		{text: "a\n03.04.24", want: `{a:ISODate("2024-04-03")}`, options: Options{DateOrder: "dmy"}},
		{text: "a\n2024-02-28\n2024-02-30", want: `{a:"2024-02-28"},{a:"2024-02-30"}`, note: "line 3"},
		{text: "a\n007", want: `{a:Long(7)}`, options: typed("long")},
		{text: "a\n7", want: `{a:"7"}`, options: typed("text")},
		{text: "a\nyes\n0", want: `{a:true},{a:false}`, options: typed("bool")},
	} {
		want, err := syntax.Parse("[" + c.want + "]")
		if err != nil {
			t.Fatal(err)
		}
		got, notes, err := read(c.text, c.options)
		same := slices.EqualFunc(got, want.Array(), func(d value.Document, v value.Value) bool {
			return bytes.Equal(d.AppendBSON(nil), v.AppendBSON(nil))
		})
		if err != nil || !same {
			t.Errorf("%q: got %v, %v; want %s", c.text, got, err, c.want)
		}
		if !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: noted %q, want %q", c.text, notes, c.note)
		}
	}
}

func TestErrors(t *testing.T) {
	for _, c := range []struct {
		text, want string
		options    Options
	}{
		{text: "a\n\n03/04/2024", want: `line 3: column "a": "03/04/2024" may have the day or the month first; give --date-order`},
		{text: "a\n\"1,234\"", want: `line 2: column "a": "1,234" may have a decimal mark or a thousands separator; give --decimal`},
		{text: "a;b\n1.234;x", want: "--decimal"},
		{text: "a,b\n\"x\ny\",1\n1,2,3", want: "line 4: the row has 3 cells"},
		{text: "a\n1,5\n2,5", want: "line 2: the row has 2 cells"},
		{text: "a,b\n1,\"x\n2,y", want: "line 2: a quote opens"},
		{text: "a,b\n1,\"x\"y", want: "follows a closing quote"},
		{text: "a,b\n1,\xff", want: "line 2: this is not UTF-8"},
		{text: "a,a\n1,2", want: "both named"},
		{text: "a.b,a\n1,2", want: "conflict"},
		{text: "a\n1\n1.5", want: `line 3: column "a": "1.5" does not fit the type int`, options: typed("int")},
		{text: "b\n1", want: `no column "a"`, options: typed("int")},
		{text: "a\n1", want: "the types are", options: typed("float")},
		{text: "a\n13/01/2024", want: "--date-order mdy", options: Options{DateOrder: "mdy"}},
	} {
		if _, _, err := read(c.text, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"t\na;b.c\n1,5;\"x\"\"\"", "a\n2024-03-04 5:06:07.1234 PM +01", "a,b\nMar 4 2024,-1e5", "1'234.5", "3/4/24"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, input := range []string{text, "a\n" + text} {
			if _, _, err := read(input, Options{}); err != nil && strings.Contains(err.Error(), "does not fit the type") && !strings.Contains(text, "fit") {
				t.Fatalf("a detected type does not hold: %v", err)
			}
		}
		if text == "" || trim(text) != text || strings.ContainsAny(text, "\r\x00") || strings.ToValidUTF8(text, "") != text {
			return
		}
		var file strings.Builder
		if err := csv.NewWriter(&file).WriteAll([][]string{{"a", "b"}, {text, "1"}}); err != nil {
			t.Fatal(err)
		}
		docs, _, err := read(file.String(), typed("text"))
		if err != nil || len(docs) != 1 || docs[0].Get("a").Text() != text {
			t.Fatalf("%q came back as %v, %v", text, docs, err)
		}
	})
}
