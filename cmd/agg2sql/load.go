package main

import (
	"fmt"
	"io"
	"os"

	"github.com/agg2sql/agg2sql/internal/fault"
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
	documents  []value.Document
}

// feed gives the documents to insert. An error about one of a file gets its line.
func (b batch) feed(stdin io.Reader, insert func(value.Stream) error) error {
	if b.documents != nil {
		return insert(value.StreamOf(b.documents))
	}
	return readInput(stdin, b.file, func(in io.Reader) error {
		reader := format.NewJSONReader(in)
		onDocument := false
		err := insert(func() (value.Document, error) {
			doc, err := reader.Next()
			onDocument = err == nil
			return doc, err
		})
		// A duplicate may come to light only after later documents, so its message names the _id instead.
		if code := fault.Code(err); onDocument && code != 0 && code != fault.DuplicateKey {
			return fmt.Errorf("line %d: %w", reader.Line(), err)
		}
		return err
	})
}

// addToMemory needs no transaction, because the database does not outlive an error.
func addToMemory(cmd *cobra.Command, db *runtime.DB, batches []batch) error {
	for _, b := range batches {
		err := b.feed(cmd.InOrStdin(), func(docs value.Stream) error {
			_, err := db.Collection(b.collection).InsertMany(cmd.Context(), docs)
			return err
		})
		if err != nil {
			return err
		}
	}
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
	store, err := storage.Open(path)
	if err != nil {
		return err
	}
	defer closeInto(&err, store)
	ctx, counts := cmd.Context(), map[string]int{}
	err = store.Write(ctx, func(w *storage.Writer) error {
		for _, b := range batches {
			var n int
			err := b.feed(cmd.InOrStdin(), func(docs value.Stream) error {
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
	for _, collection := range collectionsOf(batches) {
		noun := "documents"
		if counts[collection] == 1 {
			noun = "document"
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "added %d %s to %q in %s\n", counts[collection], noun, collection, path)
	}
	return nil
}
