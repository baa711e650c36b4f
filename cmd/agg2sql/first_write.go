package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/runtime"
)

// insertInto runs a transaction that only inserts, and only into these collections.
//
// A new database is built under another name, so that a failure leaves none. To remove it
// afterwards instead would lose the writes of a process that had opened it meanwhile.
func insertInto(ctx context.Context, path string, collections []string, insert func(*storage.Writer) error) error {
	if !isFree(path) {
		return write(ctx, path, insert)
	}
	draft := filepath.Join(filepath.Dir(path), "agg2sql-"+rand.Text()+".tmp")
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return fmt.Errorf("cannot create %s: %w", path, errors.Unwrap(err))
	}
	defer removeDraft(draft)
	defer context.AfterFunc(ctx, func() { removeDraft(draft) })() // after Ctrl-C there may be no time to return
	if err := file.Close(); err != nil {
		return err
	}
	if err := write(ctx, draft, insert); err != nil {
		return err
	}
	// A log that is left holds part of the draft. Unlike a rename, a link never replaces a file.
	if !exists(draft+"-wal") && isFree(path) && os.Link(draft, path) == nil {
		syncDirectory(filepath.Dir(path))
		return nil
	}
	// Another process came first, or the file system has no links.
	return copyCollections(ctx, draft, path, collections)
}

// databaseFiles returns the name of a database, and then those that SQLite may use beside it.
func databaseFiles(path string) []string {
	return []string{path, path + "-wal", path + "-shm", path + "-journal"}
}

// isFree also looks for the log of a deleted database, which SQLite would apply to a linked one.
func isFree(path string) bool {
	for _, name := range databaseFiles(path) {
		if _, err := os.Lstat(name); !errors.Is(err, fs.ErrNotExist) {
			return false
		}
	}
	return true
}

func removeDraft(draft string) {
	for _, name := range databaseFiles(draft) {
		_ = os.Remove(name) // most are not there
	}
}

// syncDirectory makes a new name durable, on the systems that let a directory be synced.
func syncDirectory(path string) {
	if directory, err := os.Open(path); err == nil {
		_, _ = directory.Sync(), directory.Close()
	}
}

func write(ctx context.Context, path string, change func(*storage.Writer) error) (err error) {
	store, err := storage.Open(path)
	if err != nil {
		return err
	}
	defer closeInto(&err, store)
	return store.Write(ctx, change)
}

func copyCollections(ctx context.Context, from, to string, collections []string) (err error) {
	db, err := runtime.Open(from)
	if err != nil {
		return err
	}
	defer closeInto(&err, db)
	// A file that is gone would read as empty.
	if names, err := db.ListCollectionNames(ctx); err != nil || len(names) != len(collections) {
		return errors.Join(fmt.Errorf("cannot read back the temporary file %s", from), err)
	}
	return write(ctx, to, func(w *storage.Writer) error {
		for _, name := range collections {
			cursor, err := db.Collection(name).Aggregate(ctx, "[]", runtime.WithEngine(runtime.EngineGo))
			if err != nil {
				return err
			}
			if err := w.Insert(ctx, name, streamOf(ctx, cursor), nil); err != nil {
				return err
			}
		}
		return nil
	})
}
