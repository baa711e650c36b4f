package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// assumedCollection names the table when neither data nor the user does.
const assumedCollection = "collection"

type sqlFlags struct {
	source
	partial bool
	view    string
}

func sqlCommand() *cobra.Command {
	var flags sqlFlags
	cmd := &cobra.Command{
		Use:   "sql PIPELINE",
		Short: "Print the SQL for a pipeline",
		Long: "Print the SQL for a pipeline, for any SQLite program to run.\n\n" + pipelineHelp + `

The SQL suits the types that are in the data. With no data, it assumes a table
with the columns that the pipeline mentions. With --db, a script's inserts and
the --data files are stored only where the file has no such collection yet.`,
		Example: `  agg2sql sql examples/stock.js
  agg2sql sql '[{$match: {price: {$gt: 500}}}]' --db market.db -c stock | sqlite3 market.db
  agg2sql sql examples/stock.js --db market.db --create-view filled | sqlite3 market.db`,
		Args: onePipeline,
		RunE: action(flags.run),
	}
	flags.declare(cmd)
	cmd.Flags().BoolVar(&flags.partial, "partial", false, "where only the first stages are SQL, print those")
	cmd.Flags().StringVar(&flags.view, "create-view", "", "print a statement that creates the SQL view `NAME`")
	return cmd
}

func (f *sqlFlags) run(cmd *cobra.Command, args []string) error {
	if f.view == "" && cmd.Flags().Changed("create-view") {
		return usagef("--create-view needs a name")
	}
	translate := runtime.SQL
	if f.partial {
		translate = runtime.PartialSQL
	}
	return f.inspect(cmd, args[0], func(db *runtime.DB, t *task) error {
		text, err := translate(cmd.Context(), db, t.collection, t.pipeline)
		if err != nil {
			return err
		}
		if f.view != "" {
			taken := slices.Concat(t.stored, collectionsOf(t.batches), []string{t.collection})
			if slices.ContainsFunc(taken, func(name string) bool { return strings.EqualFold(name, f.view) }) {
				return fmt.Errorf("the view cannot be called %q, which is the name of a collection", f.view)
			}
			// Within the statement, the comment is kept in the schema.
			text = "CREATE VIEW " + sqlite.QuoteName(f.view) + " AS\n" + text
		}
		_, err = io.WriteString(cmd.OutOrStdout(), text)
		return err
	})
}

// inspect prepares a pipeline that is not to be run. With no data, look gets a nil database.
func (s *source) inspect(cmd *cobra.Command, argument string, look func(*runtime.DB, *task) error) (err error) {
	t, err := s.task(cmd, argument)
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
	t.warnOfAbsentNames(cmd, db)
	return look(db, t)
}
