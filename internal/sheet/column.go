package sheet

import (
	"fmt"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// witness is a cell to show in a message. The zero witness is none.
type witness struct {
	line int
	text string
}

func (w *witness) keepFirst(line int, text string) {
	if w.line == 0 {
		const longest = 256 // more than a message shows
		*w = witness{line, strings.Clone(text[:min(len(text), longest)])}
	}
}

// reading is one way to understand a column, which holds until a cell breaks it.
type reading struct {
	broken witness
	traits traits
}

func (r *reading) holds() bool { return r.broken.line == 0 }

// column gathers evidence in the first pass, and converts cells in the second.
type column struct {
	name    string
	unnamed bool
	asked   string // the type given by the user

	point, comma, dmy, mdy, boolean reading

	// Each is the first cell of its sort.
	first      witness // with a value
	gap        witness // such as N/A
	twoNumbers witness // whose value depends on the decimal mark
	twoDates   witness // or on the order of day and month
	shortYear  witness
	truncated  witness // finer than a millisecond
	pastDouble witness
	lookalike  witness // a number in a column that has turned out to be text

	// These are settled between the passes.
	kind     value.Kind
	mark     byte
	dayFirst bool
}

func isGap(s string) bool {
	return s == "NA" || s == "#N/A" || len(s) == 3 && strings.EqualFold(s, "N/A")
}

func parseBool(s string, asked bool) (b, ok bool) {
	if strings.EqualFold(s, "true") || asked && (s == "1" || strings.EqualFold(s, "yes")) {
		return true, true
	}
	return false, strings.EqualFold(s, "false") || asked && (s == "0" || strings.EqualFold(s, "no"))
}

func (c *column) observe(s string, line int) {
	if s = trim(s); s == "" {
		return
	}
	if isGap(s) {
		c.gap.keepFirst(line, s)
		return
	}
	c.first.keepFirst(line, s)
	if c.asked == "text" {
		return
	}
	if c.point.holds() || c.comma.holds() {
		c.observeNumber(s, line)
	} else if c.lookalike.line == 0 && line-c.first.line < sampleRows {
		if n, ok := parseNumber(strings.Replace(s, ",", ".", 1), '.'); ok && n.traits&verbatim == 0 {
			c.lookalike.keepFirst(line, s)
		}
	}
	if c.dmy.holds() || c.mdy.holds() {
		c.observeDate(s, line)
	}
	if c.boolean.holds() {
		if _, ok := parseBool(s, c.asked == "bool"); !ok {
			c.boolean.broken.keepFirst(line, s)
		}
	}
}

func (c *column) observeNumber(s string, line int) {
	n, ok := parseNumber(s, '.')
	c.record(&c.point, n, ok, witness{line, s})
	if !ok || n.traits&(marked|grouped) != 0 {
		c.twoNumbers.keepFirst(line, s)
		if !c.comma.holds() {
			return
		}
		n, ok = parseNumber(s, ',')
	}
	c.record(&c.comma, n, ok, witness{line, s})
}

func (c *column) record(r *reading, n number, ok bool, cell witness) {
	if !ok || n.traits&verbatim != 0 && c.asked == "" {
		r.broken.keepFirst(cell.line, cell.text)
		return
	}
	r.traits |= n.traits
	if n.traits&pastDouble != 0 {
		c.pastDouble.keepFirst(cell.line, cell.text)
	}
}

func (c *column) observeDate(s string, line int) {
	d, dmy := parseDate(s, true)
	other, mdy := d, dmy
	if countDigits(s) != 4 {
		other, mdy = parseDate(s, false)
	}
	if !dmy {
		c.dmy.broken.keepFirst(line, s)
	}
	if !mdy {
		c.mdy.broken.keepFirst(line, s)
	}
	if d.millis != other.millis {
		c.twoDates.keepFirst(line, s)
	}
	if d.shortYear {
		c.shortYear.keepFirst(line, s)
	}
	if d.truncated {
		c.truncated.keepFirst(line, s)
	}
}

func (c *column) about(w witness, problem string) string {
	return fmt.Sprintf("line %d: column %q: %.60q %s", w.line, c.name, w.text, problem)
}

// convert returns Missing for an empty cell, and false for one that does not fit the column's kind.
func (c *column) convert(cell string) (value.Value, bool) {
	s := trim(cell)
	switch {
	case s == "" || c.kind != value.String && isGap(s):
		return value.Value{}, true
	case c.kind == value.String:
		return value.OfString(cell), true
	case c.kind == value.Bool:
		b, ok := parseBool(s, true)
		return value.OfBool(b), ok
	case c.kind == value.Date:
		d, ok := parseDate(s, c.dayFirst)
		return value.OfDate(d.millis), ok
	}
	n, ok := parseNumber(s, c.mark)
	switch c.kind {
	case value.Double:
		return value.OfDouble(n.real), ok
	case value.Long:
		return value.OfLong(n.whole), ok && n.traits&fractional == 0
	default:
		return value.OfInt(int32(n.whole)), ok && n.traits&(fractional|wide) == 0
	}
}
