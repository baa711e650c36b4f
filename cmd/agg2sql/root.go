package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"syscall"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/spf13/cobra"
)

const (
	exitSuccess = 0
	exitFailure = 1
	exitUsage   = 2

	exitInterrupted = 130
)

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "agg2sql",
		Short:         "Run MongoDB aggregation pipelines on SQLite",
		Example:       `  agg2sql run '[{$sort: {time: -1}}, {$limit: 3}]' --data stock.jsonl`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(runCommand(), sqlCommand(), explainCommand(), importCommand(), exportCommand(),
		viewCommand(), indexCommand(), collectionsCommand())
	completeFlags(root)
	return root
}

// execute runs one command line, and returns its exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(append([]string{}, args...)) // for nil, cobra would read os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	if len(args) == 0 {
		root.InitDefaultHelpCmd()
		fmt.Fprint(stderr, root.UsageString())
		return exitUsage
	}

	command, err := root.ExecuteContextC(ctx)
	if err == nil || errors.Is(err, syscall.EPIPE) {
		return exitSuccess // whoever closed the pipe has read enough
	}
	if ctx.Err() != nil {
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "agg2sql:", err)
	if mistake, ok := errors.AsType[*syntax.Error](err); ok {
		fmt.Fprint(stderr, excerpt(mistake))
	}
	if errors.As(err, new(failure)) {
		return exitFailure
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
	return exitUsage
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// failure is an error in a command's work. Any other, such as cobra's own, is wrong usage.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// usageError is wrong usage that a command finds out for itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

type runner = func(cmd *cobra.Command, args []string) error

// action adapts the work of a command to cobra.
func action(work runner) runner {
	return func(cmd *cobra.Command, args []string) error {
		err := work(cmd, args)
		if err == nil || errors.As(err, new(usageError)) {
			return err
		}
		return failure{withDatesHint(err)}
	}
}

func onePipeline(_ *cobra.Command, args []string) error {
	switch len(args) {
	case 0:
		return errors.New("give a PIPELINE: its text, a file, or - for standard input")
	case 1:
		return nil
	}
	return fmt.Errorf("expected one PIPELINE, found %d arguments; put its text in single quotes", len(args))
}

// closeInto closes c, and keeps its error unless there is an earlier one.
func closeInto(err *error, c io.Closer) {
	if closeErr := c.Close(); *err == nil {
		*err = closeErr
	}
}
