package format

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/go-cmp/cmp"
)

func TestTables(t *testing.T) {
	for _, c := range []struct {
		name, text string
		width      int
		want       string
	}{
		{"null, missing and wide characters", `{city: "東京", price: 507.5} {city: "Oslo", price: null, Ok: true} {city: "null"}`, 80, `
┌────────┬───────┬──────┐
│ city   │ price │ Ok   │
├────────┼───────┼──────┤
│ 東京   │ 507.5 │      │
│ Oslo   │  null │ true │
│ "null" │       │      │
└────────┴───────┴──────┘
`},
		{"the widest column wraps", `{n: 1, text: "abcdefghijklmnopqrstuvwxyz"} {n: 2, text: "a日本語日本語"}`, 20, `
┌───┬──────────────┐
│ n │ text         │
├───┼──────────────┤
│ 1 │ abcdefghijkl │
│   │ mnopqrstuvwx │
│   │ yz           │
│ 2 │ a日本語日本  │
│   │ 語           │
└───┴──────────────┘
`},
		{"too many columns become records", `{first: 1, second: 2, third: 3} {} {first: "abcdefghij"}`, 20, `
┌────────┬─────────┐
│ first  │ 1       │
│ second │ 2       │
│ third  │ 3       │
├────────┼─────────┤
│ {}     │         │
├────────┼─────────┤
│ first  │ abcdefg │
│        │ hij     │
└────────┴─────────┘
`},
		{"repeated and odd names", `{a: 1, a: 2, "\t": 3}`, 0, `
┌───┬───┬──────┐
│ a │ a │ "\t" │
├───┼───┼──────┤
│ 1 │ 2 │    3 │
└───┴───┴──────┘
`},
	} {
		if diff := cmp.Diff(c.want[1:], convert(t, c.text, "table", Options{Width: c.width})); diff != "" {
			t.Errorf("%s:\n%s", c.name, diff)
		}
	}
}

func TestLongResultIsSeveralTables(t *testing.T) {
	got := convert(t, strings.Repeat(`{name: "row"}`, 2*tableRows+1), "table", Options{})
	if headers, rows := strings.Count(got, "name"), strings.Count(got, "row"); headers != 3 || rows != 2*tableRows+1 {
		t.Errorf("got %d headers and %d rows", headers, rows)
	}
}

func TestManyDistinctFieldsAreListed(t *testing.T) {
	var text strings.Builder
	for i := range tableRows {
		fmt.Fprintf(&text, "{f%03d: 1}", i)
	}
	if got := convert(t, text.String(), "table", Options{}); strings.Count(got, " │ 1 │\n") != tableRows {
		t.Errorf("got %.200s", got)
	}
}

func TestCells(t *testing.T) {
	for text, want := range map[string]string{
		`"a b"`: `a b`, `""`: `""`, `" a"`: `" a"`, `"12"`: `"12"`, `"true"`: `"true"`, `'"a"'`: `"\"a\""`,
		`"a\n\x1b[2J\x9b\u202e"`: `"a\n\x1b[2J\u009b\u202e"`,
		`RegExp("\x1b\\d", "i")`: `/\x1b\d/i`,
		`BSONSymbol("\x9b")`:     `{"$symbol":"\u009b"}`,
		`1234567.0`:              `1234567`, `1e21`: `1E+21`, `NaN`: `NaN`, `NumberDecimal("1.50")`: `1.50`,
		`ISODate("2021-03-08T09:00:00.250Z")`:          `2021-03-08T09:00:00.25Z`,
		`ObjectId("620ad555394d47411658b5ef")`:         `620ad555394d47411658b5ef`,
		`UUID("00010203-0405-0607-0809-0a0b0c0d0e0f")`: `00010203-0405-0607-0809-0a0b0c0d0e0f`,
		`{a: [1, "b", null, {}], "\r": undefined}`:     `{a: [1, "b", null, {}], "\r": undefined}`,
	} {
		v, err := syntax.Parse(text)
		if got := showCell(v); err != nil || got != want {
			t.Errorf("%s: got %s (%v), want %s", text, got, err, want)
		}
	}
}

// longestWrite counts bytes, and notes the most that came at once.
type longestWrite struct{ total, longest int }

func (w *longestWrite) Write(p []byte) (int, error) {
	w.total, w.longest = w.total+len(p), max(w.longest, len(p))
	return len(p), nil
}

func TestOneLongValueDoesNotPadEveryRow(t *testing.T) {
	var out longestWrite
	w := newTableWriter(&out, Options{})
	text := strings.Repeat(`{a: 1}`, 499) + `{a: "` + strings.Repeat("x", 500_000) + `"}`
	if err := errors.Join(value.Stream(NewJSONReader(strings.NewReader(text)).Next).Each(w.Write), w.Close()); err != nil {
		t.Fatal(err)
	}
	// A header, 499 rows and 500 lines of the value are 1,000 wide, between three rules.
	want := 1000*(len("│  │\n")+1000) + 3*(len("┌──┐\n")+1000*len("─"))
	if out.total != want || out.longest > 64<<10 {
		t.Errorf("got %d bytes, %d of them at once; want %d, a little at a time", out.total, out.longest, want)
	}
}
