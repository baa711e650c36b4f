package evaluator

import (
	"context"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// compiler turns the pipeline tree into closures, for one goroutine. They share it as they run.
type compiler struct {
	ctx       context.Context
	variables map[*pipeline.Variable]*value.Value

	meter        meter
	meteredCount int // of the expressions compiled so far

	scan        scanner // nil without a database
	correlation correlation
}

func newCompiler(ctx context.Context, memory Memory) *compiler {
	return &compiler{ctx: ctx, meter: meter{Memory: memory}, variables: map[*pipeline.Variable]*value.Value{}}
}

// tick is called in every loop that may be long, and returns an error once cancelled.
func (c *compiler) tick() error { return c.ctx.Err() }

// tickIfLarge comes before each use of a value, since going through a large one is a long loop.
func (c *compiler) tickIfLarge(v value.Value) error {
	if v.Size() > notableSize {
		return c.tick()
	}
	return nil
}

func (c *compiler) budget() int64 { return c.meter.StageBudget() }
