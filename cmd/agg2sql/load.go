package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/agg2sql/agg2sql/internal/charset"
	"github.com/agg2sql/agg2sql/internal/sqlite"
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
		err := file.documents(insert)
		if undecodable, ok := errors.AsType[*charset.Error](err); ok {
			return undecodable // it knows the line better than a reader that looks ahead
		}
		return err
	})
}

func warnOfAbsentDates(cmd *cobra.Command, batches []batch) {
	if len(batches) > 0 && batches[0].reading != nil { // files come first, and share their flags
		batches[0].reading.warnOfAbsentDates(cmd.ErrOrStderr())
	}
}

// addToMemory needs no transaction, because the database does not outlive an error.
func addToMemory(cmd *cobra.Command, db *runtime.DB, batches []batch) error {
	for _, b := range batches {
		err := b.feed(cmd, func(docs value.Stream) error {
			_, err := db.Collection(b.collection).InsertMany(cmd.Context(), docs)
			return err
		})
		if sqlite.HasCode(err, sqlite.NoMemory) {
			return fmt.Errorf("%w; with no --db the data must fit in memory, so import it into a file", err)
		}
		if err != nil {
			return err
		}
	}
	warnOfAbsentDates(cmd, batches)
	return nil
}

// addToFile writes all the batches in one transaction, and says how much it wrote.
func addToFile(cmd *cobra.Command, path string, batches []batch) error {
	for _, b := range batches {
		if b.documents != nil || b.file == standardInput {
			continue
		}
		if _, err := os.Stat(b.file); err != nil {
			return err // before a database is created, or a long import begun, in vain
		}
	}
	ctx, counts := cmd.Context(), map[string]int{}
	err := insertInto(ctx, path, collectionsOf(batches), func(w *storage.Writer) error {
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
