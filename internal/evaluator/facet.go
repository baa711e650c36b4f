package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) facet(step *pipeline.Facet) (transform, error) {
	branches := make([]chain, len(step.Branches))
	for i, branch := range step.Branches {
		steady, varying, err := c.divided(branch.Stages)
		if err != nil {
			return nil, fault.InField(err, branch.Name)
		}
		branches[i] = slices.Concat(steady, varying)
	}
	return blocking(func(input value.Stream) (value.Stream, error) {
		var objects []value.Value
		err := input.Each(func(doc value.Document) error {
			objects = append(objects, value.OfDocument(doc.Clone()))
			return nil
		})
		if err != nil {
			return nil, err
		}
		var doc value.Document
		for i, branch := range step.Branches {
			results, err := c.results(branches[i], objects)
			if err != nil {
				return nil, fault.InField(err, branch.Name)
			}
			doc = doc.Set(branch.Name, value.OfArray(results))
		}
		return value.StreamOf([]value.Document{doc}), nil
	}), nil
}
