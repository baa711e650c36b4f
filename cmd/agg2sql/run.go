package main

import (
	"fmt"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

var engines = map[string]runtime.Engine{
	"auto": runtime.EngineAuto,
	"sql":  runtime.EngineSQL,
	"go":   runtime.EngineGo,
}

// engineFlag is the --engine flag.
type engineFlag string

func (e *engineFlag) declare(cmd *cobra.Command) {
	cmd.Flags().StringVar((*string)(e), "engine", "auto", "the `ENGINE`: sql, go, or auto for SQL as far as it is exact and then Go")
}

func (e *engineFlag) option() (runtime.Option, error) {
	engine, known := engines[string(*e)]
	if !known {
		return runtime.Option{}, usagef("unknown engine %q; the engines are auto, go, sql", *e)
	}
	return runtime.WithEngine(engine), nil
}

type runFlags struct {
	source
	output
	engine engineFlag
	budget limitFlag
	access access
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run PIPELINE",
		Short: "Run a pipeline and print its results",
		Long: "Run a pipeline and print its results.\n\n" + pipelineHelp + `

A script's inserts and the --data files go to a private database in memory.
With --db they are added to that file: all of them, or on an error none.
A final $out or $merge writes its results there too, and prints none.`,
		Example: `  agg2sql run examples/stock.js
  agg2sql run '[{$fill: {sortBy: {time: 1}, output: {price: {method: "locf"}}}}]' --data stock.jsonl
  agg2sql run 'db.stock.aggregate([{$count: "n"}])' --db market.db`,
		Args: onePipeline,
		RunE: action(flags.run),
	}
	flags.source.declare(cmd)
	flags.output.declare(cmd)
	flags.engine.declare(cmd)
	flags.budget.declareMemoryBudget(cmd)
	flags.access.declare(cmd)
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, args []string) (err error) {
	engine, err := f.engine.option()
	if err != nil {
		return err
	}
	printResults, err := f.printer(cmd.OutOrStdout())
	if err != nil {
		return err
	}
	t, err := f.task(cmd, args[0], append(f.access.options(), engine, f.budget.option)...)
	if err == nil {
		err = f.access.restrict(t)
	}
	switch {
	case err != nil:
		return err
	case t.pipeline == nil && t.path != "" && len(t.batches) > 0:
		return addToFile(cmd, t.path, t.batches)
	case t.pipeline == nil:
		return errNoPipeline
	case !t.hasData() && !t.makesDocuments:
		return usagef("there is no data to run on; give --db FILE or --data FILE")
	}
	db, err := t.open(cmd)
	if err != nil {
		return err
	}
	defer closeInto(&err, db)
	t.warnOfAbsentNames(cmd, db)
	cursor, err := db.Collection(t.collection).Aggregate(cmd.Context(), t.pipeline)
	if err != nil {
		return err
	}
	if t.writes && t.path == "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "the results were written only to memory; give --db FILE to keep them")
	}
	return printResults(cmd.Context(), cursor)
}
