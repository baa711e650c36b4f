package syntax

import (
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/tdewolff/parse/v2/js"
)

// maxExpansion is how much text the uses of variables may stand for, beyond a few times
// the script's own length. Without it, thirty doublings would fill the memory.
const maxExpansion = 16 << 20

type variable struct {
	value value.Value
	size  int // of its text, with the variables in it written out
}

// assignment reads name = value.
func (p *parser) assignment() {
	if !js.IsIdentifier(p.token.kind) {
		p.expected("a variable's name")
	}
	name := p.advance().text
	p.expect(js.EqToken)
	before := p.token.offset + p.expanded
	v := p.topValue()
	if p.variables == nil {
		p.variables = map[string]variable{}
	}
	p.variables[name] = variable{v, p.token.offset + p.expanded - before}
}

func (p *parser) variable(name token) (value.Value, bool) {
	v, ok := p.variables[name.text]
	if p.expanded += v.size; p.expanded > maxExpansion+4*len(p.text) {
		p.failAt(name.offset, "variables stand for more than %d MiB of text, which is the limit", maxExpansion>>20)
		return value.Value{}, true
	}
	return v.value, ok
}
