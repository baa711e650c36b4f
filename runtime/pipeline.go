package runtime

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/agg2sql/agg2sql/fallback"
	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Pipeline is a parsed and valid pipeline. It may be run many times, on any database and
// from several goroutines.
type Pipeline struct {
	stages     value.Value
	collection string // the one that its text names, if any
	settings
}

// ParsePipeline reads and validates text, a bson.A or a []bson.D. Its options are the defaults
// of each run, so they must define every variable that the pipeline uses.
func ParsePipeline(pipeline any, options ...Option) (*Pipeline, error) {
	p, err := readPipeline(pipeline, options)
	if err != nil {
		return nil, err
	}
	if _, err := p.tree(context.Background()); err != nil {
		return nil, err
	}
	return &p, nil
}

func readPipeline(written any, options []Option) (p Pipeline, err error) {
	if parsed, ok := written.(*Pipeline); !ok {
		spec, err := bridge.Pipeline(written)
		if err != nil {
			return p, err
		}
		p = Pipeline{spec.Stages, spec.Collection, settings{let: spec.Let}}
	} else if parsed == nil {
		return p, errors.New("the pipeline is nil")
	} else {
		p = *parsed
	}
	p.settings, err = p.with(options)
	return p, err
}

// tree is built for each run, because it has the variables and $$NOW folded in.
func (p *Pipeline) tree(ctx context.Context) ([]pipeline.Stage, error) {
	return pipeline.Parse(p.stages, pipeline.Options{
		Let:  p.let,
		Now:  time.Now(),
		Fold: func(e pipeline.Expr) (value.Value, error) { return fallback.Fold(ctx, e) },
	})
}

// job is one run of a pipeline.
type job struct {
	stages     []pipeline.Stage
	collection string // empty when the first stage makes the documents
	engine     Engine
}

func newJob(ctx context.Context, collection string, written any, options []Option) (*job, error) {
	p, err := readPipeline(written, options)
	if err != nil {
		return nil, err
	}
	if collection != "" && p.collection != "" && collection != p.collection {
		return nil, fault.New(fault.InvalidNamespace, "the pipeline's text names the collection %q, but it is run on %q", p.collection, collection)
	}
	j := &job{collection: cmp.Or(collection, p.collection), engine: p.engine}
	if j.stages, err = p.tree(ctx); err != nil {
		return nil, err
	}
	return j, pipeline.CheckSource(j.stages, j.collection)
}
