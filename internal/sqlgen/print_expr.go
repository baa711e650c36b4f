package sqlgen

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// How tightly operators bind, loosest first.
const (
	orLevel = iota
	andLevel
	notLevel
	comparisonLevel
	bitLevel
	sumLevel
	productLevel
	concatenationLevel
	collateLevel
	signLevel
	atomLevel
)

var operatorLevels = map[string]int{
	"OR": orLevel, "AND": andLevel,
	"&": bitLevel, "|": bitLevel, "<<": bitLevel, ">>": bitLevel,
	"+": sumLevel, "-": sumLevel, "*": productLevel, "/": productLevel, "%": productLevel,
	"||": concatenationLevel, "->": concatenationLevel, "->>": concatenationLevel, "COLLATE": collateLevel,
}

func (p *printer) level(e *Expr) int {
	switch {
	case p.shared[e] != "":
	case e.form == parameterForm && !p.Bind:
		return p.level(e.args[0])
	case e.form == infixForm || e.form == betweenForm:
		if level, known := operatorLevels[e.text]; known {
			return level
		}
		return comparisonLevel
	case e.form == prefixForm && e.text == "NOT":
		return notLevel
	case e.form == prefixForm || e.form == literalForm && strings.HasPrefix(e.text, "-"):
		return signLevel
	}
	return atomLevel
}

// operand prints a child of parent, in brackets if it binds less tightly than level.
func (p *printer) operand(parent, e *Expr, level int) string {
	text := p.child(parent, e)
	if p.level(e) < level {
		return bracket(text)
	}
	return text
}

func (p *printer) child(parent, e *Expr) string {
	if parent.aggregated || parent.inPlace {
		return p.root(e)
	}
	return p.expr(e)
}

func (p *printer) arguments(e *Expr) []string {
	texts := make([]string, len(e.args))
	for i, arg := range e.args {
		texts[i] = p.child(e, arg)
	}
	return texts
}

// These bound the work of printing what cannot be shared, and of looking for what can.
const (
	mostNodes    = 1 << 18
	mostSearched = 1 << 19
	mostCopied   = 1 << 27 // bytes, since each level of an expression copies the text of those within it
	queryNodes   = 24      // which take as long to print as the clauses of a query
	nameBytes    = 64      // which take as long to copy as a name does to look up
)

var errTooLarge = errors.New("the statement would be too large")

// counted returns nothing once the work is spent, which spares each level above from laying it out.
func (p *printer) counted(text string) string {
	if p.copied += len(text); p.copied > mostCopied || p.nodes > mostNodes || p.searched > mostSearched {
		p.err = errTooLarge
		return ""
	}
	return text
}

func (p *printer) expr(e *Expr) string {
	if p.nodes++; p.err != nil {
		return ""
	}
	return p.counted(p.spell(e))
}

func (p *printer) spell(e *Expr) string {
	if column := p.shared[e]; column != "" {
		return column
	}
	switch e.form {
	case parameterForm:
		return p.parameter(e)
	case columnForm:
		return p.aliases[e.source] + "." + p.Quote(e.text)
	case callForm:
		return p.call(e)
	case infixForm:
		return p.infix(e)
	case prefixForm:
		if e.text == "NOT" {
			return "NOT " + p.operand(e, e.args[0], atomLevel)
		}
		return e.text + p.operand(e, e.args[0], atomLevel)
	case listForm:
		return bracket(fill(p.arguments(e)))
	case betweenForm:
		part := func(i int) string { return p.operand(e, e.args[i], bitLevel) }
		return part(0) + " BETWEEN " + part(1) + " AND " + part(2)
	case caseForm:
		return p.cases(e)
	case castForm:
		return "CAST(" + p.child(e, e.args[0]) + " AS " + e.text + ")"
	case subqueryForm, rowsForm:
		return e.text + bracket(p.query(e.query, nil, false))
	default:
		return e.text
	}
}

func (p *printer) parameter(e *Expr) string {
	if !p.Bind {
		return p.expr(e.args[0])
	}
	if p.slots[e] == 0 {
		p.args = append(p.args, e.bound)
		p.slots[e] = len(p.args)
	}
	return "?" + strconv.Itoa(p.slots[e])
}

func (p *printer) infix(e *Expr) string {
	level := p.level(e)
	first, others := level, level+1
	switch level {
	case orLevel: // AND within OR reads better in brackets
		first, others = notLevel, notLevel
	case comparisonLevel:
		first = others
	case bitLevel:
		first, others = signLevel, signLevel
	}
	parts := []string{p.operand(e, e.args[0], first)}
	for _, arg := range e.args[1:] {
		parts = append(parts, e.text+" "+p.operand(e, arg, others))
	}
	if level > andLevel {
		return strings.Join(parts, " ")
	}
	return oneOrMany(parts...)
}

func (p *printer) cases(e *Expr) string {
	texts, last := p.arguments(e), len(e.args)-1
	var branches []string
	for i := 0; i < last; i += 2 {
		branches = append(branches, hanging(oneOrMany("WHEN "+texts[i], "THEN "+texts[i+1])))
	}
	if e.args[last] != Null {
		branches = append(branches, "ELSE "+texts[last])
	}
	if line := "CASE " + strings.Join(branches, " ") + " END"; fits(line) {
		return line
	}
	return "CASE" + indent(strings.Join(branches, newline)) + newline + "END"
}

func (p *printer) call(e *Expr) string {
	args := fill(p.arguments(e))
	if e.clauses == nil {
		return e.text + bracket(args)
	}
	if args == "" && e.text == "count" {
		args = "*"
	}
	text := e.text + bracket(oneOrMany(append([]string{args}, p.orderBy(e.clauses.OrderBy)...)...))
	if e.clauses.Filter != nil {
		text += " FILTER " + bracket("WHERE "+p.root(e.clauses.Filter))
	}
	if over := e.clauses.Over; over != nil {
		if !slices.ContainsFunc(*p.windows, over.same) {
			*p.windows = append(*p.windows, over)
		}
		text += " OVER " + windowName(slices.IndexFunc(*p.windows, over.same))
	}
	return text
}

func windowName(i int) string {
	if i == 0 {
		return "w"
	}
	return "w" + strconv.Itoa(i+1)
}

func (p *printer) window(w *Window) string {
	var clauses []string
	if len(w.PartitionBy) > 0 {
		clauses = append(clauses, "PARTITION BY "+hanging(fill(p.roots(w.PartitionBy))))
	}
	clauses = append(clauses, p.orderBy(w.OrderBy)...)
	if w.Frame != "" {
		clauses = append(clauses, w.Frame)
	}
	return bracket(oneOrMany(clauses...))
}

// orderBy returns the clause, or none. A constant is left out, since a number there
// would mean a column's position.
func (p *printer) orderBy(keys []Order) []string {
	var texts []string
	for _, key := range keys {
		switch {
		case key.Expr.IsConstant():
		case key.Descending:
			texts = append(texts, p.root(key.Expr)+" DESC")
		default:
			texts = append(texts, p.root(key.Expr))
		}
	}
	if texts == nil {
		return nil
	}
	return []string{"ORDER BY " + hanging(fill(texts))}
}
