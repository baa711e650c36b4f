package sqlgen

// Relation is something to select from.
type Relation struct {
	name   string
	args   []*Expr // of a table function
	query  *Select // of a CTE or a derived table
	inline *Expr   // a derived table as a subquery

	comment      string
	materialized bool
	recursive    bool
}

// Table returns a table or view of the database.
func Table(name string) *Relation { return &Relation{name: name} }

// TableFunction returns the rows of a table-valued function.
func TableFunction(name string, args ...*Expr) *Relation { return &Relation{name: name, args: args} }

// CTE returns a query that is printed once, by name, before the statement's own.
// Only the columns that are used are printed.
func CTE(name string, query *Select) *Relation { return &Relation{name: name, query: query} }

// Derived returns a query that is printed where it is used, and so may read the sources
// of the queries around it.
func Derived(name string, query *Select) *Relation {
	return &Relation{name: name, query: query, inline: query.rows()}
}

// Complete must be called on a derived table whose query has changed since [Derived].
func (r *Relation) Complete() { r.inline = r.query.rows() }

// Recur completes a derived table with the rows that next selects from the rows before.
func (r *Relation) Recur(next func(previous *Source) *Select) {
	// The recursive use sees no query, so that walking the tree ends.
	r.query.UnionAll, r.recursive = next((&Relation{name: r.name, recursive: true}).Use()), true
	r.Complete()
}

// Comment puts one line of text above a CTE.
func (r *Relation) Comment(text string) { r.comment = text }

// Materialize makes the database compute a CTE once.
func (r *Relation) Materialize() { r.materialized = true }

func (r *Relation) isCTE() bool { return r.query != nil && r.inline == nil }

// Source is one use of a relation in a FROM clause. The printer gives it an alias.
type Source struct{ relation *Relation }

// Use returns a new use of the relation.
func (r *Relation) Use() *Source { return &Source{r} }

// Column returns a column of the source.
func (s *Source) Column(name string) *Expr {
	e := Expr{form: columnForm, text: name, source: s, free: []*Source{s}}
	if query := s.relation.query; s.relation.isCTE() && query.Offset == nil {
		e.weight = query.column(name).weight
	}
	return finish(e)
}

// Weight estimates the size that e reaches when the database merges the CTEs that it
// reads into one query, repeating a column's expression for each use. It cannot merge a
// query that has an OFFSET.
func (e *Expr) Weight() int { return e.weight }
