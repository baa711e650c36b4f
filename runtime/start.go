package runtime

import (
	"context"
	"errors"

	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// run parses and starts the pipeline, or starts the statement that an earlier run planned.
// It has computed the first result.
func (j *job) run(ctx context.Context, snapshot *storage.Snapshot, cache *planCache) (value.Stream, error) {
	plan, args, err := j.reusable(ctx, snapshot, cache)
	if err != nil {
		return nil, err
	}
	start := j.start
	if plan != nil && plan.query != nil {
		docs, err := startStatement(ctx, snapshot, plan.query, plan.sql, args)
		switch {
		case errors.Is(err, ErrNotSQL): // the statement with constants may yet run
		case j.engine == EngineAuto && fault.Code(err) != 0:
			start = j.startInGo
		default:
			j.wholeQuery, j.relationships = plan.query, plan.relationships
			return docs, err
		}
	}
	if err := j.parse(ctx, snapshot); err != nil {
		return nil, err
	}
	docs, err := start(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	return primed(docs)
}

// start returns the pipeline's results. Closing the snapshot ends them.
func (j *job) start(ctx context.Context, snapshot *storage.Snapshot) (docs value.Stream, err error) {
	if j.engine == EngineGo {
		return j.startInGo(ctx, snapshot)
	}
	query, err := j.plan(ctx, snapshot)
	if err == nil {
		docs, err = startInSQL(ctx, snapshot, query)
	}
	switch {
	case j.engine == EngineAuto && (errors.Is(err, ErrNotSQL) || fault.Code(err) != 0):
		// Go is the reference on whether this is an error at all, and can name the value.
		return j.startInGo(ctx, snapshot)
	case err != nil || query.Stages == len(j.stages):
		j.wholeQuery = query
		return docs, err
	}
	return j.evaluate(ctx, snapshot, j.stages[query.Stages:], docs)
}

func (j *job) startInGo(ctx context.Context, snapshot *storage.Snapshot) (value.Stream, error) {
	docs, err := scanner(ctx, snapshot)(j.collection, pipeline.Reads(j.stages))
	if err != nil {
		return nil, err
	}
	return j.evaluate(ctx, snapshot, j.stages, docs)
}

func (j *job) evaluate(ctx context.Context, snapshot *storage.Snapshot, stages []pipeline.Stage, docs value.Stream) (value.Stream, error) {
	ctx, j.endEvaluation = context.WithCancel(ctx)
	memory := evaluator.Memory{Budget: j.budget, Stored: func() int64 { return snapshot.Bytes(ctx) }}
	return evaluator.Run(ctx, stages, docs, scanner(ctx, snapshot), memory)
}

// scanner reads the collections of a snapshot. The empty name has no documents.
func scanner(ctx context.Context, snapshot *storage.Snapshot) func(string, pipeline.Fields) (value.Stream, error) {
	return func(collection string, needed pipeline.Fields) (value.Stream, error) {
		if collection == "" {
			return value.StreamOf(nil), nil
		}
		t, err := snapshot.Table(ctx, collection)
		if t == nil {
			return value.StreamOf(nil), err
		}
		var fields []string // nil stands for all
		if !needed.All {
			fields = append([]string{}, needed.Names...)
		}
		return snapshot.Scan(ctx, t, fields)
	}
}
