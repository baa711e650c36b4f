package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// ReplaceRoot makes each document the value of an expression, which must be an object.
type ReplaceRoot struct{ Expr Expr }

func (r *ReplaceRoot) reads(Fields) (needed Fields) {
	needed.addExpr(r.Expr)
	return needed
}

const (
	// CodeRootNotObject is the code of a new root that is not an object.
	CodeRootNotObject = 40228

	codeReplaceRootNotObject = 40229
)

func (p *parser) replaceRoot(spec value.Value) (*ReplaceRoot, error) {
	arguments := settings(param{name: "newRoot", missing: fault.MissingArgument})
	arguments.notObject = codeReplaceRootNotObject
	args, err := arguments.read(spec)
	if err != nil {
		return nil, err
	}
	return p.replaceWith(args[0])
}

func (p *parser) replaceWith(spec value.Value) (*ReplaceRoot, error) {
	root, err := p.expression(spec)
	return &ReplaceRoot{root}, err
}
