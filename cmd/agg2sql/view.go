package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

type viewFlags struct {
	encoding encodingFlag
	db       string
	replace  bool
}

func viewCommand() *cobra.Command {
	var flags viewFlags
	cmd := &cobra.Command{
		Use:   "view",
		Short: "Create, list, show and drop aggregates",
		Long: `Create, list, show and drop aggregates.

An aggregate is a pipeline that is stored under a name. Its results are a
read-only collection, which is computed whenever it is read.`,
		Example: `  agg2sql view create examples/by-writer.json --db news.db
  agg2sql export --db news.db -c agt.by-writer --format jsonapi`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return usagef("give create, list, show or drop") },
	}
	cmd.PersistentFlags().StringVar(&flags.db, "db", "", "the SQLite `FILE`")
	create := &cobra.Command{
		Use:   "create DEFINITION",
		Short: "Validate and store an aggregate",
		Long: `Validate and store an aggregate.

DEFINITION is text, a file, or - for standard input. It is an object with
input-type, output-type, pipeline and, optionally, parameters.`,
		Example: "  agg2sql view create examples/by-writer.json --db news.db",
		Args:    cobra.ExactArgs(1),
		RunE:    flags.onDatabase(true, flags.create),
	}
	create.Flags().BoolVar(&flags.replace, "replace", false, "replace an aggregate of the same name")
	flags.encoding.declare(create)
	names := completeNames(func(t *task) []string { return t.aggregates })
	cmd.AddCommand(create,
		&cobra.Command{
			Use: "list", Short: "Print the names of the aggregates",
			Example: "  agg2sql view list --db news.db",
			Args:    cobra.NoArgs, RunE: flags.onDatabase(false, listViews),
		},
		&cobra.Command{
			Use: "show NAME", Short: "Print an aggregate's definition",
			Example: "  agg2sql view show agt.by-writer --db news.db",
			Args:    cobra.ExactArgs(1), ValidArgsFunction: names, RunE: flags.onDatabase(false, showView),
		},
		&cobra.Command{
			Use: "drop NAME", Short: "Remove an aggregate",
			Example: "  agg2sql view drop agt.by-writer --db news.db",
			Args:    cobra.ExactArgs(1), ValidArgsFunction: names, RunE: flags.onDatabase(false, dropView),
		},
	)
	return cmd
}

func (f *viewFlags) onDatabase(mayCreate bool, work func(*cobra.Command, *runtime.DB, []string) error) runner {
	return action(func(cmd *cobra.Command, args []string) (err error) {
		if err := requireFile(f.db); err != nil {
			return err
		}
		if !mayCreate && !exists(f.db) {
			return noDatabase(f.db)
		}
		db, err := runtime.Open(f.db)
		if err != nil {
			return err
		}
		defer closeInto(&err, db)
		return work(cmd, db, args)
	})
}

func (f *viewFlags) create(cmd *cobra.Command, db *runtime.DB, args []string) error {
	definition, err := readArgument(cmd, f.encoding, args[0], syntax.Parse)
	if err != nil {
		return err
	}
	if definition.Kind() != value.Object {
		return fmt.Errorf("a definition is an object with input-type, output-type and pipeline, found %s", definition.Describe())
	}
	store := db.CreateAggregate
	if f.replace {
		store = db.ReplaceAggregate
	}
	name, err := store(cmd.Context(), definition.Document())
	if err == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "stored the aggregate %q in %s\n", name, f.db)
	}
	return err
}

func listViews(cmd *cobra.Command, db *runtime.DB, _ []string) error {
	names, err := db.ListAggregateNames(cmd.Context())
	if len(names) > 0 && err == nil {
		_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(names, "\n"))
	}
	return err
}

func showView(cmd *cobra.Command, db *runtime.DB, args []string) error {
	raw, err := db.AggregateDefinition(cmd.Context(), args[0])
	if err != nil {
		return err
	}
	definition, err := value.DecodeDocument(nil, raw)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := json.Indent(&text, format.AppendRelaxed(nil, value.OfDocument(definition)), "", "  "); err != nil {
		return err
	}
	_, err = fmt.Fprintln(cmd.OutOrStdout(), &text)
	return err
}

func dropView(cmd *cobra.Command, db *runtime.DB, args []string) error {
	err := db.DropAggregate(cmd.Context(), args[0])
	if err == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "dropped the aggregate %q\n", args[0])
	}
	return err
}
