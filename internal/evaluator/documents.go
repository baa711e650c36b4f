package evaluator

import (
	"io"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) documents(step *pipeline.Documents) (transform, error) {
	evaluate, err := c.expression(step.Array)
	return blocking(func(value.Stream) (value.Stream, error) {
		array, err := evaluate(nil)
		if err == nil && array.Kind() != value.Array {
			err = fault.New(pipeline.CodeDocumentsNotArray, "expected an array of documents, found %s", array.Describe())
		}
		items := array.Array()
		var lent value.Document
		return func() (value.Document, error) {
			if len(items) == 0 {
				return nil, io.EOF
			}
			if items[0].Kind() != value.Object {
				return nil, fault.New(pipeline.CodeDocumentNotObject, "each item must be an object, found %s", items[0].Describe())
			}
			lent, items = append(lent[:0], items[0].Document()...), items[1:]
			return lent, nil
		}, err
	}), err
}
