package format

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Writer writes documents in one format.
type Writer interface {
	// Write does not keep the document.
	Write(value.Document) error
	// Close ends the format and flushes. It leaves the underlying writer open.
	Close() error
}

// Options adjust the formats to which they apply.
type Options struct {
	Width int // the terminal cells that a line of a table may take, or 0 for any number

	KeepFormulas bool // leaves CSV text as it is, though a spreadsheet would run it

	Type          string   // of JSON:API resources
	Relationships []string // the fields of theirs that are not attributes
}

var writers = map[string]func(io.Writer, Options) Writer{
	"jsonl":     encoding{document: relaxed.document, terminator: "\n"}.writer,
	"canonical": encoding{document: canonical.document, terminator: "\n"}.writer,
	"json":      encoding{document: relaxed.document, opening: "[\n", separator: ",\n", closing: "\n]\n", empty: "[]\n"}.writer,
	"bson":      encoding{document: func(out []byte, doc value.Document) []byte { return doc.AppendBSON(out) }}.writer,
	"csv":       newCSVWriter,
	"table":     newTableWriter,
	JSONAPI:     newJSONAPIWriter,
}

// WriterNames returns the names that [NewWriter] knows, sorted.
func WriterNames() []string { return slices.Sorted(maps.Keys(writers)) }

// NewWriter returns a writer for the named format. An unknown name is its only error.
func NewWriter(name string, out io.Writer, options Options) (Writer, error) {
	create, ok := writers[name]
	if !ok {
		return nil, fmt.Errorf("unknown format %q; the formats are %s", name, strings.Join(WriterNames(), ", "))
	}
	return create(out, options), nil
}

// encoding is a format in which each document is spelled without regard to the others.
type encoding struct {
	document                    func(out []byte, doc value.Document) []byte
	terminator                  string // after each document
	opening, separator, closing string // before, between and after the documents
	empty                       string // the whole output when there are none
}

func (e encoding) writer(out io.Writer, _ Options) Writer {
	const bufferSize = 64 << 10
	return &encodingWriter{encoding: e, out: bufio.NewWriterSize(out, bufferSize), before: e.opening, last: e.empty}
}

type encodingWriter struct {
	encoding
	out     *bufio.Writer
	before  string // the next document
	last    string // what Close writes
	scratch []byte
}

func (w *encodingWriter) Write(doc value.Document) error {
	w.scratch = append(w.document(append(w.scratch[:0], w.before...), doc), w.terminator...)
	w.before, w.last = w.separator, w.closing
	_, err := w.out.Write(w.scratch)
	return err
}

func (w *encodingWriter) Close() error {
	if _, err := w.out.WriteString(w.last); err != nil {
		return err
	}
	w.last = ""
	return w.out.Flush()
}
