// Package sheet reads CSV and TSV into documents, with one type for each column.
// The rules are in docs/csv.md.
package sheet

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Options override what is otherwise detected.
type Options struct {
	Delimiter  rune              // 0: detect among , ; tab |
	DateOrder  string            // "", "dmy" or "mdy"
	Decimal    rune              // 0: detect; '.' or ','
	Types      map[string]string // column to text, int, long, double, number, bool or date
	HeaderLine int               // 0: detect
	Note       func(string)      // told what was skipped or decided; may be nil
}

// Check refuses options that no file could suit.
func (o Options) Check() error {
	switch {
	case !utf8.ValidRune(o.Delimiter) || strings.ContainsRune("\"\r\n", o.Delimiter):
		return fmt.Errorf("%q cannot be the delimiter", o.Delimiter)
	case o.DateOrder != "" && o.DateOrder != "dmy" && o.DateOrder != "mdy":
		return fmt.Errorf("--date-order is dmy or mdy, found %q", o.DateOrder)
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf(`--decimal is "." or ",", found %q`, string(o.Decimal))
	case o.HeaderLine < 0:
		return fmt.Errorf("--header-line counts from 1, found %d", o.HeaderLine)
	}
	types := []string{"text", "int", "long", "double", "number", "bool", "date"}
	for _, name := range slices.Sorted(maps.Keys(o.Types)) {
		if !slices.Contains(types, o.Types[name]) {
			return fmt.Errorf("--type %s=%s: the types are %s", name, o.Types[name], strings.Join(types, ", "))
		}
	}
	return nil
}

// Reader yields a document for each row.
type Reader struct {
	rows    *rows
	columns []column
	fields  []*field
	values  []value.Value
	doc     value.Document
}

// NewReader reads UTF-8 text. It calls open for each pass:
// types are decided over the whole file before the first document, in constant memory.
func NewReader(open func() (io.Reader, error), options Options) (*Reader, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	if options.Note == nil {
		options.Note = func(string) {}
	}
	in, err := open()
	if err != nil {
		return nil, err
	}
	found, err := detectLayout(in, options)
	if err != nil {
		return nil, err
	}
	options.Delimiter = found.delimiter
	for _, line := range found.titles {
		options.Note(fmt.Sprintf("line %d: skipped as a title above the header on line %d; --header-line overrides this",
			line, found.headerLine))
	}
	r := &Reader{}
	if err := r.start(open, found); err != nil {
		return nil, err
	}
	if err := r.survey(options); err != nil {
		return nil, err
	}
	if err := r.start(open, found); err != nil {
		return nil, err
	}
	return r, nil
}

// start begins a pass, and leaves it on the header if the file has one.
func (r *Reader) start(open func() (io.Reader, error), found layout) error {
	in, err := open()
	if err != nil {
		return err
	}
	r.rows = newRows(in, found.delimiter)
	if err = r.rows.skipTo(found.headerLine); err == nil {
		err = r.rows.next()
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

func (r *Reader) readHeader(options Options) (err error) {
	if len(r.rows.cells) == 0 && options.HeaderLine > 0 {
		return fmt.Errorf("--header-line %d: there is no header on or after that line", options.HeaderLine)
	}
	var names []string
	r.columns = make([]column, 0, len(r.rows.cells))
	for i, cell := range r.rows.cells {
		c := column{name: trim(cell)}
		if c.name == "" {
			c.name, c.unnamed = fmt.Sprintf("column%d", i+1), true
		}
		c.asked = options.Types[c.name]
		r.columns, names = append(r.columns, c), append(names, c.name)
	}
	for _, name := range slices.Sorted(maps.Keys(options.Types)) {
		if !slices.Contains(names, name) {
			return fmt.Errorf("--type: there is no column %q among %q", name, names)
		}
	}
	if options.HeaderLine == 0 && slices.ContainsFunc(names, looksLikeData) {
		options.Note(fmt.Sprintf("line %d: taken as the header, though it holds numbers or dates", r.Line()))
	}
	r.values = make([]value.Value, len(r.columns))
	if r.fields, err = nest(r.columns); err != nil {
		return fmt.Errorf("line %d: %w", r.Line(), err)
	}
	return nil
}

func looksLikeData(s string) bool {
	_, isNumber := parseNumber(s, '.')
	_, isDate := parseDate(s, true)
	return isNumber || isDate
}

// survey reads the whole file to decide the types.
func (r *Reader) survey(options Options) error {
	if err := r.readHeader(options); err != nil {
		return err
	}
	for {
		if err := r.nextRow(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		for i, cell := range r.rows.cells {
			r.columns[i].observe(cell, r.rows.line)
		}
	}
	for i := range r.columns {
		if c := &r.columns[i]; c.unnamed && c.first.line+c.gap.line != 0 {
			options.Note(fmt.Sprintf("column %d has no header, and is named %q", i+1, c.name))
		}
	}
	return decide(r.columns, options)
}

func (r *Reader) nextRow() error {
	if err := r.rows.next(); err != nil {
		return err
	}
	if len(r.rows.cells) > len(r.columns) {
		return fmt.Errorf("line %d: the row has %d cells, and the header names %d; "+
			"quote cells that hold %q, or give --delimiter or --header-line",
			r.Line(), len(r.rows.cells), len(r.columns), r.rows.delimiter)
	}
	return nil
}

// Next returns the next document, which is lent as by a value.Stream, or io.EOF.
func (r *Reader) Next() (value.Document, error) {
	if err := r.nextRow(); err != nil {
		return nil, err
	}
	clear(r.values)
	for i, cell := range r.rows.cells {
		c := &r.columns[i]
		var ok bool
		if r.values[i], ok = c.convert(cell); !ok {
			return nil, errors.New(c.about(witness{r.Line(), cell}, "does not fit the type "+c.kind.String()))
		}
	}
	r.doc = assemble(r.doc[:0], r.fields, r.values)
	return r.doc, nil
}

// Line returns the line on which the latest row starts.
func (r *Reader) Line() int { return r.rows.line }
