package format

import (
	"io"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

const (
	// A table must be seen whole to be aligned, so a long result becomes several.
	tableRows  = 1000
	tableBytes = 4 << 20
	// Past these, documents are listed field by field.
	mostColumns     = 100
	narrowestColumn = 12
)

// tableWriter gives each top-level field a column. A cell that is too wide wraps, so
// that nothing is cut off.
type tableWriter struct {
	out   io.Writer
	width int
	rows  [][]cell
	bytes int
}

func newTableWriter(out io.Writer, options Options) Writer {
	return &tableWriter{out: out, width: options.Width}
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
	rendered, ok := renderColumns(w.rows, w.width)
	if !ok {
		rendered = renderRecords(w.rows, w.width)
	}
	w.rows, w.bytes = nil, 0
	_, err := io.WriteString(w.out, rendered+"\n")
	return err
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

// renderColumns reports false if the columns cannot be made to fit.
func renderColumns(rows [][]cell, width int) (string, bool) {
	columns := columnsOf(rows)
	widths := make([]int, len(columns))
	for i, col := range columns {
		widths[i] = col.width
	}
	widest := widestThatFits(widths, width)
	if len(columns) == 0 || widest < min(narrowestColumn, slices.Max(widths)) {
		return "", false
	}
	header, configs := make(table.Row, len(columns)), make([]table.ColumnConfig, len(columns))
	for i, col := range columns {
		header[i], configs[i].Number = wrap(col.name, widest), i+1
		if col.kinds.Meets(value.Numbers) && col.kinds.Within(value.Numbers|value.Nullish) {
			configs[i].Align, configs[i].AlignHeader = text.AlignRight, text.AlignRight
		}
	}
	grid := newGrid()
	grid.SetColumnConfigs(configs)
	grid.AppendHeader(header)
	for i := range rows {
		row := make(table.Row, len(columns))
		for j, col := range columns {
			row[j] = wrap(col.texts[i], widest)
		}
		grid.AppendRow(row)
	}
	return grid.Render(), true
}

// renderRecords gives each field a line, with a rule between documents.
func renderRecords(rows [][]cell, width int) string {
	widths := []int{len("{}"), 0}
	for _, c := range slices.Concat(rows...) {
		widths[0], widths[1] = max(widths[0], widthOf(c.name)), max(widths[1], widthOf(c.text))
	}
	const widestCharacter = 2
	widest := max(widestThatFits(widths, width), widestCharacter)
	grid := newGrid()
	for _, row := range rows {
		if len(row) == 0 {
			grid.AppendRow(table.Row{"{}", ""})
		}
		for _, c := range row {
			grid.AppendRow(table.Row{wrap(c.name, widest), wrap(c.text, widest)})
		}
		grid.AppendSeparator()
	}
	return grid.Render()
}

func newGrid() table.Writer {
	grid := table.NewWriter()
	grid.SetStyle(table.StyleLight)
	grid.Style().Format.Header = text.FormatDefault
	return grid
}

// widestThatFits returns the width to which the widest columns must be held for a line
// to fit the limit.
func widestThatFits(widths []int, limit int) (widest int) {
	const border, padding = 1, 2
	room := limit - border - (border+padding)*len(widths)
	for i, width := range slices.Sorted(slices.Values(widths)) {
		if share := room / (len(widths) - i); limit > 0 && width > share {
			return share
		}
		room, widest = room-width, width
	}
	return widest
}

func widthOf(s string) int { return text.StringWidthWithoutEscSequences(s) }

// wrap breaks lines between any two characters, and drops no spaces.
func wrap(s string, width int) string {
	if len(s) <= width {
		return s
	}
	var wrapped strings.Builder
	used := 0
	for _, r := range s {
		cells := text.RuneWidth(r)
		if used += cells; used > width {
			wrapped.WriteByte('\n')
			used = cells
		}
		wrapped.WriteRune(r)
	}
	return wrapped.String()
}
