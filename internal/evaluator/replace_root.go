package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) replaceRoot(step *pipeline.ReplaceRoot) (transform, error) {
	evaluate, err := c.expression(step.Expr)
	return mapping(func(buffer, doc value.Document) (value.Document, error) {
		root, err := evaluate(doc)
		if err == nil && root.Kind() != value.Object {
			err = fault.New(pipeline.CodeRootNotObject, "the new document must be an object, found %s", root.Describe())
		}
		return append(buffer, root.Document()...), err
	}), err
}
