// Package evaluator runs the pipeline tree in Go: it compiles the tree once to closures, and
// streams documents through them. It is the reference against which the SQL is tested.
package evaluator

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// transform starts one run of a compiled stage. The run's state lives in the stream.
type transform func(input value.Stream) value.Stream

// Run runs validated stages over a stream.
// Scan, which may be nil, streams the other collections that they read.
// Temporary files last until the stream or the context ends.
func Run(ctx context.Context, stages []pipeline.Stage, input value.Stream, scan scanner, memory Memory) (value.Stream, error) {
	c := newCompiler(ctx, memory)
	c.scan = scan
	run, err := c.pipeline(stages)
	if err != nil {
		return nil, err
	}
	return run(c.ticking(input)), nil
}

// Check returns the error that the stages give before they read a document, such as that of a
// constant unit in a branch that is never taken. SQL leaves such a branch out.
func Check(ctx context.Context, stages []pipeline.Stage) error {
	if _, err := newCompiler(ctx, Memory{}).pipeline(stages); !errors.Is(err, errNoDatabase) {
		return err
	}
	return nil
}

func (c *compiler) ticking(input value.Stream) value.Stream {
	return func() (value.Document, error) {
		if err := c.tick(); err != nil {
			return nil, err
		}
		return input()
	}
}

func (c *compiler) pipeline(stages []pipeline.Stage) (transform, error) {
	transforms := make([]transform, len(stages))
	for i, stage := range stages {
		var err error
		if transforms[i], err = c.step(stage.Step, stages[i+1:]); err != nil {
			return nil, stage.Place(err)
		}
	}
	return func(stream value.Stream) value.Stream {
		for i, stage := range stages {
			stream = placed(stage, transforms[i](stream))
		}
		return stream
	}, nil
}

func placed(stage pipeline.Stage, next value.Stream) value.Stream {
	return func() (value.Document, error) {
		doc, err := next()
		if err != nil && !errors.Is(err, io.EOF) {
			err = stage.Place(err)
		}
		return doc, err
	}
}

func (c *compiler) step(step pipeline.Step, following []pipeline.Stage) (transform, error) {
	switch step := step.(type) {
	case *pipeline.Documents:
		return c.documents(step)
	case *pipeline.Identity:
		return identity(), nil
	case *pipeline.Match:
		return c.match(step)
	case *pipeline.Project:
		return c.project(step)
	case *pipeline.Sort:
		return c.sort(step, following), nil
	case *pipeline.Skip:
		return skip(step.N), nil
	case *pipeline.Limit:
		return limit(step.N), nil
	case *pipeline.Count:
		return count(step.Field), nil
	case *pipeline.Group:
		return c.group(step)
	case *pipeline.BucketAuto:
		return c.bucketAuto(step)
	case *pipeline.Redact:
		return c.redact(step)
	case *pipeline.ReplaceRoot:
		return c.replaceRoot(step)
	case *pipeline.Unwind:
		return c.unwind(step), nil
	case *pipeline.Sample:
		return c.sample(step.N), nil
	case *pipeline.Densify:
		return c.densify(step, following)
	case *pipeline.Lookup:
		return c.lookup(step, following)
	case *pipeline.GraphLookup:
		return c.graphLookup(step, following)
	case *pipeline.UnionWith:
		return c.unionWith(step)
	case *pipeline.Facet:
		return c.facet(step)
	case *pipeline.Out, *pipeline.Merge:
		return nil, errNoDatabase
	case *pipeline.Window:
		return c.window(step)
	}
	return nil, fmt.Errorf("the evaluator lacks the step %T", step)
}

// blocking is a stage that reads all its input when its first document is asked for.
func blocking(consume func(input value.Stream) (value.Stream, error)) transform {
	return func(input value.Stream) value.Stream {
		var output value.Stream
		return func() (value.Document, error) {
			if output == nil {
				var err error
				if output, err = consume(input); err != nil {
					return nil, err
				}
				input = nil // which frees what the earlier stages hold
			}
			return output()
		}
	}
}

// mapping is a stage that builds each document from one of its input, in a reused buffer.
func mapping(build func(buffer, doc value.Document) (value.Document, error)) transform {
	return func(input value.Stream) value.Stream {
		var buffer value.Document
		return func() (value.Document, error) {
			doc, err := input()
			if err != nil {
				return nil, err
			}
			buffer, err = build(buffer[:0], doc)
			return buffer, err
		}
	}
}
