package main

import (
	"flag"
	"fmt"
	"testing"

	"github.com/agg2sql/agg2sql/internal/api"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

var updateFlags = flag.Bool("update", false, "add new commands and flags to testdata/flags.txt")

func TestPublicFlags(t *testing.T) {
	if err := api.Check("testdata/flags.txt", flagLines(rootCommand()), *updateFlags); err != nil {
		t.Fatal(err)
	}
}

func flagLines(cmd *cobra.Command) []string {
	lines := []string{cmd.CommandPath()}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, fmt.Sprintf("%s --%s %s, default %q", cmd.CommandPath(), f.Name, f.Value.Type(), f.DefValue))
		if f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("%s -%s is --%s", cmd.CommandPath(), f.Shorthand, f.Name))
		}
	})
	for _, child := range cmd.Commands() {
		lines = append(lines, flagLines(child)...)
	}
	return lines
}
