package main

import (
	"cmp"
	"context"
	"io"
	"os"
	"strings"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// output is the flags that say how results are printed.
type output struct {
	format       string
	keepFormulas bool
}

func (o *output) declare(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.format, "format", "",
		"the `FORMAT`: "+strings.Join(format.WriterNames(), ", ")+" (default table on a terminal, else jsonl)")
	cmd.Flags().BoolVar(&o.keepFormulas, "keep-formulas", false,
		"in csv, put no apostrophe before text that a spreadsheet would run as a formula")
}

// printer prints a cursor's results, and closes it.
type printer func(context.Context, *runtime.Cursor) error

func (o *output) printer(out io.Writer) (printer, error) {
	if o.format == format.JSONAPI {
		return func(ctx context.Context, cursor *runtime.Cursor) error { return cursor.WriteJSONAPI(ctx, out) }, nil
	}
	usual, options := "jsonl", format.Options{KeepFormulas: o.keepFormulas}
	if file, ok := out.(*os.File); ok && isTerminal(file) {
		usual = "table"
		options.Width, _, _ = term.GetSize(int(file.Fd())) // with no size, there is no limit
	}
	writer, err := format.NewWriter(cmp.Or(o.format, usual), out, options)
	if err != nil {
		return nil, usageError{err}
	}
	return func(ctx context.Context, cursor *runtime.Cursor) error { return writeResults(ctx, cursor, writer) }, nil
}

// writeResults does not end the format after an error, so that a part never looks like the whole.
func writeResults(ctx context.Context, cursor *runtime.Cursor, writer format.Writer) error {
	defer func() { _ = cursor.Close(ctx) }() // it is still open only after another error
	if err := streamOf(ctx, cursor).Each(writer.Write); err != nil {
		return err
	}
	return writer.Close()
}

func streamOf(ctx context.Context, cursor *runtime.Cursor) value.Stream {
	var doc value.Document
	return func() (value.Document, error) {
		if !cursor.Next(ctx) {
			return nil, cmp.Or(cursor.Err(), io.EOF)
		}
		err := cursor.Decode(&doc)
		return doc, err
	}
}
