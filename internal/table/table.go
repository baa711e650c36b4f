// Package table describes how a collection lies in SQLite. Storage writes the
// description, and the translator reads it without needing a database.
package table

import "github.com/agg2sql/agg2sql/internal/shape"

// The columns of a collection's table that are not fields.
const (
	LayoutColumn   = "_layout"
	OverflowColumn = "_extra"
)

// Table is an immutable description of one collection in one snapshot.
type Table struct {
	Collection string
	Name       string      // of the SQL table
	Shape      *shape.Type // of its documents; it has no kinds when there has never been one
	Columns    []Column    // the nth letter of a row's layout is the tag of the nth column
	Indexes    []Index

	// Plain is set for a table that has only its columns: no layouts and no overflow.
	Plain bool
	// Key lists the columns of a Plain table by which its rows are in natural order; nil is the rowid.
	Key []string
	// Unordered is set for a Plain table that has no such columns, as a view has none.
	Unordered bool

	// Reconciled is set when another program has written rows, so that layouts may
	// be absent or disagree with their cells. Shape covers the rows as they are read.
	Reconciled bool
	// ScanOnly is set when another program has left cells that SQL would misread,
	// such as malformed JSON. Only storage's own scan may read the rows then.
	ScanOnly bool
	// Overflows is set when some row may have fields in OverflowColumn.
	Overflows bool

	// Order lists the positions of Columns in the order in which documents usually
	// have them. Nil stands for the order of Columns.
	Order []int
	// Reordered is set when some row may depart from Order, and say so in OverflowColumn.
	Reordered bool
}

// Column holds the top-level field of the same name.
type Column struct {
	Name string
	// Declared is set when another program added the column, so that it may have
	// an affinity or a collation.
	Declared bool
	// Usual is the letter that cell.Reconcile assumes where a layout has none, or 0.
	// It is set only in a table that is Reconciled.
	Usual byte

	// The rest is for the columns of a Plain table, where Declared means a numeric affinity.
	Meaning   Meaning
	Collated  bool // it may compare text by other than its bytes
	LongDates bool // some date is finer than a millisecond, or in Go's own form
	ScanOnly  bool // SQL would misread some cell
}

// Index is a SQL index on a table.
type Index struct {
	Name    string
	Columns []string // its leading keys that are plain columns with binary collation
	Partial bool
	Unique  bool // it is unique, and Columns are all of its keys
}

// Position returns the index in Columns of the column that holds a field, or -1.
func (t *Table) Position(field string) int {
	for i := range t.Columns {
		if t.Columns[i].Name == field {
			return i
		}
	}
	return -1
}

// Meaning says what the cells of an application's column stand for. A cell that does not
// fit its column's meaning is read as it is stored.
type Meaning int

// The meanings.
const (
	AsStored Meaning = iota
	Boolean          // 0 and 1, or the words true and false
	DateText         // as SQLite and the Go drivers write dates
	UnixSeconds
	UnixMillis
	JSON
)
