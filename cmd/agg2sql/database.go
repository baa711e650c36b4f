package main

import (
	"context"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/spf13/cobra"
)

// databaseFlags is --db and -c, for a command that works only on a file that exists.
type databaseFlags struct{ db, collection string }

func (f *databaseFlags) declare(cmd *cobra.Command, collectionUsage string) {
	cmd.Flags().StringVar(&f.db, "db", "", "the SQLite `FILE`")
	cmd.Flags().StringVarP(&f.collection, "collection", "c", "", collectionUsage)
}

func (f *databaseFlags) task(ctx context.Context) (*task, error) {
	if err := requireFile(f.db); err != nil {
		return nil, err
	}
	t := &task{path: f.db, collection: f.collection}
	return t, t.readCatalog(ctx)
}

func requireFile(db string) error {
	if db == "" || db == sqlite.Memory {
		return usagef("give --db FILE")
	}
	return nil
}

func noDatabase(path string) error { return fmt.Errorf("there is no database %s", path) }

func withSnapshot(ctx context.Context, path string, look func(*storage.Snapshot) error) (err error) {
	store, err := storage.Open(path)
	if err != nil {
		return err
	}
	defer closeInto(&err, store)
	snapshot, err := store.Read(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, snapshot)
	return look(snapshot)
}
