package evaluator

import (
	"errors"
	"io"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) unionWith(step *pipeline.UnionWith) (transform, error) {
	open, err := c.unionSource(step)
	return func(input value.Stream) value.Stream {
		var other value.Stream
		return func() (value.Document, error) {
			if other == nil {
				doc, err := input()
				if !errors.Is(err, io.EOF) {
					return doc, err
				}
				if other, err = open(); err != nil {
					return nil, err
				}
			}
			doc, err := other()
			if err != nil {
				return nil, pipeline.Nested(err)
			}
			return doc, nil
		}
	}, err
}

// unionSource streams the other collection, unless the stage runs many times.
func (c *compiler) unionSource(step *pipeline.UnionWith) (opener, error) {
	if c.correlation.repeats == 0 {
		steady, varying, err := c.divided(step.Stages)
		return c.opener(step.From, pipeline.Reads(step.Stages), append(steady, varying...)), err
	}
	load, err := c.repeated(step.From, step.Stages, 0)
	return func() (value.Stream, error) {
		objects, err := load()
		return c.lend(objects), err
	}, err
}
