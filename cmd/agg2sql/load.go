package main

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/agg2sql/agg2sql/internal/charset"
	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// batch is documents on their way to a collection, from a file or else from a script.
type batch struct {
	collection string
	file       string
	reading    *reading // of the file
	documents  []value.Document
}

// feed gives the documents to insert. An error about one of a file gets its line.
func (b batch) feed(cmd *cobra.Command, insert func(value.Stream) error) error {
	if b.documents != nil {
		return insert(value.StreamOf(b.documents))
	}
	return readInput(cmd.InOrStdin(), b.file, func(in io.Reader) error {
		bar, note := newProgress(cmd.ErrOrStderr(), "reading"), notesOn(b.file, cmd.ErrOrStderr())
		defer bar.clear()
		file := dataFile{reading: b.reading, path: b.file, raw: in, progress: bar, note: func(text string) {
			bar.clear()
			note(text)
		}}
		err := file.documents(func(reader format.Reader, unit string) error {
			return file.feed(reader, unit, insert)
		})
		if undecodable, ok := errors.AsType[*charset.Error](err); ok {
			return undecodable // it knows the line better than a reader that looks ahead
		}
		return err
	})
}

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

func warnOfAbsentDates(cmd *cobra.Command, batches []batch) {
	if len(batches) > 0 && batches[0].reading != nil { // files come first, and share their flags
		batches[0].reading.warnOfAbsentDates(cmd.ErrOrStderr())
	}
}

// removeIfUnused removes a database that has no table, and that nobody else has open.
func removeIfUnused(path string) {
	const pageCountAt = 28
	file, err := os.Open(path)
	if err != nil {
		return
	}
	header, err := io.ReadAll(io.LimitReader(file, pageCountAt+4))
	if errors.Join(err, file.Close()) != nil || exists(path+"-wal") || exists(path+"-journal") {
		return
	}
	if len(header) == 0 || len(header) == pageCountAt+4 && binary.BigEndian.Uint32(header[pageCountAt:]) == 1 {
		_ = os.Remove(path) // the error of the import is the one to report
	}
}

// addToMemory needs no transaction, because the database does not outlive an error.
func addToMemory(cmd *cobra.Command, db *runtime.DB, batches []batch) error {
	for _, b := range batches {
		err := b.feed(cmd, func(docs value.Stream) error {
			_, err := db.Collection(b.collection).InsertMany(cmd.Context(), docs)
			return err
		})
		if err != nil {
			return err
		}
	}
	warnOfAbsentDates(cmd, batches)
	return nil
}

// addToFile writes all the batches in one transaction, and says how much it wrote.
func addToFile(cmd *cobra.Command, path string, batches []batch) (err error) {
	for _, b := range batches {
		if b.documents != nil || b.file == standardInput {
			continue
		}
		if _, err := os.Stat(b.file); err != nil {
			return err // before a database is created, or a long import begun, in vain
		}
	}
	if _, absent := os.Lstat(path); errors.Is(absent, fs.ErrNotExist) {
		defer func() {
			if err != nil {
				removeIfUnused(path)
			}
		}()
	}
	store, err := storage.Open(path)
	if err != nil {
		return err
	}
	defer closeInto(&err, store)
	ctx, counts := cmd.Context(), map[string]int{}
	err = store.Write(ctx, func(w *storage.Writer) error {
		for _, b := range batches {
			var n int
			err := b.feed(cmd, func(docs value.Stream) error {
				return w.Insert(ctx, b.collection, docs, func(value.Value) { n++ })
			})
			if err != nil {
				return err
			}
			counts[b.collection] += n
		}
		return nil
	})
	if err != nil {
		return err
	}
	warnOfAbsentDates(cmd, batches)
	for _, collection := range collectionsOf(batches) {
		noun := "documents"
		if counts[collection] == 1 {
			noun = "document"
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "added %d %s to %q in %s\n", counts[collection], noun, collection, path)
	}
	return nil
}
