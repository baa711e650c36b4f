package main

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// columnTypes is the --column flags.
type columnTypes []string

func (c *columnTypes) declare(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(c), "column", nil,
		"read a column of an existing table as `[TABLE.]NAME=TYPE`: bool, date, seconds, millis, json or stored; may be repeated")
}

func (c *columnTypes) apply(db *runtime.DB, t *task) error {
	for _, stated := range *c {
		column, columnType, found := cutType(stated)
		if !found {
			return usagef("--column takes [TABLE.]NAME=TYPE, found %q", stated)
		}
		table := t.collection
		if before, after, dotted := strings.Cut(column, "."); dotted && slices.Contains(t.stored, before) {
			table, column = before, after
		}
		if err := db.SetColumnType(table, column, runtime.ColumnType(columnType)); err != nil {
			return usagef("--column: %w", err)
		}
	}
	return nil
}

// cutType reads "NAME=TYPE", where the name may hold "=" too.
func cutType(pair string) (name, typeName string, found bool) {
	i := strings.LastIndexByte(pair, '=')
	if i < 1 {
		return "", "", false
	}
	return pair[:i], pair[i+1:], true
}
