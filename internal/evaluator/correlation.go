package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// correlation follows, while a nested pipeline is compiled, what may differ between its runs.
type correlation struct {
	bound    []*pipeline.Variable // by the stages around it
	used     []*pipeline.Variable // an item for each use of one of those
	volatile int                  // the uses of chance
	repeats  int                  // how many stages around it run it for each document
}

func (c *correlation) use(variable *pipeline.Variable) {
	if slices.Contains(c.bound, variable) {
		c.used = append(c.used, variable)
	}
}

// varies reports whether what compile compiles may give other results in another run.
func (c *correlation) varies(compile func()) bool {
	before := len(c.used) + c.volatile
	compile()
	return len(c.used)+c.volatile > before
}

// bind compiles a stage's variables, which count as bound until release is called.
// Assign gives them their values for a document.
func (c *compiler) bind(let []pipeline.Binding) (assign func(value.Document) error, release func(), err error) {
	values, cells, outer := make([]evaluator, len(let)), make([]*value.Value, len(let)), c.correlation.bound
	for i, binding := range let {
		if values[i], err = c.expression(binding.Expr); err != nil {
			return nil, nil, fault.InField(err, "$$"+binding.Variable.Name)
		}
		cells[i] = c.cell(binding.Variable)
		c.correlation.bound = append(c.correlation.bound, binding.Variable)
	}
	c.correlation.repeats++
	assign = func(doc value.Document) (err error) {
		for i, evaluate := range values {
			if *cells[i], err = evaluate(doc); err != nil {
				return fault.InField(err, "$$"+let[i].Variable.Name)
			}
		}
		return nil
	}
	release = func() {
		c.correlation.repeats--
		c.correlation.bound = outer
		c.correlation.used = slices.DeleteFunc(c.correlation.used, func(v *pipeline.Variable) bool { return !slices.Contains(outer, v) })
	}
	return assign, release, nil
}

// chain is compiled stages.
type chain []transform

func (stages chain) run(stream value.Stream) value.Stream {
	for _, stage := range stages {
		stream = stage(stream)
	}
	return stream
}

// divided compiles stages, and divides them before the first whose results may differ between runs.
func (c *compiler) divided(stages []pipeline.Stage) (steady, varying chain, err error) {
	for i, stage := range stages {
		var run transform
		varies := c.correlation.varies(func() {
			if _, samples := stage.Step.(*pipeline.Sample); samples {
				c.correlation.volatile++
			}
			run, err = c.step(stage.Step, stages[i+1:])
		})
		if err != nil {
			return nil, nil, pipeline.Nested(stage.Place(err))
		}
		inPlace := func(input value.Stream) value.Stream { return placed(stage, run(input)) }
		if varies || varying != nil {
			varying = append(varying, inPlace)
		} else {
			steady = append(steady, inPlace)
		}
	}
	return steady, varying, nil
}
