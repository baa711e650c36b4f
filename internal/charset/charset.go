// Package charset turns the text of files into UTF-8, and refuses what it cannot read in one way.
package charset

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// Encoding is the name of a way to store text.
type Encoding string

// The encodings. With Detect, the text itself decides.
const (
	Detect      Encoding = ""
	UTF8        Encoding = "utf-8"
	UTF16LE     Encoding = "utf-16le"
	UTF16BE     Encoding = "utf-16be"
	Windows1252 Encoding = "windows-1252"
)

// Error is a place where the text is not in the encoding of the rest.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// NewReader decodes in, and drops its byte-order mark, which overrides the given encoding.
// It calls guessed if it settles on Windows-1252, which no file declares.
func NewReader(in io.Reader, given Encoding, guessed func(line int)) io.Reader {
	return transform.NewReader(in, &decoder{encoding: given, guessed: guessed, line: 1})
}

// decoder is stricter than those of x/text, which replace what they cannot read.
// ASCII reads alike in UTF-8 and Windows-1252, so the first other byte can decide
// between them, and all later ones must agree.
type decoder struct {
	transform.NopResetter
	encoding  Encoding
	guessed   func(line int)
	started   bool
	line      int
	decidedOn int // the line, or 0 if the encoding is given or marked
}

const (
	sampleSize = 64
	remedy     = "save the whole file as UTF-8, or give --encoding"
)

func (d *decoder) start(sample []byte) (markLength int) {
	d.started = true
	for mark, encoding := range map[string]Encoding{"\xef\xbb\xbf": UTF8, "\xff\xfe": UTF16LE, "\xfe\xff": UTF16BE} {
		if bytes.HasPrefix(sample, []byte(mark)) {
			d.encoding = encoding
			return len(mark)
		}
	}
	// Other text has no zero bytes, and in UTF-16 each ASCII character has one.
	var zeros [2]int
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case d.encoding != Detect, zeros[0]+zeros[1] < len(sample)/16:
	case zeros[1] > 4*zeros[0]:
		d.encoding = UTF16LE
	case zeros[0] > 4*zeros[1]:
		d.encoding = UTF16BE
	}
	return 0
}

func (d *decoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if !d.started {
		if len(src) < sampleSize && !atEOF {
			return 0, 0, transform.ErrShortSrc
		}
		read = d.start(src[:min(len(src), sampleSize)])
	}
	wide := d.encoding == UTF16LE || d.encoding == UTF16BE
	for read < len(src) {
		rest := src[read:]
		switch {
		case len(dst)-written < utf8.UTFMax:
			return written, read, transform.ErrShortDst
		case !wide && rest[0] < utf8.RuneSelf:
			n := copy(dst[written:], asciiPrefix(rest))
			d.line += bytes.Count(rest[:n], []byte{'\n'})
			written, read = written+n, read+n
			continue
		case len(rest) < utf8.UTFMax && !atEOF:
			return written, read, transform.ErrShortSrc
		}
		r, size, err := d.character(rest, wide)
		if err != nil {
			return written, read, err
		}
		if r == '\n' {
			d.line++
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
	return written, read, nil
}

func asciiPrefix(text []byte) []byte {
	for i, b := range text {
		if b >= utf8.RuneSelf {
			return text[:i]
		}
	}
	return text
}

func (d *decoder) character(text []byte, wide bool) (r rune, size int, err error) {
	if wide {
		return d.wideCharacter(text)
	}
	r, size = utf8.DecodeRune(text)
	isUTF8 := size > 1
	if d.encoding == Detect {
		d.encoding, d.decidedOn = UTF8, d.line
		if !isUTF8 {
			d.encoding = Windows1252
			d.guessed(d.line)
		}
	}
	switch {
	case d.encoding == UTF8 && isUTF8:
		return r, size, nil
	case d.encoding == UTF8 && d.decidedOn == 0:
		return 0, 0, d.errorf("expected UTF-8 text, found the byte 0x%02X", text[0])
	case d.encoding == UTF8:
		return 0, 0, d.errorf("the byte 0x%02X is not UTF-8, but earlier text on line %d is; %s", text[0], d.decidedOn, remedy)
	case isUTF8 && d.decidedOn != 0:
		return 0, 0, d.errorf("%q is UTF-8, but earlier text on line %d is not; %s", string(r), d.decidedOn, remedy)
	}
	if r = charmap.Windows1252.DecodeByte(text[0]); r == utf8.RuneError {
		return 0, 0, d.errorf("the byte 0x%02X is not Windows-1252; save the file as UTF-8", text[0])
	}
	return r, 1, nil
}

func (d *decoder) wideCharacter(text []byte) (r rune, size int, err error) {
	var order binary.ByteOrder = binary.LittleEndian
	if d.encoding == UTF16BE {
		order = binary.BigEndian
	}
	if len(text) >= 2 {
		if r = rune(order.Uint16(text)); !utf16.IsSurrogate(r) {
			return r, 2, nil
		}
	}
	if len(text) >= 4 {
		if r = utf16.DecodeRune(r, rune(order.Uint16(text[2:]))); r != utf8.RuneError {
			return r, 4, nil
		}
	}
	return 0, 0, d.errorf("expected UTF-16 text, found half a character")
}

func (d *decoder) errorf(format string, args ...any) error {
	return &Error{Line: d.line, Message: fmt.Sprintf(format, args...)}
}
