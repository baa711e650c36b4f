package charset

import (
	"bytes"
	"io"
	"testing"
	"testing/iotest"
	"unicode/utf8"
)

func FuzzReader(f *testing.F) {
	for _, seed := range []string{"a,é\n", "\xef\xbb\xbfa", "\xff\xfea\x00\x3d\xd8\x00\xde", "\xfe\xff\x00a", "caf\xe9\n", "é\n\xe9"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, encoding := range []Encoding{Detect, UTF8, UTF16LE, UTF16BE, Windows1252} {
			whole, wholeErr := io.ReadAll(NewReader(bytes.NewReader(data), encoding, func(int) {}))
			pieces, piecesErr := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(data)), encoding, func(int) {}))
			if (wholeErr == nil) != (piecesErr == nil) || wholeErr == nil && (!bytes.Equal(whole, pieces) || !utf8.Valid(whole)) {
				t.Fatalf("as %q, whole: %q, %v\nin pieces: %q, %v", encoding, whole, wholeErr, pieces, piecesErr)
			}
		}
	})
}
