package runtime

import (
	"context"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/translator"
)

// notSQL keeps only the reason's text, so that it is not taken for an error of the pipeline.
func notSQL(reason error) error { return fmt.Errorf("%w: %s", ErrNotSQL, reason.Error()) }

func (j *job) request(ctx context.Context, stages []pipeline.Stage, collection string) translator.Request {
	return translator.Request{Stages: stages, Collection: collection, Fold: j.folder(ctx), LeaveHugeToGo: j.engine == EngineAuto}
}

// translate looks at no data when snapshot is nil.
func (j *job) translate(ctx context.Context, snapshot *storage.Snapshot) (*translator.Query, error) {
	if err := evaluator.Check(ctx, j.stages); err != nil {
		return nil, err
	}
	request := j.request(ctx, j.stages, j.collection)
	request.LeaveHugeToGo = request.LeaveHugeToGo && snapshot != nil // assumed types have no bounds
	if snapshot != nil {
		request.Tables = func(collection string) (*table.Table, error) { return snapshot.Table(ctx, collection) }
	}
	return translator.Plan(request)
}

// plan decides where the pipeline is cut. It fails with [ErrNotSQL] where no statement is to run.
func (j *job) plan(ctx context.Context, snapshot *storage.Snapshot) (*translator.Query, error) {
	query, err := j.translate(ctx, snapshot)
	if err == nil && query.Decline != nil && (j.engine == EngineSQL || query.Stages == 0) {
		return nil, notSQL(query.Decline)
	}
	return query, err
}
