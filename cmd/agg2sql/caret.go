package main

import (
	"strings"
	"unicode"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/jedib0t/go-pretty/v6/text"
)

// excerpt shows the line of a syntax error, cut to the part round it, with a caret under the place.
func excerpt(e *syntax.Error) string {
	const reach = 36
	// The line may be many megabytes long.
	var line []rune
	skipped, column := max(e.Column-1-reach-1, 0), 0
	for _, r := range e.Source {
		if column++; column > e.Column+reach {
			break
		}
		if column > skipped {
			line = append(line, harmless(r))
		}
	}
	at := e.Column - 1 - skipped
	if len(line) == 0 || at < 0 || at > len(line) {
		return ""
	}
	before, after := string(line[:at]), string(line[at:])
	if at > reach {
		before = "..." + string(line[at-reach:at])
	}
	if len(line)-at > reach {
		after = string(line[at:at+reach]) + "..."
	}
	return "  " + before + after + "\n  " + strings.Repeat(" ", text.StringWidthWithoutEscSequences(before)) + "^\n"
}

// harmless replaces a character that would move the cursor or command the terminal.
func harmless(r rune) rune {
	switch {
	case unicode.IsGraphic(r):
		return r
	case unicode.IsSpace(r):
		return ' '
	}
	return unicode.ReplacementChar
}
