package main

import (
	"fmt"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

type indexFlags struct {
	output
	databaseFlags
	name, drop string
	unique     bool
}

func indexCommand() *cobra.Command {
	var flags indexFlags
	cmd := &cobra.Command{
		Use:   "index [KEYS] --db FILE -c NAME",
		Short: "Create, list and drop the indexes of a collection",
		Long: `Create, list and drop the indexes of a collection.

KEYS gives each field the direction 1 or -1. With neither KEYS nor --drop,
the indexes are listed.`,
		Example: `  agg2sql index '{symbol: 1, time: -1}' --unique --db market.db -c stock
  agg2sql index --db market.db -c stock
  agg2sql index --drop symbol_1_time_-1 --db market.db -c stock`,
		Args: cobra.MaximumNArgs(1),
		RunE: action(flags.run),
	}
	flags.databaseFlags.declare(cmd, "the `NAME` of the collection, where the file has several")
	cmd.Flags().BoolVar(&flags.unique, "unique", false, "refuse two documents with the same keys")
	cmd.Flags().StringVar(&flags.name, "name", "", "the `NAME` of the new index (default made from the keys)")
	cmd.Flags().StringVar(&flags.drop, "drop", "", "remove the index of this `NAME`")
	flags.output.declare(cmd)
	return cmd
}

func (f *indexFlags) run(cmd *cobra.Command, args []string) (err error) {
	creates, drops := len(args) == 1, cmd.Flags().Changed("drop")
	switch {
	case creates && drops:
		return usagef("give KEYS or --drop, not both")
	case !creates && (f.unique || f.name != ""):
		return usagef("--unique and --name need KEYS")
	}
	printResults, err := f.printer(cmd.OutOrStdout())
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	t, err := f.task(ctx)
	if err != nil {
		return err
	}
	db, err := t.open(cmd)
	if err != nil {
		return err
	}
	defer closeInto(&err, db)
	indexes := db.Collection(t.collection).Indexes()
	switch {
	case creates:
		name, err := indexes.CreateOne(ctx, runtime.IndexModel{Keys: args[0], Name: f.name, Unique: f.unique})
		if err == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "%q has the index %q\n", t.collection, name)
		}
		return err
	case drops:
		if err = indexes.DropOne(ctx, f.drop); err == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "dropped the index %q\n", f.drop)
		}
		return err
	}
	cursor, err := indexes.List(ctx)
	if err != nil {
		return err
	}
	return printResults(ctx, cursor)
}
