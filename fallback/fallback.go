// Package fallback runs MongoDB aggregation pipelines in Go.
//
// It is the engine for the stages that SQL cannot run exactly, and the reference against
// which the SQL is tested. [Aggregate] uses it with no database, over any iterator of
// documents. Documents stream through; a stage that orders or groups them holds them,
// in a temporary file once they pass 160 MiB. The limits of docs/limits.md apply, with their defaults.
package fallback

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// Error is a failure that MongoDB would report too, with its code. It is the same type as
// the runtime package's Error.
type Error = fault.Error

// Aggregate runs a pipeline over documents, which are structs, maps, bson.D or bson.Raw.
// The pipeline is JSON or mongosh text, a bson.A or a []bson.D.
//
// Each loop over the result runs the pipeline anew, and reads only as many documents as it
// needs. An error is the last thing that it yields.
func Aggregate[T any](ctx context.Context, pipeline any, documents iter.Seq[T]) iter.Seq2[bson.Raw, error] {
	return func(yield func(bson.Raw, error) bool) {
		next, stop := iter.Pull(documents)
		defer stop()
		ctx, end := context.WithCancel(ctx) // which removes any temporary file
		defer end()
		results, err := start(ctx, pipeline, streamOf(next))
		var decoder bridge.Decoder
		for err == nil {
			var doc value.Document
			if doc, err = results(); errors.Is(err, io.EOF) || err == nil && !yield(decoder.Raw(doc), nil) {
				return
			}
		}
		yield(nil, err)
	}
}

func start(ctx context.Context, written any, input value.Stream) (value.Stream, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	spec, err := bridge.Pipeline(written)
	if err != nil {
		return nil, err
	}
	stages, err := pipeline.Parse(spec.Stages, pipeline.Options{
		Let:  spec.Let,
		Now:  time.Now(),
		Fold: evaluator.Folder(ctx, evaluator.Memory{}),
	})
	if err != nil {
		return nil, err
	}
	var read int64
	counted := func() (value.Document, error) {
		doc, err := input()
		read += doc.Size()
		return doc, err
	}
	return evaluator.Run(ctx, stages, counted, nil, evaluator.Memory{Stored: func() int64 { return read }})
}

func streamOf[T any](next func() (T, bool)) value.Stream {
	var doc value.Document
	index := -1
	return func() (_ value.Document, err error) {
		item, ok := next()
		if index++; !ok {
			return nil, io.EOF
		}
		if doc, err = bridge.Document(doc[:0], item); err != nil {
			return nil, fmt.Errorf("the document at index %d: %w", index, err)
		}
		return doc, nil
	}
}
