package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// finder returns the objects that a document joins.
type finder func(doc value.Document) ([]value.Value, error)

func (c *compiler) lookup(step *pipeline.Lookup) (transform, error) {
	assign, release, err := c.bind(step.Let)
	if err != nil {
		return nil, err
	}
	defer release()
	compile := c.joinByPipeline
	if step.Local != nil {
		compile = c.joinByEquality
	}
	find, err := compile(step)
	return attaching(step.As, func(doc value.Document) ([]value.Value, error) {
		if err := assign(doc); err != nil {
			return nil, err
		}
		return find(doc)
	}), err
}

func (c *compiler) joinByEquality(step *pipeline.Lookup) (finder, error) {
	load, fixed, err := c.foreignInput(step.From, step.ForeignReads(), step.Input)
	if err != nil {
		return nil, err
	}
	steady, varying, err := c.divided(step.Stages)
	stages, indexed := slices.Concat(steady, varying), c.pathIndex(load, fixed, step.Foreign, value.OfNull())
	var keys []value.Value
	return func(doc value.Document) ([]value.Value, error) {
		index, err := indexed()
		if err != nil {
			return nil, err
		}
		if keys = appendJoinKeys(keys[:0], value.OfDocument(doc), step.Local); len(keys) == 0 {
			keys = append(keys, value.OfNull())
		}
		return c.results(stages, index.matches(keys...))
	}, err
}

func (c *compiler) joinByPipeline(step *pipeline.Lookup) (finder, error) {
	load, err := c.repeated(step.From, step.Stages)
	return func(value.Document) ([]value.Value, error) { return load() }, err
}

// repeated compiles a pipeline that runs many times. The leading stages that always give
// the same results run once, and a $match that follows them finds its equalities by hash.
func (c *compiler) repeated(collection string, stages []pipeline.Stage) (loader, error) {
	steady, varying, err := c.divided(stages)
	if err != nil {
		return nil, err
	}
	load := held(c.opener(collection, pipeline.Reads(stages), steady))
	if varying != nil {
		if match, ok := stages[len(steady)].Step.(*pipeline.Match); ok {
			load = c.narrowed(load, match.Predicate)
		}
	}
	return c.through(load, varying), nil
}
