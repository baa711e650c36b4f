package format

import (
	"bufio"
	"strings"

	"github.com/mattn/go-runewidth"
)

// grid draws a table a line at a time. Table libraries build the whole text first, and
// with its padding that can be a thousand times the size of the cells.
type grid struct {
	out        *bufio.Writer
	widths     []int
	alignRight []bool
}

// rule is the marks at the ends and crossings of a horizontal line.
type rule struct{ left, crossing, right string }

var (
	topRule    = rule{"┌", "┬", "┐"}
	innerRule  = rule{"├", "┼", "┤"}
	bottomRule = rule{"└", "┴", "┘"}
)

func (g *grid) narrow(widest int) {
	for i := range g.widths {
		g.widths[i] = min(g.widths[i], widest)
	}
}

func (g *grid) rule(r rule) {
	dashes := make([]string, len(g.widths))
	for i, width := range g.widths {
		dashes[i] = strings.Repeat("─", width+len("  "))
	}
	g.write(r.left, strings.Join(dashes, r.crossing), r.right, "\n")
}

// row takes as many lines as its tallest cell needs. It uses the texts up.
func (g *grid) row(texts ...string) {
	for more := true; more; {
		more = false
		for i, width := range g.widths {
			line, used := firstLine(texts[i], width)
			if padding := strings.Repeat(" ", width-used); g.alignRight[i] {
				g.write("│ ", padding, line, " ")
			} else {
				g.write("│ ", line, padding, " ")
			}
			texts[i] = texts[i][len(line):]
			more = more || texts[i] != ""
		}
		g.write("│\n")
	}
}

func (g *grid) write(parts ...string) {
	for _, part := range parts {
		_, _ = g.out.WriteString(part) // out keeps its error for Flush
	}
}

// firstLine returns as much of s as fits. It breaks between any two characters, and drops no spaces.
func firstLine(s string, width int) (line string, used int) {
	for i, r := range s {
		cells := runewidth.RuneWidth(r)
		if used+cells > width {
			return s[:i], used
		}
		used += cells
	}
	return s, used
}

func widthOf(s string) (width int) {
	for _, r := range s {
		width += runewidth.RuneWidth(r)
	}
	return width
}
