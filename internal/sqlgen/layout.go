package sqlgen

import "strings"

// newline stands for a line break of the layout until the end, so that indenting cannot
// touch one inside a literal or a name. No SQL text holds NUL.
const newline = "\x00"

const (
	indentation = "  "
	lineWidth   = 84
)

// deepest begins a line that is indented as far as any may be. Without such a limit,
// the spaces would grow with the square of the depth.
var deepest = newline + strings.Repeat(indentation, 24)

func indent(text string) string { return hanging(newline + text) }

func fits(text string) bool { return len(text) <= lineWidth && !strings.Contains(text, newline) }

// bracket puts text in brackets, on lines of its own if it is long.
func bracket(text string) string {
	if fits(text) {
		return "(" + text + ")"
	}
	return "(" + indent(text) + newline + ")"
}

// fill joins items with commas, as many to a line as fit.
func fill(items []string) string {
	var text strings.Builder
	used := 0
	for i, item := range items {
		switch {
		case i == 0:
		case used+len(item) > lineWidth || !fits(item):
			text.WriteString("," + newline)
			used = 0
		default:
			text.WriteString(", ")
		}
		text.WriteString(item)
		used += len(item) + len(", ")
	}
	return text.String()
}

// oneOrMany joins parts by spaces if they fit a line, and otherwise gives each its own.
func oneOrMany(parts ...string) string {
	if line := strings.Join(parts, " "); fits(line) {
		return line
	}
	return strings.Join(parts, newline)
}

// hanging indents every line but the first.
func hanging(text string) string {
	if strings.Contains(text, deepest) {
		return text
	}
	return strings.ReplaceAll(text, newline, newline+indentation)
}
