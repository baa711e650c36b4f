package format

import (
	"bufio"
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	// A table must be seen whole to be aligned, so a long result becomes several.
	tableRows  = 1000
	tableBytes = 4 << 20
	// Past these, documents are listed field by field.
	mostColumns     = 100
	narrowestColumn = 12
	// widestColumn keeps one long value from padding every row to its length.
	widestColumn = 1000
)

// tableWriter gives each top-level field a column. A cell that is too wide wraps, so
// that nothing is cut off.
type tableWriter struct {
	out   *bufio.Writer
	width int
	rows  [][]cell
	bytes int
}

func newTableWriter(out io.Writer, options Options) Writer {
	return &tableWriter{out: bufio.NewWriter(out), width: options.Width}
}

type cell struct {
	name, text string
	kind       value.Kind
}

func (w *tableWriter) Write(doc value.Document) error {
	row := make([]cell, len(doc))
	for i, field := range doc {
		row[i] = cell{showName(field.Name), showCell(field.Value), field.Value.Kind()}
		w.bytes += len(row[i].name) + len(row[i].text)
	}
	if w.rows = append(w.rows, row); len(w.rows) < tableRows && w.bytes < tableBytes {
		return nil
	}
	return w.flush()
}

func (w *tableWriter) Close() error { return w.flush() }

func (w *tableWriter) flush() error {
	if len(w.rows) == 0 {
		return nil
	}
	if !drawColumns(w.out, w.rows, w.width) {
		drawRecords(w.out, w.rows, w.width)
	}
	w.rows, w.bytes = nil, 0
	return w.out.Flush()
}

type column struct {
	name  string
	texts []string // by row, and empty where the field is missing
	kinds value.Kinds
	width int
}

// columnsOf returns the columns in the order in which they first appear, or none if
// there are too many. A name that a document repeats gets a column each time.
func columnsOf(rows [][]cell) (columns []*column) {
	for i, row := range rows {
		for _, c := range row {
			at := slices.IndexFunc(columns, func(col *column) bool { return col.name == c.name && col.texts[i] == "" })
			if at < 0 {
				if at = len(columns); at == mostColumns {
					return nil
				}
				columns = append(columns, &column{name: c.name, texts: make([]string, len(rows)), width: widthOf(c.name)})
			}
			col := columns[at]
			col.texts[i], col.kinds, col.width = c.text, col.kinds|value.SetOf(c.kind), max(col.width, widthOf(c.text))
		}
	}
	return columns
}

// drawColumns reports false, and draws nothing, if the columns cannot be made to fit.
func drawColumns(out *bufio.Writer, rows [][]cell, width int) bool {
	columns := columnsOf(rows)
	g := grid{out: out, widths: make([]int, len(columns)), alignRight: make([]bool, len(columns))}
	texts := make([]string, len(columns))
	for i, col := range columns {
		texts[i], g.widths[i] = col.name, col.width
		g.alignRight[i] = col.kinds.Meets(value.Numbers) && col.kinds.Within(value.Numbers|value.Nullish)
	}
	widest := widestThatFits(g.widths, width)
	if len(columns) == 0 || widest < min(narrowestColumn, slices.Max(g.widths)) {
		return false
	}
	g.narrow(widest)
	g.rule(topRule)
	g.row(texts...)
	g.rule(innerRule)
	for i := range rows {
		for j, col := range columns {
			texts[j] = col.texts[i]
		}
		g.row(texts...)
	}
	g.rule(bottomRule)
	return true
}

// drawRecords gives each field a line, with a rule between documents.
func drawRecords(out *bufio.Writer, rows [][]cell, width int) {
	g := grid{out: out, widths: make([]int, 2), alignRight: make([]bool, 2)}
	for i := range rows {
		if len(rows[i]) == 0 {
			rows[i] = []cell{{name: "{}"}}
		}
		for _, c := range rows[i] {
			g.widths[0], g.widths[1] = max(g.widths[0], widthOf(c.name)), max(g.widths[1], widthOf(c.text))
		}
	}
	const widestCharacter = 2
	g.narrow(max(widestThatFits(g.widths, width), widestCharacter))
	above := topRule
	for _, row := range rows {
		g.rule(above)
		for _, c := range row {
			g.row(c.name, c.text)
		}
		above = innerRule
	}
	g.rule(bottomRule)
}

// widestThatFits returns the width to which the widest columns must be held for a line
// to fit the limit.
func widestThatFits(widths []int, limit int) (widest int) {
	const border, padding = 1, 2
	room := limit - border - (border+padding)*len(widths)
	for i, width := range slices.Sorted(slices.Values(widths)) {
		if share := room / (len(widths) - i); limit > 0 && width > share {
			return min(share, widestColumn)
		}
		room, widest = room-width, width
	}
	return min(widest, widestColumn)
}
