package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// assumedCollection names the table when neither data nor the user does.
const assumedCollection = "collection"

func sqlCommand() *cobra.Command {
	var flags source
	cmd := &cobra.Command{
		Use:   "sql PIPELINE",
		Short: "Print the SQL for a pipeline",
		Long: "Print the SQL for a pipeline, for any SQLite program to run.\n\n" + pipelineHelp + `

The SQL suits the types that are in the data. With no data, it assumes a table
with the columns that the pipeline mentions. With --db, a script's inserts and
the --data files are stored only where the file has no such collection yet.`,
		Example: `  agg2sql sql examples/stock.js
  agg2sql sql '[{$match: {price: {$gt: 500}}}]' --db market.db -c stock | sqlite3 market.db`,
		Args: onePipeline,
		RunE: action(func(cmd *cobra.Command, args []string) error { return printSQL(cmd, &flags, args[0]) }),
	}
	flags.declare(cmd)
	return cmd
}

func printSQL(cmd *cobra.Command, flags *source, argument string) (err error) {
	t, err := flags.task(cmd, argument)
	if err != nil {
		return err
	}
	if t.pipeline == nil {
		return errNoPipeline
	}
	// Asking for the SQL of a script that has been run must not insert its documents again.
	t.batches = slices.DeleteFunc(t.batches, func(b batch) bool {
		stored := slices.Contains(t.stored, b.collection)
		if stored {
			fmt.Fprintf(cmd.ErrOrStderr(), "%s already has the collection %q; nothing is added to it\n", t.path, b.collection)
		}
		return stored
	})
	var db *runtime.DB
	if t.hasData() {
		if db, err = t.open(cmd); err != nil {
			return err
		}
		defer closeInto(&err, db)
	} else if !t.makesDocuments {
		t.collection = cmp.Or(t.collection, assumedCollection)
	}
	text, err := runtime.SQL(cmd.Context(), db, t.collection, t.pipeline)
	if err != nil {
		return err
	}
	_, err = io.WriteString(cmd.OutOrStdout(), strings.TrimSuffix(text, "\n")+"\n")
	return err
}
