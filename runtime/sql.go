package runtime

import (
	"context"
	"errors"

	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// SQL returns a pipeline as one statement for any SQLite program, with its values written in
// and a column for each field. A comment at its head states the types of data that it relies on.
// The error of a pipeline that is not all SQL, or that SQLite refuses, wraps [ErrNotSQL].
//
// With a nil db it assumes tables with the columns that the pipeline mentions, typed by
// their use. The collection may be empty where [DB.Aggregate] would take the pipeline.
func SQL(ctx context.Context, db *DB, collection string, pipeline any, options ...Option) (string, error) {
	return inspect(ctx, db, collection, pipeline, options, func(j *job, snapshot *storage.Snapshot) (string, error) {
		return j.printed(ctx, snapshot, len(j.stages))
	})
}

// PartialSQL is like [SQL] for as many leading stages as are SQL, if any is. The comment
// says which are left, and why.
func PartialSQL(ctx context.Context, db *DB, collection string, pipeline any, options ...Option) (string, error) {
	return inspect(ctx, db, collection, pipeline, options, func(j *job, snapshot *storage.Snapshot) (string, error) {
		return j.printed(ctx, snapshot, 0)
	})
}

// inspect parses a pipeline that is not to be run. For a nil db, look gets a nil snapshot.
func inspect[T any](
	ctx context.Context, db *DB, collection string, pipeline any, options []Option, look func(*job, *storage.Snapshot) (T, error),
) (result T, err error) {
	j, err := newJob(collection, pipeline, options)
	if err != nil {
		return result, err
	}
	var snapshot *storage.Snapshot
	if db != nil {
		if snapshot, err = db.store.Read(ctx); err != nil {
			return result, err
		}
		defer func() { err = errors.Join(err, snapshot.Close()) }()
	}
	if err := j.parse(ctx, snapshot); err != nil {
		return result, err
	}
	return look(j, snapshot)
}

func (j *job) printed(ctx context.Context, snapshot *storage.Snapshot, leastStages int) (string, error) {
	j.engine = EngineSQL // whoever runs the statement has no Go to turn to
	query, err := j.translate(ctx, snapshot)
	if err != nil {
		return "", err
	}
	if query.Stages < leastStages {
		return "", notSQL(query.Decline)
	}
	text, err := query.Printed()
	if err != nil {
		return "", notSQL(err)
	}
	if snapshot != nil {
		if err := prepare(ctx, snapshot, text, nil); err != nil {
			return "", err
		}
	}
	return text, nil
}

// prepare compiles a statement, and runs none of it.
func prepare(ctx context.Context, snapshot *storage.Snapshot, text string, args []value.Value) error {
	rows, err := snapshot.Query(ctx, text, args...)
	if err != nil {
		return declineAtLimit(err)
	}
	return rows.Close()
}
