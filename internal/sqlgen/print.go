package sqlgen

import (
	"slices"
	"strings"
	"unicode"

	"github.com/Masterminds/squirrel"
)

// Style says how to print a statement.
type Style struct {
	Quote func(name string) string // spells an identifier
	Bind  bool                     // print parameters as ?1, ?2, … instead of literals
}

// Statement is a printed query.
type Statement struct {
	Text    string
	Args    []any         // of the parameters, when they are bound
	Reads   []TableColumn // the columns of tables that it uses
	Version int           // the highest that any of it was marked with by [Expr.Since]
}

type printer struct {
	Style
	*usage
	names    map[*Relation]string
	aliases  map[*Source]string // of the sources in scope
	taken    map[string]bool    // those aliases
	shared   map[*Expr]string   // the columns that stand for expressions computed already
	windows  *[]*Window         // of the query being printed
	slots    map[*Expr]int
	args     []any
	nodes    int
	searched int
	copied   int
	err      error
}

// Print returns the query with the CTEs that it uses.
func (s *Select) Print(style Style) (Statement, error) {
	p := &printer{
		Style: style, usage: usageOf(s),
		names: map[*Relation]string{}, aliases: map[*Source]string{}, taken: map[string]bool{},
		shared: map[*Expr]string{}, slots: map[*Expr]int{},
	}
	definitions := make([]string, len(p.ctes))
	for i, cte := range p.ctes {
		definitions[i] = p.definition(cte)
	}
	text := p.query(s, nil, true)
	if len(definitions) > 0 {
		text = "WITH" + newline + strings.Join(definitions, ","+newline) + newline + text
	}
	return Statement{strings.ReplaceAll(text, newline, "\n"), p.args, p.read, p.version}, p.err
}

func (p *printer) definition(cte *Relation) string {
	name := unusedName(cte.name, "_", func(name string) bool { return p.tables[strings.ToLower(name)] })
	p.tables[strings.ToLower(name)], p.names[cte] = true, name
	text := p.Quote(name) + " AS "
	if cte.comment != "" {
		text = "-- " + strings.Join(strings.FieldsFunc(cte.comment, unicode.IsControl), " ") + newline + text
	}
	if cte.materialized {
		text += "MATERIALIZED "
	}
	return text + "(" + indent(p.query(cte.query, p.columns[cte], true)) + newline + ")"
}

// query prints the columns that are used, or all if used is nil.
func (p *printer) query(s *Select, used map[string]bool, alwaysBreak bool) string {
	columns := slices.DeleteFunc(slices.Clone(s.Columns), func(c Column) bool { return used != nil && !used[c.Name] })
	text := p.arm(s, columns, used != nil && s.UnionAll == nil)
	for arm := s.UnionAll; arm != nil; arm = arm.UnionAll {
		for i := range columns {
			columns[i].Expr = arm.column(columns[i].Name)
		}
		text += newline + "UNION ALL" + newline + p.arm(arm, columns, false)
	}
	if line := strings.ReplaceAll(text, newline, " "); !alwaysBreak && fits(line) && !strings.Contains(text, newline+indentation) {
		return line
	}
	return text
}

// clauseEnd follows each clause, where squirrel then puts a space.
const clauseEnd = newline + newline

func (p *printer) arm(s *Select, columns []Column, anyOrder bool) string {
	if p.nodes += queryNodes; p.err != nil {
		return ""
	}
	defer p.enter(s)()
	query := squirrel.Select(hanging(fill(p.resultColumns(s, columns, anyOrder))) + clauseEnd)
	if s.From != nil {
		query = query.From(p.source(s.From) + clauseEnd)
	}
	for _, join := range s.Joins {
		text := join.Operator + " " + p.source(join.Source)
		if join.On != nil && join.On != True {
			text = hanging(oneOrMany(text, "ON "+p.root(join.On)))
		}
		query = query.JoinClause(text + clauseEnd)
	}
	if s.Where != nil && s.Where != True {
		query = query.Where(hanging(p.root(s.Where)) + clauseEnd)
	}
	if len(s.GroupBy) > 0 {
		query = query.GroupBy(hanging(fill(p.roots(s.GroupBy))) + clauseEnd)
	}
	if s.Having != nil && s.Having != True {
		query = query.Having(hanging(p.root(s.Having)) + clauseEnd)
	}
	for _, clause := range p.finalClauses(s) {
		query = query.Suffix(clause + clauseEnd)
	}
	text, _, err := query.ToSql()
	if err != nil {
		p.err = err
	}
	return strings.TrimSuffix(strings.ReplaceAll(text, clauseEnd+" ", newline), clauseEnd)
}

