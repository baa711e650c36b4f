package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/sheet"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// dataFile is a file on its way to becoming documents.
type dataFile struct {
	*reading
	path     string
	raw      io.Reader
	note     func(string)
	progress *progress
}

// documents gives the file's documents to insert.
func (f *dataFile) documents(insert func(value.Stream) error) (err error) {
	size, rereadable := f.size()
	f.progress.total = size
	in, err := unpack(f.progress.reader(f.raw))
	if err != nil {
		return err
	}
	kind, in, err := f.detect(in)
	switch {
	case err != nil:
		return err
	case kind == bsonInput:
		return f.feed(format.NewBSONReader(in), "document", insert)
	case kind == jsonInput:
		return f.feed(format.NewJSONReader(f.encoding.decode(in, f.note)), "line", insert)
	case rereadable != nil:
		return f.rows(kind, insert, func() (io.Reader, error) {
			f.progress.restart()
			return unpack(f.progress.reader(io.NewSectionReader(rereadable, 0, size)))
		})
	}
	file, err := format.CreateVanishingFile()
	if err != nil {
		return err
	}
	defer closeInto(&err, file)
	// A stream is copied only as far as it is read, so that a bad one is refused before it fills the disk.
	return f.rows(kind, insert, func() (io.Reader, error) {
		copied, err := file.Seek(0, io.SeekCurrent)
		f.progress.restart()
		return io.MultiReader(f.progress.reader(io.NewSectionReader(file, 0, copied)), io.TeeReader(in, file)), err
	})
}

// size returns 0 and nil for a stream, which can be read only once.
func (f *dataFile) size() (int64, io.ReaderAt) {
	if file, ok := f.raw.(*os.File); ok && f.path != standardInput {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size(), file
		}
	}
	return 0, nil
}

// detect returns the format, and a reader that starts over.
func (f *dataFile) detect(in io.Reader) (inputFormat, io.Reader, error) {
	if f.format != "" {
		return inputFormats[f.format], in, nil
	}
	isBSON, in := startsWithBSON(in)
	if isBSON {
		return bsonInput, in, nil
	}
	head, in := peek(in, textSample)
	// The sample may end inside a character. A real fault comes again when the file is read.
	text, _ := io.ReadAll(f.encoding.decode(bytes.NewReader(head), func(string) {}))
	_, extension := splitName(f.path)
	kind, err := textFormat(text, inputFormats[extension])
	return kind, in, err
}

// rows reads a sheet, which takes one pass for the types and one for the documents.
func (f *dataFile) rows(kind inputFormat, insert func(value.Stream) error, fromStart func() (io.Reader, error)) error {
	options := f.sheet
	options.Note = f.note
	if kind == tsvInput {
		options.Delimiter = cmp.Or(options.Delimiter, '\t')
	}
	reader, err := sheet.NewReader(func() (io.Reader, error) {
		in, err := fromStart()
		if err != nil {
			return nil, err
		}
		return f.encoding.decode(in, f.note), nil
	}, options)
	if err != nil {
		return err
	}
	return f.feed(reader, "line", insert)
}

// feed gives the reader's documents to insert, and places an error about one of them.
// Unit is the word for what the reader's Line counts.
func (f *dataFile) feed(reader format.Reader, unit string, insert func(value.Stream) error) error {
	var lines [storage.MostWaiting]int // of the latest documents
	count, onDocument := 0, false
	placed := func(index int, err error) error { return fmt.Errorf("%s %d: %w", unit, lines[index%len(lines)], err) }
	err := insert(func() (value.Document, error) {
		onDocument = false
		doc, err := reader.Next()
		if err != nil {
			return nil, err
		}
		lines[count%len(lines)] = reader.Line()
		if doc, err = f.convertDates(doc); err != nil {
			return nil, placed(count, err)
		}
		count, onDocument = count+1, true
		return doc, nil
	})
	if row, ok := errors.AsType[*storage.RowError](err); ok {
		return placed(row.Index, err)
	}
	if err != nil && onDocument && !errors.Is(err, context.Canceled) {
		return placed(count-1, err)
	}
	if err == nil && count == 0 {
		f.note("there are no documents in it")
	}
	return err
}
