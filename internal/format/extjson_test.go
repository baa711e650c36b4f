package format

import (
	"bytes"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"
)

var documents = rapid.SliceOfN(arbitrary.Document(), 10, 10)

func checkAgainstDriver(t rapid.TB, doc value.Document) {
	t.Helper()
	// The driver reads the inner length of an empty binary of subtype 2 as four bytes of data.
	if bytes.Contains(AppendCanonical(nil, value.OfDocument(doc)), []byte(`{"base64":"","subType":"02"}`)) {
		return
	}
	for isCanonical, appendJSON := range map[bool]func([]byte, value.Value) []byte{false: AppendRelaxed, true: AppendCanonical} {
		want, err := bson.MarshalExtJSON(bson.Raw(doc.AppendBSON(nil)), isCanonical, false)
		if got := appendJSON(nil, value.OfDocument(doc)); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("\n got %s\nwant %s (%v)", got, want, err)
		}
	}
}

func TestJSONAgreesWithTheDriver(t *testing.T) {
	checkAgainstDriver(t, value.Document{{Name: "not\xffUTF-8", Value: value.OfString("\xe6\x97")}, {Name: "unsorted", Value: value.OfRegex("a", "xi")}})
	rapid.Check(t, func(t *rapid.T) {
		for _, doc := range documents.Draw(t, "docs") {
			checkAgainstDriver(t, doc)
		}
	})
}

// checkReadsBack reads a document's text with the reader, and with the parser alone.
func checkReadsBack(t rapid.TB, mode jsonMode, want value.Document) {
	t.Helper()
	text := string(mode.document(nil, want))
	for _, read := range []func() (value.Document, error){
		NewJSONReader(strings.NewReader(text)).Next,
		func() (value.Document, error) { return syntax.ParseDocument(text) },
	} {
		got, err := read()
		// Relaxed JSON does not tell a small long from an int, which counts in code's scope, where bytes are compared.
		equal := value.Equal(value.OfDocument(got), value.OfDocument(want)) ||
			strings.Contains(text, `,"$scope":`) && string(mode.document(nil, got)) == text
		if err != nil || !equal ||
			mode == canonical && !bytes.Equal(got.AppendBSON(nil), want.AppendBSON(nil)) {
			t.Fatalf("wrote %.2000s\n read %.2000s (%v)", text, mode.document(nil, got), err)
		}
	}
}

func TestJSONReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, doc := range documents.Draw(t, "docs") {
			checkReadsBack(t, canonical, doc)
			checkReadsBack(t, relaxed, doc)
		}
	})
}

func TestDeepestDocumentReadsBack(t *testing.T) {
	v := value.OfDate(1)
	for range value.MaxDepth {
		v = value.OfDocument(value.Document{{Name: "a", Value: v}})
	}
	checkReadsBack(t, canonical, v.Document())
}
