package evaluator

import (
	"errors"
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// scanner streams a stored collection, with at least the given fields.
type scanner = func(collection string, fields pipeline.Fields) (value.Stream, error)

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

// opener starts to read documents.
type opener func() (value.Stream, error)

var errNoDatabase = errors.New("a stage that reads or writes a collection needs a database; use the runtime package")

// opener reads a collection through stages. With no name, the first of them makes the documents.
func (c *compiler) opener(collection string, fields pipeline.Fields, stages chain) opener {
	return func() (value.Stream, error) {
		if collection == "" {
			return stages.run(value.StreamOf(nil)), nil
		}
		if c.scan == nil {
			return nil, errNoDatabase
		}
		docs, err := c.scan(collection, fields)
		if err != nil {
			return nil, err
		}
		return stages.run(c.ticking(docs)), nil
	}
}

// loader gives documents as objects in memory, which the caller must not change.
type loader func() ([]value.Value, error)

// held reads the documents when they are first asked for, and only then.
func held(open opener) loader {
	var objects []value.Value
	loaded := false
	return func() ([]value.Value, error) {
		if loaded {
			return objects, nil
		}
		docs, err := open()
		if err == nil {
			objects, err = objectsOf(docs)
		}
		loaded = err == nil
		return objects, err
	}
}

// foreignInput loads a collection through stages. Fixed is set if it always gives the same documents.
func (c *compiler) foreignInput(collection string, fields pipeline.Fields, stages []pipeline.Stage) (load loader, fixed bool, err error) {
	steady, varying, err := c.divided(stages)
	return c.through(held(c.opener(collection, fields, steady)), varying), varying == nil, err
}

// through runs stages, anew for each call, on what load gives.
func (c *compiler) through(load loader, stages chain) loader {
	if stages == nil {
		return load
	}
	return func() ([]value.Value, error) {
		objects, err := load()
		if err != nil {
			return nil, err
		}
		return c.results(stages, objects)
	}
}

func (c *compiler) results(stages chain, objects []value.Value) ([]value.Value, error) {
	if stages == nil {
		return objects, nil
	}
	return objectsOf(stages.run(c.lend(objects)))
}

// objectsOf collects the results of a nested pipeline.
func objectsOf(docs value.Stream) (objects []value.Value, err error) {
	err = docs.Each(func(doc value.Document) error {
		objects = append(objects, value.OfDocument(doc.Clone()))
		return nil
	})
	return objects, pipeline.Nested(err)
}

// lend streams copies of objects.
func (c *compiler) lend(objects []value.Value) value.Stream {
	var lent value.Document
	return func() (value.Document, error) {
		if len(objects) == 0 {
			return nil, io.EOF
		}
		lent, objects = append(lent[:0], objects[0].Document()...), objects[1:]
		return lent, c.tick()
	}
}

// attaching is a stage that sets a field of each document to an array.
func attaching(path pipeline.FieldPath, find func(value.Document) ([]value.Value, error)) transform {
	return mapping(func(buffer, doc value.Document) (value.Document, error) {
		found, err := find(doc)
		return append(buffer, doc...).SetPath(path, value.OfArray(found)), err
	})
}
