package runtime

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/translator"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Pipeline is a parsed and valid pipeline. It may be run many times, on any database and
// from several goroutines.
type Pipeline struct {
	stages     value.Value
	collection string // the one that its text names, if any
	spelling   spelling
	settings
}

// ParsePipeline reads and validates text, a bson.A or a []bson.D. Its options are the defaults
// of each run, so they must define every variable that the pipeline uses. Parameters may
// wait for the run.
func ParsePipeline(stages any, options ...Option) (*Pipeline, error) {
	p, err := readPipeline(stages, options)
	if err != nil {
		return nil, err
	}
	if err := p.check(context.Background(), p.stages); err != nil {
		return nil, err
	}
	return &p, nil
}

// check validates stages as far as that needs no database.
func (s settings) check(ctx context.Context, stages value.Value) error {
	options := s.parseOptions(ctx, nil)
	options.CheckOnly = true
	_, err := pipeline.Parse(stages, options)
	return err
}

func readPipeline(written any, options []Option) (p Pipeline, err error) {
	if parsed, ok := written.(*Pipeline); !ok {
		if p, err = spelledPipeline(written); err != nil {
			return p, err
		}
	} else if parsed == nil {
		return p, errors.New("the pipeline is nil")
	} else {
		p = *parsed
	}
	p.settings, err = p.with(options)
	return p, err
}

// parseOptions finds aggregates among the stored ones, which may be nil.
func (s settings) parseOptions(ctx context.Context, stored storage.Aggregates) pipeline.Options {
	options := pipeline.Options{
		Let: s.let, Parameters: s.parameters, Now: time.Now(),
		Fold: s.folder(ctx), Permit: s.access.permit, DensifyLimit: s.densifyLimit,
	}
	if stored != nil {
		options.Resolve = func(name string) (*pipeline.Definition, error) { return readDefinition(ctx, stored, name) }
	}
	return options
}

func (s settings) folder(ctx context.Context) func(pipeline.Expr) (value.Value, error) {
	return evaluator.Folder(ctx, evaluator.Memory{Budget: s.budget})
}

// job is one run of a pipeline.
type job struct {
	settings
	written  value.Value
	spelling spelling
	name     string // of the collection or aggregate that it is run on, if any

	// These are set by parse, with every aggregate expanded.
	stages        []pipeline.Stage
	collection    string // empty when the first stage makes the documents
	relationships []string

	alsoVariables []string          // see [pipeline.Options]
	wholeQuery    *translator.Query // set by start, if every stage runs in SQL
	endEvaluation func()            // set by start, if any runs in Go
}

// end removes the temporary files of the run, whose results may not have been read to their end.
func (j *job) end() {
	if j.endEvaluation != nil {
		j.endEvaluation()
	}
}

func newJob(collection string, written any, options []Option) (*job, error) {
	p, err := readPipeline(written, options)
	if err != nil {
		return nil, err
	}
	if collection != "" && p.collection != "" && collection != p.collection {
		return nil, fault.New(fault.InvalidNamespace, "the pipeline's text names the collection %q, but it is run on %q", p.collection, collection)
	}
	return &job{settings: p.settings, written: p.stages, spelling: p.spelling, name: cmp.Or(collection, p.collection)}, nil
}

func (j *job) source(ctx context.Context, stored storage.Aggregates, inputs *pipeline.InputUses) (*pipeline.Source, error) {
	options := j.parseOptions(ctx, stored)
	options.AlsoVariables, options.Inputs = j.alsoVariables, inputs
	return pipeline.ParseOn(j.name, j.written, options)
}

// parse builds the tree for one run: it has the variables, $$NOW and the snapshot's
// aggregates folded in. The snapshot may be nil.
func (j *job) parse(ctx context.Context, snapshot *storage.Snapshot) error {
	var stored storage.Aggregates
	if snapshot != nil {
		stored = snapshot
	}
	source, err := j.source(ctx, stored, nil)
	if err != nil {
		return err
	}
	j.stages, j.collection, j.relationships = source.Stages, source.Collection, source.Relationships
	return nil
}