// finalClauses are those from WINDOW on, for which squirrel has no place.
func (p *printer) finalClauses(s *Select) (clauses []string) {
	order := p.orderBy(s.OrderBy)
	if len(*p.windows) > 0 {
		definitions := make([]string, len(*p.windows))
		for i, window := range *p.windows {
			definitions[i] = windowName(i) + " AS " + p.window(window)
		}
		clauses = append(clauses, "WINDOW "+hanging(strings.Join(definitions, ","+newline)))
	}
	clauses = append(clauses, order...)
	if s.Limit != nil {
		limit := "LIMIT " + p.root(s.Limit)
		if s.Offset != nil {
			limit += " OFFSET " + p.root(s.Offset)
		}
		clauses = append(clauses, limit)
	}
	return clauses
}

// enter brings a query's sources into scope until leave is called.
func (p *printer) enter(s *Select) (leave func()) {
	outerWindows := p.windows
	p.windows = new([]*Window)
	for _, source := range s.sources() {
		p.addAlias(source, source.relation.name)
	}
	return func() {
		p.windows = outerWindows
		for _, source := range s.sources() {
			p.dropAlias(source)
		}
	}
}

// addAlias names a source by the initial of its relation.
func (p *printer) addAlias(source *Source, relation string) string {
	initial := "t"
	if i := strings.IndexFunc(relation, func(r rune) bool { return r < unicode.MaxASCII && unicode.IsLetter(r) }); i >= 0 {
		initial = strings.ToLower(relation[i : i+1])
	}
	alias := unusedName(initial, "", func(alias string) bool {
		p.copied += nameBytes
		return p.taken[alias]
	})
	p.aliases[source], p.taken[alias] = alias, true
	return alias
}

func (p *printer) dropAlias(source *Source) {
	delete(p.taken, p.aliases[source])
	delete(p.aliases, source)
}

func (p *printer) source(s *Source) string {
	var text string
	switch r := s.relation; {
	case r.args != nil:
		text = r.name + bracket(fill(p.roots(r.args)))
	case r.isCTE():
		text = p.Quote(p.names[r])
	case r.query == nil:
		text = p.Quote(r.name)
	case r.recursive:
		name := p.Quote(r.name)
		text = bracket("WITH RECURSIVE " + name + " AS " + bracket(p.query(r.query, nil, false)) + newline + "SELECT * FROM " + name)
	default:
		text = bracket(p.query(r.query, p.columns[r], false))
	}
	return text + " AS " + p.aliases[s]
}

// resultColumns writes a star for all that a CTE passes on unchanged, if their order is free.
func (p *printer) resultColumns(s *Select, columns []Column, anyOrder bool) (items []string) {
	if anyOrder && s.From != nil && s.From.relation.isCTE() {
		others := slices.DeleteFunc(slices.Clone(columns), func(c Column) bool { return c.Expr.source == s.From && c.Expr.text == c.Name })
		if passed := len(columns) - len(others); passed > 1 && passed == len(p.columns[s.From.relation]) {
			items, columns = []string{p.aliases[s.From] + ".*"}, others
		}
	}
	for _, column := range columns {
		text := p.root(column.Expr)
		if column.Name != "" && (!column.Expr.IsColumn() || column.Expr.text != column.Name) {
			text += " AS " + p.Quote(column.Name)
		}
		items = append(items, text)
	}
	if items == nil {
		return []string{"1"}
	}
	return items
}
