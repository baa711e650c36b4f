package runtime

import (
	"context"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/translator"
)

// notSQL keeps only the reason's text, so that it is not taken for an error of the pipeline.
func notSQL(reason error) error { return fmt.Errorf("%w: %s", ErrNotSQL, reason.Error()) }

// translate looks at no data when snapshot is nil.
func (j *job) translate(ctx context.Context, snapshot *storage.Snapshot) (*translator.Query, error) {
	request := translator.Request{Stages: j.stages, Collection: j.collection}
	if snapshot != nil {
		request.Tables = func(collection string) (*table.Table, error) { return snapshot.Table(ctx, collection) }
	}
	return j.checkAndTranslate(ctx, request)
}

// checkAndTranslate adds the job's settings to a request.
func (j *job) checkAndTranslate(ctx context.Context, request translator.Request) (*translator.Query, error) {
	if err := evaluator.Check(ctx, request.Stages); err != nil {
		return nil, err
	}
	request.Fold = j.folder(ctx)
	request.LeaveHugeToGo = j.engine == EngineAuto && request.Tables != nil // assumed types have no bounds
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
