// Package format reads and writes streams of documents in the formats of files.
package format

import (
	"errors"
	"fmt"
	"io"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	// maxDocumentText has room for a 16 MiB document in canonical Extended JSON, unless it is nearly all escapes.
	maxDocumentText = 64 << 20
	// mostValues has room for 16 MiB of ints in arrays. A value takes far more memory than its text.
	mostValues = 2_500_000
	// shortDocument is a length of text that cannot pass either limit.
	shortDocument = 1 << 20
)

var errManyValues = fmt.Errorf("this document has more than %d values, which is the limit", mostValues)

// Reader gives the documents of a file, holding one at a time.
type Reader interface {
	// Next is a [value.Stream]. A mistake in the text is a [*syntax.Error], and after
	// any error Next returns the same again.
	Next() (value.Document, error)
	// Line returns the line, from 1, on which the document last returned starts.
	Line() int
}

// NewJSONReader reads UTF-8 text that holds documents one after another or in arrays.
// Each may be in JSON, any form of Extended JSON, or mongosh syntax.
func NewJSONReader(in io.Reader) Reader {
	return &jsonReader{window: window{in: in, line: 1, limit: maxDocumentText}}
}

type jsonReader struct {
	window       window
	scanner      scanner
	documentLine int
	arrayLine    int  // where the array of documents opened, or 0 outside one
	afterItem    bool // a document or array has ended, and no comma has followed
	err          error
}

func (r *jsonReader) Line() int { return r.documentLine }

func (r *jsonReader) Next() (doc value.Document, err error) {
	if r.err != nil {
		return nil, r.err
	}
	if err = r.seekDocument(); err == nil {
		doc, err = r.document()
	}
	// A failed read cuts the text short, and is the cause of whatever that led to.
	if err != nil && r.window.failure != nil {
		err = r.window.failure
	}
	r.err = err
	return doc, err
}

// seekDocument consumes all that comes before a document's opening brace.
func (r *jsonReader) seekDocument() error {
	for w := &r.window; ; w.consume(1) {
		w.skipBlanks()
		switch c, inArray := w.peek(0), r.arrayLine != 0; {
		case c == '{' && (!inArray || !r.afterItem):
			return nil
		case c == ',' && r.afterItem:
			r.afterItem = false
		case c == '[' && !inArray:
			r.arrayLine, r.afterItem = w.line, false
		case c == ']' && inArray:
			r.arrayLine, r.afterItem = 0, true
		case c == endOfText && !inArray:
			return io.EOF
		case c == endOfText:
			return w.errorHere(fmt.Sprintf(`expected "]" to close the array from line %d, found the end of the text`, r.arrayLine))
		case inArray && r.afterItem:
			return w.unexpected(`"," or "]"`)
		default:
			return w.unexpected(`a document, which starts with "{"`)
		}
	}
}

func (r *jsonReader) document() (value.Document, error) {
	w := &r.window
	unread := w.unread()
	doc, length, ok := r.scanner.document(unread[:min(len(unread), shortDocument)])
	if !ok {
		// Usually the document only runs past the end of what has been read so far.
		length = documentLength(w)
		if w.failure != nil && length > shortDocument {
			return nil, w.failure
		}
		text := w.unread()[:length]
		if doc, length, ok = r.scanner.document(text); !ok {
			var err error
			if doc, err = syntax.ParseDocument(string(text)); err != nil {
				return nil, r.placed(err)
			}
			length = len(text)
		}
	}
	r.documentLine, r.afterItem = w.line, true
	w.consume(length)
	return doc, nil
}

// placed turns an error's place in the next document into its place in the file.
func (r *jsonReader) placed(err error) error {
	e, ok := errors.AsType[*syntax.Error](err)
	if !ok {
		return err
	}
	start := r.window.errorHere("")
	if e.Line == 1 {
		e.Column, e.Source = e.Column+start.Column-1, start.Source
	} else {
		e.Message += fmt.Sprintf(" (in the document that starts on line %d)", start.Line)
	}
	e.Line += start.Line - 1
	return e
}
