package evaluator

import (
	"cmp"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/spill"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeFacetTooLarge = 4031700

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
		spool := spill.NewSpool(c.ctx, c.budget())
		defer spool.Close()
		if err := input.Each(spool.Add); err != nil {
			return nil, err
		}
		var doc value.Document
		for i, branch := range step.Branches {
			into := c.collector(codeFacetTooLarge)
			results, err := into.collect(branches[i].run(c.ticking(spool.Documents())))
			into.kept.release()
			if doc = doc.Set(branch.Name, value.OfArray(results)); err == nil {
				err = cmp.Or(checkSize(doc.Size(), codeFacetTooLarge), checkDocument(doc))
			}
			if err != nil {
				return nil, fault.InField(err, branch.Name)
			}
		}
		return value.StreamOf([]value.Document{doc}), nil
	}), nil
}
