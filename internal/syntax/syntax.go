// Package syntax reads JSON, Extended JSON and mongosh syntax into BSON values.
//
// It runs no JavaScript: it knows literals, the shell's constructors, constants, and
// arithmetic on them. A time without a zone is in UTC, whatever the machine's zone.
package syntax

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/tdewolff/parse/v2/js"
)

// Parse reads one value, with nothing after it. An error is an [*Error].
func Parse(text string) (value.Value, error) {
	p := newParser(text)
	v := p.topValue()
	p.accept(js.SemicolonToken)
	p.expectEnd()
	if p.err != nil {
		return value.Value{}, p.err
	}
	return v, nil
}

// ParseDocument reads one document of a data file. An error is an [*Error].
//
// Unlike [Parse], it follows [UnwrapData], and refuses the JavaScript that would hide a
// mistake in data: 2021-10-12 is not 1999, and "C:\Users" does not lose its backslash.
func ParseDocument(text string) (value.Document, error) {
	p := newParser(text)
	p.data = true
	start := p.token.offset
	doc := p.fields()
	p.checkDepth(start, value.OfDocument(doc))
	p.expectEnd()
	if p.err != nil {
		return nil, p.err
	}
	return doc, nil
}

// Error is a mistake at a place in a text.
type Error struct {
	Line, Column int    // from 1; a column counts characters
	Source       string // that line, without its ending
	Message      string
}

// ErrorAt returns the error for a byte offset in text.
func ErrorAt(text string, offset int, message string) *Error {
	lineStart := strings.LastIndexByte(text[:offset], '\n') + 1
	source, _, _ := strings.Cut(text[lineStart:], "\n")
	return &Error{
		Line:    strings.Count(text[:lineStart], "\n") + 1,
		Column:  utf8.RuneCountInString(text[lineStart:offset]) + 1,
		Source:  strings.TrimSuffix(source, "\r"),
		Message: message,
	}
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}
