package main

import (
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/syntax"
)

func TestTheCaretIsUnderTheMistake(t *testing.T) {
	long := strings.Repeat("x", 36)
	for source, want := range map[string]string{
		"a\n\t東京!\x1b":                  "   東京!\uFFFD\n       ^\n",
		long + long + "!" + long + long: "  ..." + long + "!" + long[1:] + "...\n" + strings.Repeat(" ", 41) + "^\n",
	} {
		if got := excerpt(syntax.ErrorAt(source, strings.Index(source, "!"), "")); got != want {
			t.Errorf("%q: got\n%swant\n%s", source, got, want)
		}
	}
}
