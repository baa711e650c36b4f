package main

import (
	"slices"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

type exportFlags struct {
	output
	databaseFlags
	columns         columnTypes
	budget, densify limitFlag
	parameters      parameters
}

func exportCommand() *cobra.Command {
	var flags exportFlags
	cmd := &cobra.Command{
		Use:   "export --db FILE -c NAME",
		Short: "Print the documents of a collection or an aggregate",
		Long: `Print the documents of a collection or an aggregate.

The canonical and bson formats keep every type, so they are the way to move to
a MongoDB cluster. The others write a small long as they write an int.`,
		Example: `  agg2sql export --db market.db -c stock --format canonical > stock.jsonl`,
		Args:    cobra.NoArgs,
		RunE:    action(flags.run),
	}
	flags.databaseFlags.declare(cmd, "the `NAME` of the collection, where the file has several")
	flags.output.declare(cmd)
	flags.columns.declare(cmd)
	flags.budget.declareMemoryBudget(cmd)
	flags.densify.declareDensifyLimit(cmd)
	flags.parameters.declare(cmd)
	return cmd
}

func (f *exportFlags) run(cmd *cobra.Command, _ []string) (err error) {
	bar := newProgress(cmd.ErrOrStderr(), "writing")
	defer bar.clear()
	printResults, err := f.printer(bar.writer(cmd.OutOrStdout()))
	if err != nil {
		return err
	}
	values, err := f.parameters.option()
	if err != nil {
		return err
	}
	t, err := f.task(cmd.Context())
	if err != nil {
		return err
	}
	t.columns = f.columns
	db, err := t.open(cmd)
	if err != nil {
		return err
	}
	defer closeInto(&err, db)
	engine := runtime.EngineGo // for a collection, a scan is all there is to do
	if slices.Contains(t.aggregates, t.collection) {
		engine = runtime.EngineAuto
	}
	options := []runtime.Option{runtime.WithEngine(engine), values, f.budget.option, f.densify.option}
	cursor, err := db.Collection(t.collection).Aggregate(cmd.Context(), "[]", options...)
	if err != nil {
		return err
	}
	return printResults(cmd.Context(), cursor)
}
