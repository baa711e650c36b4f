package format

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/go-cmp/cmp"
)

// convert writes the documents of a text in a format.
func convert(t *testing.T, text, name string, options Options) string {
	t.Helper()
	var out strings.Builder
	w, err := NewWriter(name, &out, options)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(value.Stream(NewJSONReader(strings.NewReader(text)).Next).Each(w.Write), w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestWriters(t *testing.T) {
	for _, c := range []struct{ name, two, none string }{
		{"jsonl", "{\"a\":1}\n{}\n", ""},
		{"json", "[\n{\"a\":1},\n{}\n]\n", "[]\n"},
		{"canonical", "{\"a\":{\"$numberInt\":\"1\"}}\n{}\n", ""},
		{"bson", "\x0c\x00\x00\x00\x10a\x00\x01\x00\x00\x00\x00" + "\x05\x00\x00\x00\x00", ""},
		{"table", "┌───┐\n│ a │\n├───┤\n│ 1 │\n│   │\n└───┘\n", ""},
	} {
		got := []string{convert(t, "{a: 1} {}", c.name, Options{}), convert(t, "", c.name, Options{})}
		if diff := cmp.Diff([]string{c.two, c.none}, got); diff != "" {
			t.Errorf("%s:\n%s", c.name, diff)
		}
	}
}

func TestUnknownFormat(t *testing.T) {
	_, err := NewWriter("xml", io.Discard, Options{})
	if err == nil || !strings.Contains(err.Error(), `"xml"`) || !strings.Contains(err.Error(), "json, jsonapi, jsonl") {
		t.Errorf("got %v, want an error that lists the formats", err)
	}
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

// A long result must fail in Write, which also shows that it is not held until Close.
func TestWritersReportFailure(t *testing.T) {
	for _, name := range WriterNames() {
		short, _ := NewWriter(name, closedPipe{}, Options{})
		if err := errors.Join(short.Write(value.Document{{Name: "id", Value: value.OfInt(1)}}), short.Close()); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s, one document: got %v", name, err)
		}
		if name == JSONAPI || name == "csv" {
			continue // these are held until Close by design
		}
		long, _ := NewWriter(name, closedPipe{}, Options{})
		if err := value.StreamOf(make([]value.Document, 100_000)).Each(long.Write); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%s, many documents: got %v", name, err)
		}
	}
}

func BenchmarkJSONWriter(b *testing.B) {
	doc, err := NewJSONReader(strings.NewReader(reading)).Next()
	if err != nil {
		b.Fatal(err)
	}
	w, _ := NewWriter("jsonl", io.Discard, Options{})
	for b.Loop() {
		if err := w.Write(doc); err != nil {
			b.Fatal(err)
		}
	}
}
