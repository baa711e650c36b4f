package runtime

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/translator"
	"github.com/agg2sql/agg2sql/internal/value"
)

// notSQL keeps only the reason's text, so that it is not taken for an error of the pipeline.
func notSQL(reason error) error { return fmt.Errorf("%w: %s", ErrNotSQL, reason.Error()) }

func (j *job) request(ctx context.Context, stages []pipeline.Stage, collection string) translator.Request {
	return translator.Request{Stages: stages, Collection: collection, Fold: j.folder(ctx), LeaveHugeToGo: j.engine == EngineAuto}
}

// translate looks at no data when snapshot is nil.
func (j *job) translate(ctx context.Context, snapshot *storage.Snapshot) (*translator.Query, error) {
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

// startInSQL runs the statement as far as its first row, while Go can still take over.
func startInSQL(ctx context.Context, snapshot *storage.Snapshot, query *translator.Query) (value.Stream, error) {
	text, args, err := query.Bound()
	if err != nil {
		return nil, notSQL(err)
	}
	return startStatement(ctx, snapshot, query, text, args)
}

func startStatement(ctx context.Context, snapshot *storage.Snapshot, query *translator.Query, text string, args []value.Value) (value.Stream, error) {
	rows, err := snapshot.Query(ctx, text, args...)
	if err != nil {
		return nil, declineAtLimit(err)
	}
	docs, err := primed(withLimitsNamed(query.Documents(rows)))
	if err != nil {
		_ = rows.Close() // it can only repeat err
		return nil, declineAtLimit(err)
	}
	return docs, nil
}

// SQLite reports a statement that passes one of its limits with one of these codes.
const (
	sqliteGenericError sqlite.Code = 1
	sqliteNoMemory     sqlite.Code = 7
	sqliteTooBig       sqlite.Code = 18
)

func withLimitsNamed(docs value.Stream) value.Stream {
	return func() (value.Document, error) {
		switch doc, err := docs(); {
		case err == nil:
			return doc, nil
		case sqlite.HasCode(err, sqliteTooBig):
			return nil, fault.New(fault.ExceededMemory, "a value or row would pass SQL's limit on its length, which is %d MiB unless the connection is lent", storage.LongestCell>>20)
		case sqlite.HasCode(err, sqliteNoMemory):
			// This is no reason to go on in Go, since SQLite may have ended the transaction.
			return nil, fmt.Errorf("SQLite ran out of memory; the go engine keeps within limits, and names the stage that passes one: %w", err)
		default:
			return nil, err
		}
	}
}

// declineAtLimit tells a statement that SQLite cannot run from a failure of the database.
func declineAtLimit(err error) error {
	if fault.Code(err) == 0 && (sqlite.HasCode(err, sqliteGenericError) || sqlite.HasCode(err, sqliteTooBig)) {
		return notSQL(fmt.Errorf("SQLite cannot run the statement: %w", err))
	}
	return err
}

// primed reads the first document now, and returns a stream that still begins with it.
func primed(next value.Stream) (value.Stream, error) {
	first, err := next()
	if errors.Is(err, io.EOF) {
		return value.StreamOf(nil), nil
	}
	waiting := true
	return func() (value.Document, error) {
		if waiting {
			waiting = false
			return first, nil
		}
		return next()
	}, err
}
