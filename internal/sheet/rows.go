package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// maxRow bounds the memory that a quote which never closes can take.
const maxRow = 64 << 20

// rows splits text into cells. Unlike encoding/csv it knows bare CR and spaces round quotes.
type rows struct {
	lines     *bufio.Scanner
	delimiter string
	read      int      // lines consumed
	line      int      // where the current row starts
	cells     []string // without the empty ones at the end
	width     int      // with them
}

func newRows(in io.Reader, delimiter rune) *rows {
	lines := bufio.NewScanner(in)
	lines.Buffer(make([]byte, 16<<10), maxRow)
	lines.Split(splitLines)
	return &rows{lines: lines, delimiter: string(delimiter)}
}

func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\r' && i+1 == len(data) && !atEOF:
			return 0, nil, nil
		case c == '\r' && bytes.HasPrefix(data[i+1:], []byte{'\n'}):
			return i + 2, data[:i], nil
		case c == '\r' || c == '\n':
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (r *rows) nextLine() (string, error) {
	if !r.lines.Scan() {
		if err := r.lines.Err(); err != nil {
			return "", fmt.Errorf("line %d: %w", r.read+1, err)
		}
		return "", io.EOF
	}
	r.read++
	text := r.lines.Text()
	if !utf8.ValidString(text) || strings.IndexByte(text, 0) >= 0 {
		return "", fmt.Errorf("line %d: this is not UTF-8 text", r.read)
	}
	if r.read == 1 {
		text = strings.TrimPrefix(text, "\ufeff")
	}
	return text, nil
}

// skipTo discards the lines before the given one.
func (r *rows) skipTo(line int) error {
	for r.read+1 < line {
		if _, err := r.nextLine(); err != nil {
			return err
		}
	}
	return nil
}

// next moves to the next row that holds anything.
func (r *rows) next() error {
	for {
		text, err := r.nextLine()
		if err != nil {
			return err
		}
		r.line = r.read
		if err := r.split(text); err != nil {
			return err
		}
		r.width = len(r.cells)
		for len(r.cells) > 0 && trim(r.cells[len(r.cells)-1]) == "" {
			r.cells = r.cells[:len(r.cells)-1]
		}
		if len(r.cells) > 0 {
			return nil
		}
	}
}

func (r *rows) split(text string) error {
	r.cells = r.cells[:0]
	for {
		cell, rest, more := strings.Cut(text, r.delimiter)
		if cell = trim(cell); strings.HasPrefix(cell, `"`) {
			var err error
			if cell, rest, err = r.unquote(text[strings.IndexByte(text, '"')+1:]); err != nil {
				return err
			}
			var after string
			if after, rest, more = strings.Cut(rest, r.delimiter); trim(after) != "" {
				return fmt.Errorf("line %d: %.40q follows a closing quote; write a quote inside a quoted cell twice", r.read, after)
			}
		}
		r.cells = append(r.cells, cell)
		if !more {
			return nil
		}
		text = rest
	}
}

// unquote reads from after an opening quote to its closing one, over further lines if need be.
func (r *rows) unquote(text string) (cell, rest string, err error) {
	var joined strings.Builder
	for opened := r.read; ; {
		part, after, found := strings.Cut(text, `"`)
		closed := found && !strings.HasPrefix(after, `"`)
		if closed && joined.Len() == 0 {
			return part, after, nil
		}
		joined.WriteString(part)
		if closed {
			return joined.String(), after, nil
		}
		if found {
			joined.WriteByte('"')
			text = after[1:]
			continue
		}
		joined.WriteByte('\n')
		if text, err = r.nextLine(); errors.Is(err, io.EOF) || joined.Len() > maxRow {
			return "", "", fmt.Errorf("line %d: a quote opens and never closes", opened)
		} else if err != nil {
			return "", "", err
		}
	}
}

func trim(s string) string {
	if s == "" || s[0] > ' ' && s[0] < utf8.RuneSelf && s[len(s)-1] > ' ' && s[len(s)-1] < utf8.RuneSelf {
		return s
	}
	return strings.TrimFunc(s, func(c rune) bool { return unicode.IsSpace(c) || c == '\ufeff' || c == '\u200b' })
}
