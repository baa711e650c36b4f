// Package sqlfn is the contract between the translator and a dialect: it names what the
// translator needs SQL to do, and a dialect spells each.
package sqlfn

import (
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Dialect spells SQL for one database.
type Dialect interface {
	// Quote spells an identifier.
	Quote(name string) string
	// ColumnName returns a name near to hint that a column of a subquery may have.
	ColumnName(hint string) string
	// Literal spells a native value.
	Literal(native value.Value) *sqlgen.Expr
	// Call applies a scalar function.
	Call(f Function, args ...*sqlgen.Expr) *sqlgen.Expr
	// Aggregate applies an aggregate or window function.
	Aggregate(f Aggregate, clauses sqlgen.Aggregate, args ...*sqlgen.Expr) *sqlgen.Expr
	// HasClass tests whether a value is stored as one of the classes.
	HasClass(e *sqlgen.Expr, classes ...Class) *sqlgen.Expr

	// Path spells a path within JSON, unless some key cannot be spelled.
	Path(steps ...Step) (path *sqlgen.Expr, ok bool)
	// Each returns a use of the items of a JSON array, or the members of an object.
	// NULL has none.
	Each(json *sqlgen.Expr) Nodes
	// Tree is like Each, for every node at any depth. The keys are whole paths.
	Tree(json *sqlgen.Expr) Nodes
	// HasNodeType tests the result of [JSONType], or the Type of [Nodes].
	HasNodeType(nodeType *sqlgen.Expr, kinds ...value.Kind) *sqlgen.Expr

	// RowID returns the column by which a table's rows are in their natural order.
	RowID(table *sqlgen.Source) *sqlgen.Expr
	// Fence keeps the database from merging a query with those that use it.
	Fence(query *sqlgen.Select)
	// Page keeps some rows of a query. Either bound may be nil.
	Page(query *sqlgen.Select, offset, limit *sqlgen.Expr)
	// Requirement describes a version that expressions were marked with, or is empty.
	Requirement(version int) string
}

// Class is a way in which a value that is not NULL is stored.
type Class int

// The classes.
const (
	Integer Class = iota
	Real
	Text
	Blob
)

// Step is one step of a path within JSON: to a key, or to a position if Key is nil.
// A negative position counts from the end.
type Step struct {
	Key      *string
	Position int
}

// Nodes are rows that stand for the parts of a JSON value, in their order.
type Nodes struct {
	Source *sqlgen.Source
	Key    *sqlgen.Expr // a name, or a position from 0
	Value  *sqlgen.Expr // as [JSONValue] gives it
	Type   *sqlgen.Expr
	Place  *sqlgen.Expr // ascending in the order of the rows
	Atom   *sqlgen.Expr // the value, or NULL for an object or an array
}
