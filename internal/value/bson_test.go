package value_test

import (
	"bytes"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"
)

// checkSame compares type and bytes with what the driver encodes for want.
func checkSame(t *testing.T, got value.Value, want any) {
	t.Helper()
	if !bytes.Equal(value.Document{{Name: "v", Value: got}}.AppendBSON(nil), must(bson.Marshal(object("v", want)))) {
		t.Errorf("got %s, want %v", got.Describe(), want)
	}
}

func TestEncodingAgreesWithTheDriver(t *testing.T) {
	for _, group := range ascending {
		for _, x := range group {
			checkSame(t, of(x), x)
		}
	}
	id := bson.ObjectID{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
	checkSame(t, value.OfObjectID(id), id)
	checkSame(t, value.OfTimestamp(1, 2), bson.Timestamp{T: 1, I: 2})
	checkSame(t, value.OfBinary(2, []byte("old")), bson.Binary{Subtype: 2, Data: []byte("old")})
	checkSame(t, value.OfArray([]value.Value{{}}), bson.A{nil})
}

func TestBSONRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		doc := arbitrary.Document().Draw(t, "doc")
		raw := doc.AppendBSON(nil)
		if err := bson.Raw(raw).Validate(); err != nil {
			t.Fatal(err)
		}
		input := bytes.Clone(raw)
		decoded, err := value.DecodeDocument(nil, input)
		clear(input) // the result must not share it
		if err != nil || !bytes.Equal(decoded.AppendBSON(nil), raw) || !value.Equal(value.OfDocument(decoded), value.OfDocument(doc)) {
			t.Fatalf("came back as %s, with the error %v", value.OfDocument(decoded), err)
		}
		for length := range len(raw) {
			if _, err := value.DecodeDocument(nil, raw[:length]); err == nil {
				t.Fatalf("the first %d of %d bytes were accepted", length, len(raw))
			}
		}
	})
}

// framed puts a document's length and terminator round a few bytes of elements.
func framed(elements string) string {
	return string([]byte{byte(len(elements) + 5), 0, 0, 0}) + elements + "\x00"
}

var malformed = map[string]string{
	"a length too short":          "\x04\x00\x00\x00",
	"a negative length":           "\xff\xff\xff\xff\x00",
	"no terminator":               "\x05\x00\x00\x00\x01",
	"bytes after the end":         framed("") + "\x00",
	"an early terminator":         framed("\x00\x0aa\x00"),
	"an unknown type":             framed("\x20a\x00"),
	"an endless name":             framed("\x0aab"),
	"a short number":              framed("\x12a\x00\x01\x00\x00\x00"),
	"a boolean of 2":              framed("\x08a\x00\x02"),
	"a string of length 0":        framed("\x02a\x00\x00\x00\x00\x00"),
	"a string past the end":       framed("\x02a\x00\xff\xff\xff\x7fb\x00"),
	"an endless string":           framed("\x02a\x00\x02\x00\x00\x00bc"),
	"an object past its parent":   framed("\x03a\x00\x06\x00\x00\x00\x00"),
	"a fault inside an array":     framed("\x04a\x00" + framed("\x080\x00\x02")),
	"binary of negative length":   framed("\x05a\x00\xff\xff\xff\xff\x00"),
	"old binary of two lengths":   framed("\x05a\x00\x05\x00\x00\x00\x02\x02\x00\x00\x00b"),
	"a regex without options":     framed("\x0ba\x00b\x00"),
	"a scope of the wrong length": framed("\x0fa\x00\x0f\x00\x00\x00\x01\x00\x00\x00\x00" + framed("")),
}

func TestMalformedBSON(t *testing.T) {
	for name, raw := range malformed {
		if doc, err := value.DecodeDocument(nil, []byte(raw)); err == nil {
			t.Errorf("%s: accepted as %s", name, value.OfDocument(doc))
		}
	}
}

func TestBSONDepthLimit(t *testing.T) {
	for depth, wantCode := range map[int]int{value.MaxDepth: 0, value.MaxDepth + 1: fault.Overflow} {
		v := value.OfArray(nil)
		for range depth - 2 {
			v = value.OfArray([]value.Value{v})
		}
		_, err := value.DecodeDocument(nil, value.Document{{Name: "a", Value: v}}.AppendBSON(nil))
		if fault.Code(err) != wantCode || (err == nil) != (wantCode == 0) {
			t.Errorf("depth %d: got %v, want code %d", depth, err, wantCode)
		}
	}
}

// FuzzDecodeDocument checks that whatever is accepted can be encoded, compared and described.
func FuzzDecodeDocument(f *testing.F) {
	for _, raw := range malformed {
		f.Add([]byte(raw))
	}
	for _, group := range ascending {
		f.Add(must(bson.Marshal(object("v", group[0]))))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		doc, err := value.DecodeDocument(nil, raw)
		if err != nil {
			return
		}
		again, err := value.DecodeDocument(nil, doc.AppendBSON(nil))
		if err != nil {
			t.Fatal(err)
		}
		checkOrder(t, value.OfDocument(doc), value.OfDocument(again), 0)
		if a, b := value.OfDocument(doc).Describe(), value.OfDocument(again).Describe(); a != b {
			t.Fatalf("%s came back as %s", a, b)
		}
	})
}
