package main

import (
	"cmp"
	"errors"
	"strings"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlite"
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
	columns    columnTypes
	parameters parameters
	reading    reading
	densify    limitFlag
}

func (s *source) declare(cmd *cobra.Command) {
	cmd.Flags().StringVar(&s.db, "db", "", "the SQLite `FILE` that holds the collections")
	cmd.Flags().StringArrayVar(&s.data, "data", nil, "load `[NAME=]FILE` of JSON, BSON, CSV or TSV as a collection; may be repeated")
	cmd.Flags().StringVarP(&s.collection, "collection", "c", "", "the `NAME` of the collection to run on, where it is not evident")
	s.columns.declare(cmd)
	s.parameters.declare(cmd)
	s.reading.declare(cmd)
	s.densify.declareDensifyLimit(cmd)
}

// task reads the PIPELINE argument, and checks it with the options that it will run with.
func (s *source) task(cmd *cobra.Command, argument string, options ...runtime.Option) (*task, error) {
	if s.db == "" && cmd.Flags().Changed("db") {
		return nil, usagef("--db needs the name of a file")
	}
	if s.db == sqlite.Memory {
		s.db = ""
	}
	if s.db == "" && len(s.columns) > 0 {
		return nil, usagef("--column is for a table of the --db file; --type is for a column of CSV")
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
		if t.pipeline, err = runtime.ParsePipeline(script, append(options, values, s.densify.option)...); err != nil {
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
