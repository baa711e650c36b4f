package main

import (
	"maps"
	"slices"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/spf13/cobra"
)

// completeFlags offers the values of the flags that cmd and the commands under it have.
func completeFlags(cmd *cobra.Command) {
	for name, complete := range map[string]cobra.CompletionFunc{
		"format":     cobra.FixedCompletions(format.WriterNames(), cobra.ShellCompDirectiveNoFileComp),
		"engine":     cobra.FixedCompletions(slices.Sorted(maps.Keys(engines)), cobra.ShellCompDirectiveNoFileComp),
		"collection": completeNames((*task).known),
	} {
		_ = cmd.RegisterFlagCompletionFunc(name, complete) // it fails where the flag is absent or has its own
	}
	for _, child := range cmd.Commands() {
		completeFlags(child)
	}
}

// completeNames offers names from the file that --db gives.
func completeNames(choose func(*task) []string) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
		path, err := cmd.Flags().GetString("db")
		if t := (&task{path: path}); err == nil && t.readCatalog(cmd.Context()) == nil {
			return choose(t), cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
}
