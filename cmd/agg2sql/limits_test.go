package main

import (
	"compress/gzip"
	"io"
	"strings"
	"testing"
)

func TestSizes(t *testing.T) {
	const refused = -1
	for text, want := range map[string]int64{
		"70000": 70000, "70000B": 70000, "64KB": 65536, "512MB": 536870912, "512 mib": 536870912, "1.5G": 1610612736, "1TB": 1099511627776,
		"": refused, "MB": refused, "-1GB": refused, "1e9": refused, "2GBs": refused, "9999999TB": refused,
	} {
		if got, err := parseSize(text); (err != nil) != (want == refused) || err == nil && got != want {
			t.Errorf("%q: got %d (%v), want %d", text, got, err, want)
		}
	}
}

// endless repeats a text for ever.
type endless struct {
	text string
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.at:])
	e.at = (e.at + n) % len(e.text)
	return n, nil
}

func TestEndlessInputMeetsALimit(t *testing.T) {
	for _, c := range []struct{ start, repeated, want string }{
		{`{"a":"`, "x", "line 1, column 1: the text of this document is longer than 64 MiB, which is the limit"},
		{`{"a":[`, "0,", "line 1, column 1: this document has more than 2500000 values, which is the limit"},
		{`{"a":[`, "[{a:[]}],", "this document has more than 2500000 values"},
		{"a,b\n1,", "x", "line 2: the row is longer than 32 MiB, which is the limit"},
		{"a,b\n1,\"", strings.Repeat("x", 999) + "\n\",\"", "before it closes the row is longer than 32 MiB, which is the limit"},
		{"a,b\n" + strings.Repeat(",", 100_000) + "\n", "x", "line 2: the row has more than 100000 cells, which is the limit"},
	} {
		t.Run(c.want, func(t *testing.T) {
			t.Parallel()
			// The second gzip member comes again and again, and a reader joins them.
			in := io.MultiReader(strings.NewReader(gzipped(t, c.start)), &endless{text: gzipped(t, strings.Repeat(c.repeated, 4096))})
			expectFailure(t, in, c.want, "run", "[]", "--data", "-")
		})
	}
	expectFailure(t, &endless{text: strings.Repeat(" ", 4096)}, "the text is longer than 16 MiB, which is the limit", "run", "-")
}

func gzipped(t *testing.T, text string) string {
	t.Helper()
	var out strings.Builder
	packer := gzip.NewWriter(&out)
	if _, err := io.WriteString(packer, text); err != nil || packer.Close() != nil {
		t.Fatal("packing:", err)
	}
	return out.String()
}
