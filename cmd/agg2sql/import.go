package main

import (
	"errors"

	"github.com/spf13/cobra"
)

func importCommand() *cobra.Command {
	var path, collection string
	var how reading
	cmd := &cobra.Command{
		Use:   "import FILE... --db FILE -c NAME",
		Short: "Add the documents of files to a collection",
		Long: `Add the documents of files to a collection: all of them, or on an error none.

A FILE is JSON, Extended JSON, mongosh output, BSON, CSV or TSV, and may be
gzipped. Its format and encoding are detected. - is standard input.`,
		Example: `  agg2sql import march.jsonl april.jsonl --db market.db -c stock --dates time
  agg2sql import readings.csv.gz --db plant.db -c readings --date-order dmy`,
		Args: func(_ *cobra.Command, files []string) error {
			if len(files) == 0 {
				return errors.New("give at least one FILE, or - for standard input")
			}
			return nil
		},
		RunE: action(func(cmd *cobra.Command, files []string) error {
			if requireFile(path) != nil || collection == "" {
				return usagef("give --db FILE and -c NAME")
			}
			if err := checkStandardInput(files); err != nil {
				return err
			}
			if err := how.check(); err != nil {
				return err
			}
			batches := make([]batch, len(files))
			for i, file := range files {
				batches[i] = batch{collection: collection, file: file, reading: &how}
			}
			return addToFile(cmd, path, batches)
		}),
	}
	cmd.Flags().StringVar(&path, "db", "", "the SQLite `FILE`, which is created if need be")
	cmd.Flags().StringVarP(&collection, "collection", "c", "", "the `NAME` of the collection, which is created if need be")
	how.declare(cmd)
	return cmd
}
