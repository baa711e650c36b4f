package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// longestRow has room for a 16 MiB document whose quotes are doubled.
	longestRow = 32 << 20
	mostCells  = 100_000
)

var (
	errLongRow = fmt.Errorf("the row is longer than %d MiB, which is the limit", longestRow>>20)
	errWideRow = fmt.Errorf("the row has more than %d cells, which is the limit", mostCells)
)

// rows splits text into cells. Unlike encoding/csv it knows bare CR and spaces round quotes.
type rows struct {
	lines     *bufio.Scanner
	delimiter string
	read      int      // lines consumed
	line      int      // where the current row starts
	size      int      // its bytes so far
	cells     []string // without the empty ones at the end
	width     int      // with them
}

func newRows(in io.Reader, delimiter rune) *rows {
	lines := bufio.NewScanner(in)
	lines.Buffer(make([]byte, 16<<10), longestRow)
	lines.Split(new(lineSplitter).split)
	return &rows{lines: lines, delimiter: string(delimiter)}
}

// lineSplitter remembers how far it has looked, or a long line would be searched again after each read.
type lineSplitter struct{ searched int }

func (s *lineSplitter) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := s.searched
	for end < len(data) && data[end] != '\n' && data[end] != '\r' {
		end++
	}
	ending := data[end:min(end+2, len(data))]
	switch {
	case len(data) == 0, !atEOF && (len(ending) == 0 || string(ending) == "\r"):
		s.searched = end
		return 0, nil, nil
	case string(ending) == "\r\n":
		advance = end + 2
	default:
		advance = min(end+1, len(data))
	}
	s.searched = 0
	return advance, data[:end], nil
}

func (r *rows) nextLine() (string, error) {
	if !r.lines.Scan() {
		err := r.lines.Err()
		if err == nil {
			return "", io.EOF
		}
		if errors.Is(err, bufio.ErrTooLong) {
			err = errLongRow
		}
		return "", fmt.Errorf("line %d: %w", r.read+1, err)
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
		r.line, r.size = r.read, len(text)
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
		if len(r.cells) == mostCells {
			return fmt.Errorf("line %d: %w", r.line, errWideRow)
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
		text, err = r.nextLine()
		switch r.size += len(text) + 1; {
		case errors.Is(err, io.EOF):
			return "", "", fmt.Errorf("line %d: a quote opens and never closes", opened)
		case err != nil:
			return "", "", err
		case r.size > longestRow:
			return "", "", fmt.Errorf("line %d: a quote opens, and before it closes %w", opened, errLongRow)
		}
	}
}

func trim(s string) string {
	if s == "" || s[0] > ' ' && s[0] < utf8.RuneSelf && s[len(s)-1] > ' ' && s[len(s)-1] < utf8.RuneSelf {
		return s
	}
	return strings.TrimFunc(s, func(c rune) bool { return unicode.IsSpace(c) || c == '\ufeff' || c == '\u200b' })
}
