package sqlgen

import (
	"slices"
	"strconv"
	"strings"
)

// Select is a query. It must be complete before it is made a subquery.
type Select struct {
	Columns []Column
	From    *Source // nil for none
	Joins   []Join
	Where   *Expr
	GroupBy []*Expr
	Having  *Expr
	OrderBy []Order
	Limit   *Expr
	Offset  *Expr

	// Keep prints the first column even if nothing uses it: the one that makes the query an aggregate.
	Keep bool

	// UnionAll follows this query with another, whose columns go by the same names.
	UnionAll *Select
}

// Column is a result column. Within a subquery that gives one value it needs no name.
type Column struct {
	Name string
	Expr *Expr
}

// Join adds a source to a query.
type Join struct {
	Operator string // such as "LEFT JOIN"
	Source   *Source
	On       *Expr // nil for none
}

// Add appends a column and returns its name: the hint, with a number if that is taken.
func (s *Select) Add(hint string, e *Expr) string {
	taken := map[string]bool{}
	for _, c := range s.Columns {
		if len(c.Name) >= len(hint) && strings.EqualFold(c.Name[:len(hint)], hint) {
			taken[c.Name[len(hint):]] = true
		}
	}
	name := hint + unusedName("", "_", func(suffix string) bool { return taken[suffix] })
	s.Columns = append(s.Columns, Column{name, e})
	return name
}

func unusedName(hint, separator string, taken func(string) bool) string {
	name := hint
	for n := 2; taken(name); n++ {
		name = hint + separator + strconv.Itoa(n)
	}
	return name
}

func (s *Select) column(name string) *Expr {
	if i := slices.IndexFunc(s.Columns, func(c Column) bool { return c.Name == name }); i >= 0 {
		return s.Columns[i].Expr
	}
	return Null
}

// Value returns the query's first row as a subquery, which is NULL when there is none.
func (s *Select) Value() *Expr { return finish(Expr{form: subqueryForm, query: s}) }

// Has holds when e is among the rows of the query.
func (s *Select) Has(e *Expr) *Expr { return Infix(e, "IN", s.rows()) }

func (s *Select) rows() *Expr { return finish(Expr{form: rowsForm, query: s}) }

// Exists holds when the query has a row.
func (s *Select) Exists() *Expr {
	if s.Where == False {
		return False
	}
	return finish(Expr{form: subqueryForm, text: "EXISTS ", query: s, notNull: true})
}

func (s *Select) sources() (sources []*Source) {
	if s.From != nil {
		sources = append(sources, s.From)
	}
	for _, join := range s.Joins {
		sources = append(sources, join.Source)
	}
	return sources
}

func (s *Select) defines(source *Source) bool {
	return slices.Contains(s.sources(), source) || s.UnionAll != nil && s.UnionAll.defines(source)
}

// clauses returns the expressions of this arm that are not result columns.
func (s *Select) clauses() []*Expr {
	exprs := slices.Concat([]*Expr{s.Where, s.Having, s.Limit, s.Offset}, s.GroupBy, orderExpressions(s.OrderBy))
	for _, join := range s.Joins {
		exprs = append(exprs, join.On)
	}
	for _, source := range s.sources() {
		exprs = append(exprs, source.relation.args...)
	}
	return slices.DeleteFunc(exprs, func(e *Expr) bool { return e == nil })
}

// expressions returns all that the query holds, within its derived tables too.
func (s *Select) expressions() (exprs []*Expr) {
	for arm := s; arm != nil; arm = arm.UnionAll {
		exprs = append(exprs, arm.clauses()...)
		for _, column := range arm.Columns {
			exprs = append(exprs, column.Expr)
		}
		for _, source := range arm.sources() {
			if source.relation.inline != nil {
				exprs = append(exprs, source.relation.inline)
			}
		}
	}
	return exprs
}
