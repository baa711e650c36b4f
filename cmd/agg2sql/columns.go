package main

import (
	"errors"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/runtime"
)

// openFile opens the database with the column types that --column states.
func (t *task) openFile() (*runtime.DB, error) {
	db, err := runtime.Open(t.path)
	if err != nil {
		return nil, err
	}
	for _, stated := range t.columns {
		equals := strings.LastIndexByte(stated, '=')
		if equals < 1 {
			return nil, errors.Join(usagef("--column takes [TABLE.]NAME=TYPE, found %q", stated), db.Close())
		}
		table, column := t.collection, stated[:equals]
		if before, after, dotted := strings.Cut(column, "."); dotted && slices.Contains(t.stored, before) {
			table, column = before, after
		}
		if err := db.SetColumnType(table, column, runtime.ColumnType(stated[equals+1:])); err != nil {
			return nil, errors.Join(usagef("--column: %v", err), db.Close())
		}
	}
	return db, nil
}
