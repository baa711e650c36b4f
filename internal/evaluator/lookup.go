package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// finder returns the objects that a document joins.
type finder func(doc value.Document) ([]value.Value, error)

const codeLookupTooLarge = 4568

func (c *compiler) lookup(step *pipeline.Lookup, following []pipeline.Stage) (transform, error) {
	assign, release, err := c.bind(step.Let)
	if err != nil {
		return nil, err
	}
	defer release()
	compile := c.joinByPipeline
	if step.Local != nil {
		compile = c.joinByEquality
	}
	tooLarge := unlessUnwound(codeLookupTooLarge, step.As, following)
	find, err := compile(step, tooLarge)
	return attaching(step.As, tooLarge, func(doc value.Document) ([]value.Value, error) {
		if err := assign(doc); err != nil {
			return nil, err
		}
		return find(doc)
	}), err
}

func (c *compiler) joinByEquality(step *pipeline.Lookup, tooLarge int) (finder, error) {
	load, fixed, err := c.foreignInput(step.From, step.ForeignReads(), step.Input)
	if err != nil {
		return nil, err
	}
	steady, varying, err := c.divided(step.Stages)
	stages, indexed := slices.Concat(steady, varying), c.pathIndex(load, fixed, step.Foreign, value.OfNull())
	into := c.collector(tooLarge)
	var keys []value.Value
	return func(doc value.Document) ([]value.Value, error) {
		index, err := indexed()
		if err != nil {
			return nil, err
		}
		if keys = appendJoinKeys(keys[:0], value.OfDocument(doc), step.Local); len(keys) == 0 {
			keys = append(keys, value.OfNull())
		}
		if stages == nil {
			return index.matches(keys...), nil
		}
		return into.collect(stages.run(c.lend(index.matches(keys...))))
	}, err
}

func (c *compiler) joinByPipeline(step *pipeline.Lookup, tooLarge int) (finder, error) {
	load, err := c.repeated(step.From, step.Stages, tooLarge)
	return func(value.Document) ([]value.Value, error) { return load() }, err
}

// repeated compiles a pipeline that runs many times. The leading stages that always give
// the same results run once, and a $match that follows them finds its equalities by hash.
func (c *compiler) repeated(collection string, stages []pipeline.Stage, tooLarge int) (loader, error) {
	steady, varying, err := c.divided(stages)
	if err != nil {
		return nil, err
	}
	load := c.held(c.opener(collection, pipeline.Reads(stages), steady))
	if varying != nil {
		if match, ok := stages[len(steady)].Step.(*pipeline.Match); ok {
			load = c.narrowed(load, match.Predicate)
		}
	}
	return c.through(load, varying, tooLarge), nil
}
