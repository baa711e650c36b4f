package evaluator

import (
	"context"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Updater compiles the pipeline of a $merge. Update returns what
// becomes of the existing document. Given none, it only checks doc's variables.
func Updater(ctx context.Context, step *pipeline.Merge, memory Memory) (update func(existing, doc value.Document) (value.Document, error), err error) {
	c := newCompiler(ctx, memory)
	assign, _, err := c.bind(step.Let)
	if err != nil {
		return nil, err
	}
	steady, varying, err := c.divided(step.Stages)
	stages := slices.Concat(steady, varying)
	return func(existing, doc value.Document) (value.Document, error) {
		if err := assign(doc); err != nil {
			return nil, err
		}
		for _, variable := range c.correlation.used {
			if c.variables[variable].IsMissing() {
				return nil, fault.New(pipeline.CodeUnsetMergeVariable, "the variable $$%s is not defined, because its value is missing", variable.Name)
			}
		}
		if step.Unfit != nil || existing == nil {
			return nil, step.Unfit
		}
		updated, err := stages.run(value.StreamOf([]value.Document{existing}))()
		return updated, pipeline.Nested(err)
	}, err
}
