// Package sqlgen builds SQL as trees and prints it for people to read.
//
// Expressions are immutable and may be shared. The printer brackets by precedence, names
// aliases and windows, leaves out the columns and CTEs that nothing uses, and computes a
// large shared expression once, so that the text grows as the tree does.
package sqlgen

import (
	"hash/maphash"
	"slices"
)

// Expr is a SQL expression.
type Expr struct {
	form    form
	text    string // a literal, a column's name, a function's name or an operator
	args    []*Expr
	source  *Source    // of a column
	query   *Select    // of a subquery
	clauses *Aggregate // of an aggregate or window function
	bound   any        // the argument of a parameter

	notNull    bool
	inPlace    bool
	aggregated bool      // it holds an aggregate or window function of its own query
	version    int       // of the database that can run it
	size       int       // nodes, counting a shared one each time
	weight     int       // nodes once the database has merged CTEs
	hash       uint64    // equal where [Expr.Same] holds, and seldom elsewhere
	free       []*Source // the sources that it reads and does not define
}

type form int

const (
	literalForm form = iota
	parameterForm
	columnForm
	callForm
	infixForm
	prefixForm
	listForm
	betweenForm
	caseForm
	castForm
	subqueryForm
	rowsForm // a query that stands for all its rows
)

// The constants that simplification knows. A condition holds when it is 1, and does not
// when it is 0 or NULL.
var (
	True  = Literal("1")
	False = Literal("0")
	Null  = finish(Expr{text: "NULL"})
)

const hugeSize = 1 << 30

var hashSeed = maphash.MakeSeed()

func finish(e Expr) *Expr {
	e.size, e.weight = 1, max(e.weight, 1)
	e.hash = maphash.String(hashSeed, e.text)
	if e.clauses != nil && e.clauses.Over != nil {
		e.hash += maphash.String(hashSeed, e.clauses.Over.Frame)
	}
	for _, child := range e.children() {
		e.hash = e.hash*31 + child.hash
		e.size, e.weight = min(e.size+child.size, hugeSize), min(e.weight+child.weight, hugeSize)
		e.aggregated = e.aggregated || child.aggregated && e.query == nil
		for _, source := range child.free {
			if !slices.Contains(e.free, source) && (e.query == nil || !e.query.defines(source)) {
				e.free = append(e.free, source)
			}
		}
	}
	return &e
}

func (e *Expr) children() []*Expr {
	switch {
	case e.query != nil:
		return e.query.expressions()
	case e.clauses != nil:
		return slices.Concat(e.args, e.clauses.expressions())
	}
	return e.args
}

// Literal returns a constant that is not NULL, spelled by the caller.
func Literal(text string) *Expr { return finish(Expr{text: text, notNull: true}) }

// Parameter returns a constant that is bound to arg, or else printed as its literal.
func Parameter(literal *Expr, arg any) *Expr {
	return finish(Expr{form: parameterForm, args: []*Expr{literal}, bound: arg, notNull: true})
}

// Call applies a scalar function.
func Call(name string, args ...*Expr) *Expr {
	return finish(Expr{form: callForm, text: name, args: args})
}

// Cast converts e to a type.
func Cast(e *Expr, typeName string) *Expr {
	return finish(Expr{form: castForm, text: typeName, args: []*Expr{e}, notNull: e.notNull})
}

// Infix applies a binary operator.
func Infix(left *Expr, operator string, right *Expr) *Expr {
	notNull := operator == "IS" || operator == "IS NOT" || left.notNull && right.notNull && opposites[operator] != ""
	return finish(Expr{form: infixForm, text: operator, args: []*Expr{left, right}, notNull: notNull})
}

// Concat joins texts, of which there must be at least one.
func Concat(pieces ...*Expr) *Expr {
	whole := pieces[0]
	for _, piece := range pieces[1:] {
		whole = Infix(whole, "||", piece)
	}
	return whole
}

// Prefix applies a unary operator.
func Prefix(operator string, e *Expr) *Expr {
	return finish(Expr{form: prefixForm, text: operator, args: []*Expr{e}, notNull: e.notNull})
}

// List returns a bracketed list: a row value, or the right side of IN.
func List(items ...*Expr) *Expr {
	return finish(Expr{form: listForm, args: items, notNull: neverNull(items)})
}

// Between tests low <= e <= high.
func Between(e, low, high *Expr) *Expr {
	args := []*Expr{e, low, high}
	return finish(Expr{form: betweenForm, text: "BETWEEN", args: args, notNull: neverNull(args)})
}

func neverNull(exprs []*Expr) bool {
	return !slices.ContainsFunc(exprs, func(e *Expr) bool { return !e.notNull })
}

// NotNull returns e with the caller's word that it is never NULL.
func (e *Expr) NotNull() *Expr {
	if e.notNull || e == Null {
		return e
	}
	marked := *e
	marked.notNull = true
	return &marked
}

// InPlace returns e marked to be computed where it stands and never through a subquery,
// for a value that means more to its consumer than a column would hold.
func (e *Expr) InPlace() *Expr {
	marked := *e
	marked.inPlace = true
	return &marked
}

// Since returns e marked as needing a version of the database.
func (e *Expr) Since(version int) *Expr {
	marked := *e
	marked.version = version
	return &marked
}

// Calls returns the function that e applies, or "".
func (e *Expr) Calls() string {
	if e.form != callForm {
		return ""
	}
	return e.text
}

// IsCast reports whether e is a [Cast].
func (e *Expr) IsCast() bool { return e.form == castForm }

// IsColumn reports whether e is just a column.
func (e *Expr) IsColumn() bool { return e.form == columnForm }

// ColumnName returns the name of the column that e is, or "".
func (e *Expr) ColumnName() string {
	if e.form != columnForm {
		return ""
	}
	return e.text
}

// IsConstant reports whether e is just a literal or a parameter.
func (e *Expr) IsConstant() bool { return e.form == literalForm || e.form == parameterForm }

// Reads reports whether e uses a column of the source.
func (e *Expr) Reads(source *Source) bool { return slices.Contains(e.free, source) }

// Varies reports whether e may differ from row to row.
func (e *Expr) Varies() bool { return len(e.free) > 0 || e.aggregated }

// Same reports whether two expressions are known to be the same.
func (e *Expr) Same(other *Expr) bool {
	const worthComparing = 200
	if e == other {
		return true
	}
	if e == nil || other == nil || e.hash != other.hash || e.size != other.size || e.size > worthComparing {
		return false
	}
	return e.form == other.form && e.text == other.text && e.source == other.source && e.query == other.query &&
		e.clauses.same(other.clauses) && slices.EqualFunc(e.args, other.args, (*Expr).Same)
}
