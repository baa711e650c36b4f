package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/go-cmp/cmp"
)

// readAll gives each document as its line and its relaxed JSON.
func readAll(r Reader) (docs []string, err error) {
	err = value.Stream(r.Next).Each(func(doc value.Document) error {
		docs = append(docs, fmt.Sprintf("%d %s", r.Line(), relaxed.document(nil, doc)))
		return nil
	})
	return docs, err
}

// deliveries are ways for a text to arrive, which must not change how it is read.
func deliveries(text string) []io.Reader {
	return []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text)), iotest.DataErrReader(strings.NewReader(text))}
}

var layouts = map[string][]string{
	"":                                nil,
	" [ ]\n// none":                   nil,
	"{\"a\":1}\n{\"a\":2}":            {`1 {"a":1}`, `2 {"a":2}`},
	"{}{} {},\n{},":                   {`1 {}`, `1 {}`, `1 {}`, `2 {}`},
	"[{\"a\":1},\n {\"a\":2},]\n[{}]": {`1 {"a":1}`, `2 {"a":2}`, `3 {}`},
	"\uFEFF{\"a\":1}\r\n\r\n\uFEFF{\"a\":2}\r\n":                {`1 {"a":1}`, `3 {"a":2}`},
	"{\n  \"a\": [\n 1, [], {} ]\n}\n/* 2\n */\n{\n}":           {`1 {"a":[1,[],{}]}`, `7 {}`},
	`{"a":1,"a":2,"":null,"é\n":"\ud83d\ude00\/}"}`:             {`1 {"a":1,"a":2,"":null,"é\n":"😀/}"}`},
	`{"n":[-0.0,0.1,1E2,9007199254740993,9223372036854775808]}`: {`1 {"n":[-0.0,0.1,100.0,9007199254740993,9.223372036854776E+18]}`},
	`{"$oid":"a top-level object is no wrapper"}`:               {`1 {"$oid":"a top-level object is no wrapper"}`},
	`{"d":{"$date":1000},"b":{"$binary":"aGk=","$type":"00"},"r":{"$regex":"a","$options":"i"}}`: {
		`1 {"d":{"$date":"1970-01-01T00:00:01Z"},"b":{"$binary":{"base64":"aGk=","subType":"00"}},"r":{"$regularExpression":{"pattern":"a","options":"i"}}}`,
	},
	"[\n{ a: '}\\'', // it's }\n  r: /[/}']\\//, s: 'x\\n' +\n `y\n]`, n: Long('5'), c: 'a\\\r\nb' },\n{\"a\":NaN}]": {
		`2 {"a":"}'","r":{"$regularExpression":{"pattern":"[/}']\\/","options":""}},"s":"x\ny\n]","n":5,"c":"ab"}`,
		`7 {"a":{"$numberDouble":"NaN"}}`,
	},
}

func TestReaderLayouts(t *testing.T) {
	for text, want := range layouts {
		for _, in := range deliveries(text) {
			got, err := readAll(NewJSONReader(in))
			if diff := cmp.Diff(want, got); err != nil || diff != "" {
				t.Errorf("%q: %v\n%s", text, err, diff)
			}
		}
	}
}

func TestReaderErrors(t *testing.T) {
	for text, want := range map[string]string{
		"{}\n5":                      `line 2, column 1: expected a document, which starts with "{", found "5"`,
		"[{},\n [{}]]":               `line 2, column 2: expected a document, which starts with "{", found "["`,
		"[{} {}]":                    `line 1, column 5: expected "," or "]", found "{"`,
		"\uFEFF{}]":                  `line 1, column 3: expected a document, which starts with "{", found "]"`,
		"{} /* open":                 `line 1, column 4: expected a document, which starts with "{", found "/"`,
		"\n[{},\n{}":                 `line 3, column 3: expected "]" to close the array from line 2, found the end of the text`,
		"{}\n{\"a\":":                `line 2, column 6: expected a value, found the end of the text`,
		"{}\n{\"a\":1\n{}\n{}":       `line 3, column 1: expected "," or "}", found "{" (in the document that starts on line 2)`,
		"{}\n{\"a\":\"b\n{}":         `line 2, column 6: expected a closing " for the string that starts here`,
		"{\"é\":1} {\"a\":\"\xe9\"}": `line 1, column 15: expected UTF-8 text, found the byte 0xE9`,
		"{\"\xe9\":1}":               `line 1, column 3: expected UTF-8 text, found the byte 0xE9`,
		"\xff\xfe{\x00}\x00":         `line 1, column 1: expected UTF-8 text, found the byte 0xFF`,
		`{"a":{"b\u0000":1}}`:        `line 1, column 7: a field name cannot hold the NUL character`,
		`{"a":/* / /* }`:             `line 1, column 6: expected a closing */ for the comment that starts here`,
		`{"a":01}`:                   `line 1, column 6: expected a number without a leading zero; text needs quotes`,
		`{"a":1e999}`:                `line 1, column 6: expected a number that a double can hold, found string "1e999"`,
		`{"a":{"$numberInt":"x"}}`:   `line 1, column 6: $numberInt: expected a 32-bit integer, found string "x"`,
		`{"a":` + strings.Repeat("[", 1000) + strings.Repeat("]", 1000) + `}`: `line 1, column 1: objects and arrays nest more than 1000 deep, which is the limit`,
	} {
		for _, in := range deliveries(text) {
			r := NewJSONReader(in)
			_, err := readAll(r)
			if e, ok := errors.AsType[*syntax.Error](err); !ok || e.Error() != want {
				t.Errorf("%.40q\n got %v\nwant %s", text, err, want)
			}
			if _, again := r.Next(); !errors.Is(again, err) {
				t.Errorf("%.40q: after the error, got %v", text, again)
			}
		}
	}
}

