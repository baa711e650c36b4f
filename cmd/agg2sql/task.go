package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// task is a valid pipeline and its data, of which nothing is written yet.
type task struct {
	pipeline       *runtime.Pipeline // nil when a script only inserts
	script         *syntax.Script    // as it was written
	makesDocuments bool              // so that it needs no collection
	writes         bool              // with $out or $merge
	collection     string
	batches        []batch
	columns        columnTypes
	path           string   // of the database, or empty for one in memory
	stored         []string // the collections that are already there
	aggregates     []string
}

// nameFiles gives a collection to each file that has none. A single such file is the
// pipeline's collection, unless something else fills that. Others are named after the file.
func (t *task) nameFiles() {
	var unnamed []*batch
	for i := range t.batches {
		if t.batches[i].collection == "" {
			unnamed = append(unnamed, &t.batches[i])
		}
	}
	for _, b := range unnamed {
		switch stem, _ := splitName(b.file); {
		case len(unnamed) == 1 && t.collection != "" && !slices.Contains(collectionsOf(t.batches), t.collection):
			b.collection = t.collection
		case b.file == standardInput:
			b.collection = "stdin"
		default:
			b.collection = cmp.Or(stem, filepath.Base(b.file))
		}
	}
}

func collectionsOf(batches []batch) (names []string) {
	for _, b := range batches {
		if !slices.Contains(names, b.collection) {
			names = append(names, b.collection)
		}
	}
	return names
}

func (t *task) hasData() bool { return t.path != "" || len(t.batches) > 0 }

// known returns the names that the pipeline can read, sorted.
func (t *task) known() []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(collectionsOf(t.batches), t.stored, t.aggregates))))
}

// readCatalog lists the collections of the database file, which only a write may create.
func (t *task) readCatalog(ctx context.Context) error {
	if t.path == "" {
		return nil
	}
	mayCreate := len(t.batches) > 0 || t.writes && t.makesDocuments
	if _, err := os.Stat(t.path); errors.Is(err, fs.ErrNotExist) && !mayCreate {
		return noDatabase(t.path)
	}
	return withSnapshot(ctx, t.path, func(snapshot *storage.Snapshot) (err error) {
		if t.aggregates, err = snapshot.AggregateNames(ctx); err == nil {
			t.stored, err = snapshot.Collections(ctx)
		}
		return err
	})
}

// chooseCollection refuses one that does not exist, as an empty result would hide the slip.
func (t *task) chooseCollection() error {
	loaded, known := collectionsOf(t.batches), t.known()
	switch {
	case t.collection == "" && t.makesDocuments, slices.Contains(known, t.collection):
	case len(known) == 0:
		return errors.New("the database has no collections")
	case t.collection != "":
		hint := cmp.Or(fault.Suggest(t.collection, slices.Values(known)), "; the collections are "+strings.Join(known, ", "))
		return fmt.Errorf("there is no collection %q%s", t.collection, hint)
	case len(loaded) == 1:
		t.collection = loaded[0]
	case len(known) == 1:
		t.collection = known[0]
	default:
		return usagef("give -c NAME to choose among the collections %s", strings.Join(known, ", "))
	}
	return nil
}

// open settles the collection, writes the batches, and returns the database.
func (t *task) open(cmd *cobra.Command) (*runtime.DB, error) {
	if err := t.chooseCollection(); err != nil {
		return nil, err
	}
	db, err := runtime.Open(cmp.Or(t.path, sqlite.Memory))
	if err != nil {
		return nil, err
	}
	switch err = t.columns.apply(db, t); {
	case err != nil, len(t.batches) == 0:
	case t.path == "":
		err = addToMemory(cmd, db, t.batches)
	default:
		err = addToFile(cmd, t.path, t.batches)
	}
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}
