package format

import (
	"bytes"
	"testing"
	"testing/iotest"
)

func FuzzBSONReader(f *testing.F) {
	f.Add([]byte("\x05\x00\x00\x00\x00\x0c\x00\x00\x00\x10a\x00\x01\x00\x00\x00\x00"))
	f.Add([]byte("\xff\xff\xff\x7f\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		whole, wholeErr := readAll(NewBSONReader(bytes.NewReader(data)))
		pieces, piecesErr := readAll(NewBSONReader(iotest.OneByteReader(bytes.NewReader(data))))
		if len(whole) != len(pieces) || (wholeErr == nil) != (piecesErr == nil) {
			t.Fatalf("whole: %v, %v\nin pieces: %v, %v", whole, wholeErr, pieces, piecesErr)
		}
	})
}
