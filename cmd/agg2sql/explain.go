package main

import (
	"fmt"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

type explainFlags struct {
	source
	engine engineFlag
}

func explainCommand() *cobra.Command {
	var flags explainFlags
	cmd := &cobra.Command{
		Use:   "explain PIPELINE",
		Short: "Show which stages run in SQL, and why the others do not",
		Long: "Show each stage's engine, the reason for any in Go, the SQL and its query plan.\n\n" + pipelineHelp + `

The pipeline is not run. With no data, the types of its fields are assumed. With
--db, a script's inserts and the --data files are stored only where the file has
no such collection yet.`,
		Example: `  agg2sql explain examples/stock.js
  agg2sql explain '[{$sort: {time: -1}}, {$limit: 3}]' --db market.db -c stock`,
		Args: onePipeline,
		RunE: action(flags.run),
	}
	flags.declare(cmd)
	flags.engine.declare(cmd)
	return cmd
}

func (f *explainFlags) run(cmd *cobra.Command, args []string) error {
	engine, err := f.engine.option()
	if err != nil {
		return err
	}
	return f.inspect(cmd, args[0], func(db *runtime.DB, t *task) error {
		explanation, err := runtime.Explain(cmd.Context(), db, t.collection, t.pipeline, engine)
		if err == nil {
			_, err = fmt.Fprint(cmd.OutOrStdout(), explanation)
		}
		return err
	})
}
