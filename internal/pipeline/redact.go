package pipeline

import "github.com/agg2sql/agg2sql/internal/value"

// Redact asks an expression what to do with each document, and with the objects within it.
type Redact struct {
	Expr    Expr
	Current *Variable // the object in question, which field paths read; $$ROOT stays the document
}

// The answers of a [Redact], which as in MongoDB are plain strings.
const (
	Descend = "descend"
	Keep    = "keep"
	Prune   = "prune"
)

func (r *Redact) reads(needed Fields) Fields {
	Walk(r.Expr, func(e Expr) {
		if path, ok := e.(*Path); ok && (path.Variable == nil || path.Variable == r.Current) {
			needed.add(path.Fields)
		}
	})
	needed.All = true // the expression may fail on any object
	return needed
}

func (p *parser) redact(spec value.Value) (*Redact, error) {
	defer func(outer []*Variable) { p.scope = outer }(p.scope)
	current := &Variable{Name: "CURRENT"}
	p.scope = append(p.scope, current,
		fixedVariable("DESCEND", value.OfString(Descend)),
		fixedVariable("KEEP", value.OfString(Keep)),
		fixedVariable("PRUNE", value.OfString(Prune)),
	)
	decision, err := p.expression(spec)
	return &Redact{decision, current}, err
}
