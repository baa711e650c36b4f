package format

import (
	"bufio"
	"encoding/csv"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
)

// csvWriter holds its rows back until Close, because the last document may add a column.
type csvWriter struct {
	out          io.Writer
	keepFormulas bool
	columns      []csvOutputColumn
	places       map[string][]int // several where one document gives a header twice
	row          []string
	rows         int
	held         overflowBuffer
	encoder      *gob.Encoder
}

type csvOutputColumn struct {
	header   string
	lastRow  int // that had the field, from 1
	hasValue bool
}

func newCSVWriter(out io.Writer, options Options) Writer {
	w := &csvWriter{out: out, keepFormulas: options.KeepFormulas, places: map[string][]int{}}
	w.encoder = gob.NewEncoder(&w.held)
	return w
}

func (w *csvWriter) Write(doc value.Document) error {
	w.rows++
	clear(w.row)
	w.flatten("", doc)
	if err := w.encoder.Encode(w.row); err != nil {
		return fmt.Errorf("cannot hold the CSV rows in a temporary file: %w", err)
	}
	return nil
}

func (w *csvWriter) flatten(prefix string, doc value.Document) {
	for _, field := range doc {
		if field.Value.Kind() == value.Object && len(field.Value.Document()) > 0 {
			w.flatten(prefix+field.Name+".", field.Value.Document())
			continue
		}
		at := w.place(prefix + field.Name)
		w.columns[at].lastRow = w.rows
		if !field.Value.IsNullish() {
			w.row[at], w.columns[at].hasValue = w.spell(field.Value), true
		}
	}
}

// place returns a column of that header which the current row has not used.
func (w *csvWriter) place(header string) int {
	for _, at := range w.places[header] {
		if w.columns[at].lastRow != w.rows {
			return at
		}
	}
	w.places[header] = append(w.places[header], len(w.columns))
	w.columns, w.row = append(w.columns, csvOutputColumn{header: header}), append(w.row, "")
	return len(w.columns) - 1
}

func (w *csvWriter) spell(v value.Value) string {
	switch v.Kind() {
	case value.String:
		return w.asText(v.Text())
	case value.ObjectID:
		return v.ObjectID().Hex()
	case value.Decimal:
		return v.Decimal128().String()
	case value.Double, value.Date:
		return string(appendShown(nil, v))
	}
	return string(AppendRelaxed(nil, v))
}

// asText puts an apostrophe before text that a spreadsheet would run.
func (w *csvWriter) asText(s string) string {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s, unicode.IsSpace))
	if !w.keepFormulas && (strings.ContainsRune("=+-@＝＋－＠", first) || strings.IndexAny(s, "\t\r") == 0) {
		return "'" + s
	}
	return s
}

// printedColumns leaves out an empty column that others nest under: an object that is sometimes null.
func (w *csvWriter) printedColumns() (printed []int) {
	parents := map[string]bool{}
	for header := range w.places {
		for i := range len(header) {
			if header[i] == '.' {
				parents[header[:i]] = true
			}
		}
	}
	for at, col := range w.columns {
		if col.hasValue || !parents[col.header] {
			printed = append(printed, at)
		}
	}
	return printed
}

func (w *csvWriter) Close() (err error) {
	defer func() { err = errors.Join(err, w.held.Close()) }()
	printed := w.printedColumns()
	if len(printed) == 0 {
		return nil
	}
	held, err := w.held.reader()
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w.out)
	records, record := csv.NewWriter(out), make([]string, len(printed))
	write := func(cells []string) error {
		clear(record)
		for i, at := range printed {
			if at < len(cells) {
				record[i] = cells[at]
			}
		}
		if len(record) > 1 || record[0] != "" {
			return records.Write(record)
		}
		records.Flush()
		_, err := out.WriteString("\"\"\n") // readers skip a blank line
		return err
	}
	cells := make([]string, len(w.columns))
	for at, col := range w.columns {
		cells[at] = w.asText(col.header)
	}
	err = write(cells)
	for decoder := gob.NewDecoder(held); err == nil && w.rows > 0; w.rows-- {
		if err = decoder.Decode(&cells); err == nil {
			err = write(cells)
		}
	}
	if err != nil {
		return err
	}
	records.Flush()
	w.columns = nil
	return out.Flush()
}
