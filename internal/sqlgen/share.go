package sqlgen

import "slices"

// sharedSize is the number of nodes from which an expression that is used twice is
// computed once. Below it, repeating reads better.
const sharedSize = 40

func (p *printer) roots(exprs []*Expr) []string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = p.root(e)
	}
	return texts
}

// root prints the whole expression of a clause. Each large part that it repeats is
// named by a subquery around it: (SELECT v.v * v.v FROM (SELECT … AS v) AS v).
func (p *printer) root(e *Expr) string {
	if e.size < 2*sharedSize || e.aggregated || e.inPlace || p.err != nil {
		return p.expr(e)
	}
	finder := repeats{printer: p, uses: map[*Expr]int{}, sizes: map[*Expr]int{}}
	finder.count(e)
	finder.choose(e)
	p.searched += len(finder.uses)
	return p.naming(finder.chosen, e)
}

func (p *printer) naming(parts []*Expr, e *Expr) string {
	if len(parts) == 0 || p.err != nil {
		return p.expr(e)
	}
	definition := bracket("SELECT " + hanging(p.expr(parts[0])) + " AS v")
	source := &Source{}
	alias := p.addAlias(source, "v")
	p.shared[parts[0]] = alias + ".v"
	defer p.dropAlias(source)
	defer delete(p.shared, parts[0])
	// These nest deeply, so they are not indented.
	return p.counted("(SELECT " + p.naming(parts[1:], e) + newline + "FROM " + definition + " AS " + alias + ")")
}

// repeats finds the parts worth naming, innermost first.
type repeats struct {
	*printer
	uses   map[*Expr]int
	sizes  map[*Expr]int // as printed
	chosen []*Expr
}

func (r *repeats) count(e *Expr) {
	if r.uses[e]++; r.uses[e] > 1 && !e.inPlace || r.uses[e] > 2 || r.shared[e] != "" {
		return
	}
	for _, child := range e.children() {
		r.count(child)
	}
}

func (r *repeats) choose(e *Expr) (size int) {
	if size, known := r.sizes[e]; known || r.shared[e] != "" {
		return max(size, 1)
	}
	size = 1
	for _, child := range e.children() {
		size = min(size+r.choose(child), hugeSize)
	}
	if r.uses[e] > 1 && size >= sharedSize && r.canName(e) {
		r.chosen, size = append(r.chosen, e), 1
	}
	r.sizes[e] = size
	return size
}

func (r *repeats) canName(e *Expr) bool {
	return e.form != listForm && e.form != rowsForm && !e.inPlace && !e.aggregated &&
		!slices.ContainsFunc(e.free, func(s *Source) bool { return r.aliases[s] == "" })
}
