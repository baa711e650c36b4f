package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/syntax"
)

const (
	readSize = 64 << 10
	// longestQuotedLine is how far back an error can quote its line from.
	longestQuotedLine = 4 << 10
	endOfText         = -1
	byteOrderMark     = "\uFEFF"
)

// window is the part of a text that is in memory. It grows only while its reader looks
// ahead without consuming.
type window struct {
	in      io.Reader
	limit   int // on the bytes that may be looked at ahead
	buffer  []byte
	start   int // of the unread bytes
	line    int // of start
	dropped int // characters of the buffer's first line that are no longer in it
	ended   bool
	failure error // why the text ended early, if it did
}

func (w *window) unread() []byte { return w.buffer[w.start:] }

// peek returns the byte i places into the unread text, or endOfText.
func (w *window) peek(i int) int {
	for w.start+i >= len(w.buffer) {
		if w.ended {
			return endOfText
		}
		w.fill()
	}
	return int(w.buffer[w.start+i])
}

func (w *window) hasAt(i int, text string) bool {
	for j := range len(text) {
		if w.peek(i+j) != int(text[j]) {
			return false
		}
	}
	return true
}

func (w *window) consume(n int) {
	w.line += bytes.Count(w.unread()[:n], []byte{'\n'})
	w.start += n
}

func (w *window) fill() {
	if len(w.unread()) > w.limit {
		w.refuse(fmt.Sprintf("the text of this document is longer than %d MiB, which is the limit", w.limit>>20))
		return
	}
	if len(w.buffer) == cap(w.buffer) {
		w.dropConsumed()
		w.grow()
	}
	n, err := w.in.Read(w.buffer[len(w.buffer):cap(w.buffer)])
	w.buffer, w.ended = w.buffer[:len(w.buffer)+n], err != nil
	if w.ended && !errors.Is(err, io.EOF) {
		w.failure = fmt.Errorf("reading line %d: %w", w.line, err)
	}
}

// grow doubles the room for unread bytes, and goes straight to the limit once that is near.
func (w *window) grow() {
	room := max(readSize, 2*len(w.unread()))
	if room > w.limit/4 {
		room = max(readSize, w.limit+1)
	}
	if size := w.start + room; size > cap(w.buffer)+longestQuotedLine || len(w.buffer) == cap(w.buffer) {
		w.buffer = append(make([]byte, 0, size), w.buffer...)
	}
}

// refuse ends the text at a limit that the next document passes.
func (w *window) refuse(message string) {
	w.ended, w.failure = true, w.errorHere(message)
}

func (w *window) dropConsumed() {
	keep := bytes.LastIndexByte(w.buffer[:w.start], '\n') + 1
	if keep > 0 {
		w.dropped = 0
	}
	if w.start-keep > longestQuotedLine {
		w.dropped += utf8.RuneCount(bytes.TrimPrefix(w.buffer[keep:w.start], []byte(byteOrderMark)))
		keep = w.start
	}
	w.buffer, w.start = w.buffer[:copy(w.buffer, w.buffer[keep:])], w.start-keep
}

// skipBlanks consumes white space, comments, and the byte-order marks that start a file
// or each of several joined ones.
func (w *window) skipBlanks() {
	for {
		switch c := w.peek(0); {
		case c == '\n':
			w.start, w.line = w.start+1, w.line+1
		case isSpace(c):
			w.start++
		case c == '/' && commentLength(w, 0) > 0:
			w.consume(commentLength(w, 0))
		case c == int(byteOrderMark[0]) && w.hasAt(0, byteOrderMark):
			w.start += len(byteOrderMark)
		default:
			return
		}
	}
}

func isSpace(c int) bool { return c == ' ' || c == '\n' || c == '\r' || c == '\t' }

// errorHere returns an error at the first unread byte. It has no Source where the line
// is too long to have been kept.
func (w *window) errorHere(message string) *syntax.Error {
	quotable := w.buffer[:min(len(w.buffer), w.start+shortDocument)]
	e := syntax.ErrorAt(string(quotable), w.start, message)
	if source, marked := strings.CutPrefix(e.Source, byteOrderMark); marked && e.Column > 1 {
		e.Column, e.Source = e.Column-1, source
	}
	if e.Line == 1 && w.dropped > 0 {
		e.Column, e.Source = e.Column+w.dropped, ""
	}
	e.Line = w.line
	return e
}

func (w *window) unexpected(want string) error {
	w.peek(utf8.UTFMax - 1)
	found, size := utf8.DecodeRune(w.unread())
	if found == utf8.RuneError && size == 1 {
		return w.errorHere(fmt.Sprintf("expected UTF-8 text, found the byte 0x%02X", w.peek(0)))
	}
	return w.errorHere(fmt.Sprintf("expected %s, found %q", want, string(found)))
}
