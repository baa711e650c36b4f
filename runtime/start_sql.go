package runtime

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/translator"
	"github.com/agg2sql/agg2sql/internal/value"
)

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

func withLimitsNamed(docs value.Stream) value.Stream {
	return func() (value.Document, error) {
		switch doc, err := docs(); {
		case err == nil:
			return doc, nil
		case sqlite.HasCode(err, sqlite.TooBig):
			return nil, fault.New(fault.ExceededMemory,
				"a value or row would pass SQL's limit on its length, which is %d MiB unless the connection is lent", storage.LongestCell>>20)
		case sqlite.HasCode(err, sqlite.NoMemory):
			// This is no reason to go on in Go, since SQLite may have ended the transaction.
			return nil, fmt.Errorf("SQLite ran out of memory; the go engine keeps within limits, and names the stage that passes one: %w", err)
		default:
			return nil, err
		}
	}
}

// declineAtLimit tells a statement that SQLite cannot run from a failure of the database.
// SQLite reports passing one of its limits with either of these codes.
func declineAtLimit(err error) error {
	if fault.Code(err) == 0 && (sqlite.HasCode(err, sqlite.Generic) || sqlite.HasCode(err, sqlite.TooBig)) {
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
