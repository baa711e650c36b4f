package format

import (
	"bytes"
	"crypto/rand"
	"io"
	"os"
	"path/filepath"
	"runtime"
)

const overflowSize = 1 << 20

// overflowBuffer holds bytes in memory, and moves them to a temporary file when they are many.
type overflowBuffer struct {
	recent bytes.Buffer
	file   *os.File
}

func (b *overflowBuffer) Write(p []byte) (n int, err error) {
	if b.recent.Len() >= overflowSize {
		if b.file == nil {
			if b.file, err = CreateVanishingFile(); err != nil {
				return 0, err
			}
		}
		if _, err := b.recent.WriteTo(b.file); err != nil {
			return 0, err
		}
	}
	return b.recent.Write(p)
}

// reader gives all that was written.
func (b *overflowBuffer) reader() (io.Reader, error) {
	if b.file == nil {
		return &b.recent, nil
	}
	_, err := b.file.Seek(0, io.SeekStart)
	return io.MultiReader(b.file, &b.recent), err
}

func (b *overflowBuffer) Close() (err error) {
	if b.file != nil {
		err, b.file = b.file.Close(), nil
	}
	return err
}

// CreateVanishingFile returns a temporary file that the system removes however the process ends.
func CreateVanishingFile() (*os.File, error) {
	const flags, deleteOnClose = os.O_RDWR | os.O_CREATE | os.O_EXCL, 0x04000000
	path := filepath.Join(os.TempDir(), "agg2sql-"+rand.Text())
	if runtime.GOOS == "windows" {
		return os.OpenFile(path, flags|deleteOnClose, 0o600)
	}
	file, err := os.OpenFile(path, flags, 0o600)
	if err != nil {
		return nil, err
	}
	if err := os.Remove(path); err != nil {
		_ = file.Close() // the first error is the one to report
		return nil, err
	}
	return file, nil
}
