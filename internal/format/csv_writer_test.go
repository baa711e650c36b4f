package format

import (
	"os"
	"strings"
	"testing"
)

func TestCSVWriter(t *testing.T) {
	for docs, want := range map[string]string{
		``:                                   "",
		`{a: 1} {} {a: null}`:                "a\n1\n\"\"\n\"\"\n",
		`{} {a: "x"} {b: 2} {a: ""}`:         "a,b\n,\nx,\n,2\n,\n",
		`{a: null} {a: {b: 1, c: {}}}`:       "a.b,a.c\n,\n1,{}\n",
		`{a: 5} {a: {b: 1}}`:                 "a,a.b\n5,\n,1\n",
		`{"a.b": 1, a: {b: 2}}`:              "a.b,a.b\n1,2\n",
		`{a: "x\r\ny", b: [1, "z"]}`:         "a,b\n\"x\r\ny\",\"[1,\"\"z\"\"]\"\n",
		`{"=a": " @x", b: -1.5, c: "-1+1"}`:  "'=a,b,c\n' @x,-1.5,'-1+1\n",
		`{a: NumberDecimal("-1.50"), b: -2}`: "a,b\n-1.50,-2\n",
	} {
		if got := convert(t, docs, "csv", Options{}); got != want {
			t.Errorf("%s: got %q, want %q", docs, got, want)
		}
	}
}

func TestCSVWriterKeepsALateFieldOfALongResult(t *testing.T) {
	directory := t.TempDir()
	t.Setenv("TMPDIR", directory)
	const rows = 3000
	long := strings.Repeat("x", 3*overflowSize/rows)
	got := convert(t, strings.Repeat(`{a: "`+long+`"}`+"\n", rows)+`{late: 1}`, "csv", Options{})
	if want := "a,late\n" + strings.Repeat(long+",\n", rows) + ",1\n"; got != want {
		t.Errorf("got %d bytes that differ from the %d wanted", len(got), len(want))
	}
	if left, err := os.ReadDir(directory); err != nil || len(left) > 0 {
		t.Errorf("left %v, error %v", left, err)
	}
}