func TestErrorPlaceFarIntoAFile(t *testing.T) {
	const n, message = 50_000, `expected a value, found "}"`
	for text, want := range map[string]*syntax.Error{
		strings.Repeat("{\"é\":1}\n", n) + "{} {\"a\":} {}\n": {Line: n + 1, Column: 9, Source: `{} {"a":} {}`, Message: message},
		"\n[" + strings.Repeat(`{"é":1},`, n) + `{"a":}]`:     {Line: 2, Column: 1 + 8*n + 6, Message: message},
	} {
		docs, err := readAll(NewJSONReader(strings.NewReader(text)))
		got, _ := errors.AsType[*syntax.Error](err)
		if diff := cmp.Diff(want, got); diff != "" || len(docs) < n {
			t.Errorf("after %d documents:\n%.500s", len(docs), diff)
		}
	}
}

func TestReadFailureIsNotTheEnd(t *testing.T) {
	for _, text := range []string{"{}\n", "{}\n{\"a\":"} {
		docs, err := readAll(NewJSONReader(io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrUnexpectedEOF))))
		if len(docs) != 1 || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%q: got %v and %v, want one document and the failure", text, docs, err)
		}
	}
}

func TestReaderMemoryIsBounded(t *testing.T) {
	const limit = 1 << 20
	many := strings.Repeat(`{"a":"0123456789"},`, 100_000)
	for _, c := range []struct {
		name, text, wantErr string
		mostMemory          int
	}{
		{"one long line", "[" + many + "]", "", 3 * readSize},
		{"an unclosed document", "{\"a\":[\n" + strings.ReplaceAll(many, ",", "\n"), "line 3, column 1", 3 * readSize},
		{"a long document", `{"a":[` + many[:len(many)/2] + "]}", "", 3 * limit},
		{"too long a document", "\n" + `{"a":[` + many + many + "]}", "line 2, column 1: the text of this document is longer than 1 MiB", 3 * limit},
	} {
		r := NewJSONReader(strings.NewReader(c.text)).(*jsonReader)
		r.window.limit = limit
		err := value.Stream(r.Next).Each(func(value.Document) error { return nil })
		if (err == nil) != (c.wantErr == "") || err != nil && !strings.HasPrefix(err.Error(), c.wantErr) {
			t.Errorf("%s: got the error %v, want %q", c.name, err, c.wantErr)
		}
		if size := cap(r.window.buffer); size > c.mostMemory {
			t.Errorf("%s: held %d bytes, want at most %d", c.name, size, c.mostMemory)
		}
	}
}

// FuzzReader checks that the scanner agrees with the parser behind it, and that the way
// in which a text arrives makes no difference.
func FuzzReader(f *testing.F) {
	for text := range layouts {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if fast, length, ok := new(scanner).document([]byte(text)); ok {
			slow, err := syntax.ParseDocument(text[:length])
			if err != nil || !slices.Equal(fast.AppendBSON(nil), slow.AppendBSON(nil)) {
				t.Fatalf("the scanner read %s, and the parser %s with the error %v", value.OfDocument(fast), value.OfDocument(slow), err)
			}
		}
		whole, wholeErr := readAll(NewJSONReader(strings.NewReader(text)))
		pieces, piecesErr := readAll(NewJSONReader(iotest.OneByteReader(strings.NewReader(text))))
		if len(whole) != len(pieces) || fmt.Sprint(wholeErr) != fmt.Sprint(piecesErr) {
			t.Fatalf("whole: %v, %v\nin pieces: %v, %v", whole, wholeErr, pieces, piecesErr)
		}
	})
}

const reading = `{"_id":123456,"sensor":"s-0042","site":"north","time":{"$date":"2024-03-08T09:30:00Z"},"value":21.375,"battery":87,"ok":true,"note":null}` + "\n"

func BenchmarkJSONReader(b *testing.B) {
	const documents = 10_000
	text := strings.Repeat(reading, documents)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if err := value.Stream(NewJSONReader(strings.NewReader(text)).Next).Each(func(value.Document) error { return nil }); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*documents), "ns/doc")
}

func TestAClaimedBSONLengthIsNotAllocated(t *testing.T) {
	r := NewBSONReader(strings.NewReader("\x00\x00\x00\x01abc")).(*bsonReader)
	if _, err := r.Next(); err == nil || err.Error() != "document 1: the file ends before the document does" || r.raw.Cap() > readSize {
		t.Errorf("got the error %v, and a buffer of %d bytes", err, r.raw.Cap())
	}
}

func TestTheValuesOfABSONDocumentAreLimited(t *testing.T) {
	framed := func(elements string) string {
		return string(binary.LittleEndian.AppendUint32(nil, uint32(len(elements)+5))) + elements + "\x00"
	}
	// The object counts as one, beside the nulls in it.
	doc := framed("\x03a\x00" + framed(strings.Repeat("\x0a\x00", mostValues)))
	if _, err := NewBSONReader(strings.NewReader(doc)).Next(); !errors.Is(err, errManyValues) || !IsBSON([]byte(doc)) {
		t.Errorf("got the error %v", err)
	}
	for _, length := range []string{"\x00\x00\x00\x00", "\xfb\xff\xff\xff", "\xff\xff\xff\x7f"} {
		for _, kind := range []string{"\x02", "\x03", "\x04", "\x05", "\x0c", "\x0f"} {
			doc := framed(kind + "a\x00" + length + strings.Repeat("x", shortDocument))
			if _, err := NewBSONReader(strings.NewReader(doc)).Next(); err == nil || errors.Is(err, errManyValues) {
				t.Errorf("type %q of length %q: got the error %v", kind, length, err)
			}
		}
	}
}
