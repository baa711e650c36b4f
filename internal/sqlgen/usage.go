package sqlgen

import "strings"

// usage is what a statement really uses: its CTEs in the order of their definition, and their columns.
type usage struct {
	ctes    []*Relation
	columns map[*Relation]map[string]bool
	tables  map[string]bool // by lower-case name
	read    []TableColumn
	visited map[*Expr]bool
	version int
}

// TableColumn is a column of a table.
type TableColumn struct{ Table, Column string }

func usageOf(query *Select) *usage {
	u := &usage{columns: map[*Relation]map[string]bool{}, tables: map[string]bool{}, visited: map[*Expr]bool{}}
	u.visitQuery(query, true)
	u.order(query, map[*Relation]bool{})
	return u
}

func (u *usage) visitQuery(query *Select, allColumns bool) {
	for arm := query; arm != nil; arm = arm.UnionAll {
		for _, source := range arm.sources() {
			u.visitRelation(source.relation)
		}
		for _, e := range arm.clauses() {
			u.visit(e)
		}
		for _, column := range arm.Columns {
			if allColumns {
				u.visit(column.Expr)
			}
		}
	}
}

func (u *usage) visitRelation(r *Relation) {
	if u.columns[r] != nil {
		return
	}
	u.columns[r] = map[string]bool{}
	if r.query == nil {
		u.tables[strings.ToLower(r.name)] = true
		return
	}
	u.visitQuery(r.query, r.recursive)
	if r.query.Keep {
		u.visitColumn(r, r.query.Columns[0].Name)
	}
}

func (u *usage) visit(e *Expr) {
	if u.visited[e] {
		return
	}
	u.visited[e] = true
	u.version = max(u.version, e.version)
	switch {
	case e.query != nil:
		u.visitQuery(e.query, true)
	case e.source != nil:
		u.visitColumn(e.source.relation, e.text)
	default:
		for _, child := range e.children() {
			u.visit(child)
		}
	}
}

func (u *usage) visitColumn(r *Relation, name string) {
	if u.visitRelation(r); u.columns[r][name] {
		return
	}
	u.columns[r][name] = true
	if r.query == nil && r.args == nil && !r.recursive {
		u.read = append(u.read, TableColumn{r.name, name})
	}
	for arm := r.query; arm != nil; arm = arm.UnionAll {
		u.visit(arm.column(name))
	}
}

// order lists each CTE after those that it uses, in its columns too.
func (u *usage) order(query *Select, listed map[*Relation]bool) {
	for arm := query; arm != nil; arm = arm.UnionAll {
		for _, source := range arm.sources() {
			if r := source.relation; r.query != nil && !listed[r] {
				listed[r] = true
				u.order(r.query, listed)
				if r.isCTE() {
					u.ctes = append(u.ctes, r)
				}
			}
		}
	}
	for _, e := range query.expressions() {
		u.orderWithin(e, listed)
	}
}

func (u *usage) orderWithin(e *Expr, listed map[*Relation]bool) {
	if !u.visited[e] {
		return
	}
	delete(u.visited, e)
	if e.query != nil {
		u.order(e.query, listed)
		return
	}
	for _, child := range e.children() {
		u.orderWithin(child, listed)
	}
}
