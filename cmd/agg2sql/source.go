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
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

var errNoPipeline = errors.New("the text holds no pipeline; end it with one such as db.NAME.aggregate([...])")

// source is the flags that say what a pipeline runs on.
type source struct {
	db         string
	data       []string
	collection string
	columns    []string
	parameters parameters
	reading    reading
}

func (s *source) declare(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.db, "db", "", "the SQLite `FILE` that holds the collections")
	cmd.Flags().StringArrayVar(&s.data, "data", nil, "load `[NAME=]FILE` of JSON, BSON, CSV or TSV as a collection; may be repeated")
	cmd.Flags().StringVarP(&s.collection, "collection", "c", "", "the `NAME` of the collection to run on, where it is not evident")
	cmd.Flags().StringArrayVar(&s.columns, "column", nil,
		"read a column of an existing table as `[TABLE.]NAME=TYPE`: bool, date, seconds, millis, json or stored; may be repeated")
	s.parameters.declare(cmd)
	s.reading.declare(cmd)
}

// task is a valid pipeline and its data, of which nothing is written yet.
type task struct {
	pipeline       *runtime.Pipeline // nil when a script only inserts
	script         *syntax.Script    // as it was written
	makesDocuments bool              // so that it needs no collection
	writes         bool              // with $out or $merge
	collection     string
	batches        []batch
	columns        []string
	path           string   // of the database, or empty for one in memory
	stored         []string // the collections that are already there
	aggregates     []string
}

func (s *source) task(cmd *cobra.Command, argument string) (*task, error) {
	if s.db == "" && cmd.Flags().Changed("db") {
		return nil, usagef("--db needs the name of a file")
	}
	values, err := s.parameters.option()
	if err != nil {
		return nil, err
	}
	if err := s.reading.check(); err != nil {
		return nil, err
	}
	files, inputs := make([]batch, len(s.data)), []string{argument}
	for i, data := range s.data {
		files[i] = dataBatch(data)
		files[i].reading = &s.reading
		inputs = append(inputs, files[i].file)
	}
	if err := checkStandardInput(inputs); err != nil {
		return nil, err
	}
	encoding := s.reading.encoding
	if len(files) > 0 {
		encoding = "" // the flag is then about the data, which is seldom saved as the pipeline is
	}
	script, err := readArgument(cmd, encoding, argument, syntax.ParseScript)
	if err != nil {
		return nil, err
	}
	t := &task{path: s.db, collection: cmp.Or(s.collection, script.Collection), batches: files, columns: s.columns}
	for _, insert := range script.Inserts {
		t.batches = append(t.batches, batch{collection: insert.Collection, documents: append([]value.Document{}, insert.Documents...)})
	}
	t.nameFiles()
	if !script.Pipeline.IsMissing() {
		script.Collection = "" // -c may override it
		if t.pipeline, err = runtime.ParsePipeline(script, values); err != nil {
			return nil, err
		}
		t.script = script
		stages := script.Pipeline.Array()
		t.makesDocuments = len(stages) > 0 && !stages[0].Get("$documents").IsMissing()
		t.writes = pipeline.Writes(script.Pipeline)
	}
	return t, t.readCatalog(cmd.Context())
}

// dataBatch reads "[NAME=]FILE".
func dataBatch(argument string) batch {
	if name, file, named := strings.Cut(argument, "="); named && !exists(argument) {
		return batch{collection: name, file: file}
	}
	return batch{file: argument}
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

// readCatalog lists the collections of the database file, which only a write may create.
func (t *task) readCatalog(ctx context.Context) (err error) {
	if t.path == sqlite.Memory {
		t.path = ""
	}
	if t.path == "" {
		return nil
	}
	if _, err := os.Stat(t.path); errors.Is(err, fs.ErrNotExist) && len(t.batches) == 0 && (!t.writes || !t.makesDocuments) {
		return fmt.Errorf("there is no database %s", t.path)
	}
	store, err := storage.Open(t.path)
	if err != nil {
		return err
	}
	defer closeInto(&err, store)
	snapshot, err := store.Read(ctx)
	if err != nil {
		return err
	}
	defer closeInto(&err, snapshot)
	if t.aggregates, err = snapshot.AggregateNames(ctx); err != nil {
		return err
	}
	t.stored, err = snapshot.Collections(ctx)
	return err
}

// chooseCollection refuses one that does not exist, as an empty result would hide the slip.
func (t *task) chooseCollection() error {
	loaded := collectionsOf(t.batches)
	known := slices.Compact(slices.Sorted(slices.Values(slices.Concat(loaded, t.stored, t.aggregates))))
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
	if t.path != "" {
		if len(t.batches) > 0 {
			if err := addToFile(cmd, t.path, t.batches); err != nil {
				return nil, err
			}
		}
		return t.openFile()
	}
	db, err := runtime.Open(sqlite.Memory)
	if err != nil {
		return nil, err
	}
	if err := addToMemory(cmd, db, t.batches); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}
