package runtime

import (
	"context"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// write runs a pipeline that ends with $out or $merge, in one transaction. It reads all the
// results before it writes any, so that the pipeline never sees its own changes.
func (j *job) write(ctx context.Context, store *storage.Store) error {
	// A mistake that needs no data to be seen should not create the file.
	if err := j.check(ctx, j.written); err != nil {
		return err
	}
	return store.Write(ctx, func(w *storage.Writer) error {
		var last pipeline.Stage
		docs := j.spool(ctx)
		defer docs.Close()
		err := w.Read(func(snapshot *storage.Snapshot) error {
			defer j.end()
			if err := j.parse(ctx, snapshot); err != nil {
				return err
			}
			j.stages, last = j.stages[:len(j.stages)-1], j.stages[len(j.stages)-1]
			if step, merges := last.Step.(*pipeline.Merge); merges {
				if err := checkMergeKey(ctx, snapshot, step); err != nil {
					return last.Place(err)
				}
			}
			results, err := j.start(ctx, snapshot)
			if err != nil {
				return err
			}
			return results.Each(func(doc value.Document) error {
				doc, err := storage.KeepID(value.Value{}, doc) // which puts it first, as MongoDB stores it
				if err != nil {
					return err
				}
				return docs.Add(doc)
			})
		})
		if err != nil {
			return err
		}
		switch step := last.Step.(type) {
		case *pipeline.Out:
			err = replaceAll(ctx, w, step.Into, docs.Documents())
		case *pipeline.Merge:
			err = j.merge(ctx, w, step, docs.Documents())
		}
		return last.Place(err)
	})
}

func replaceAll(ctx context.Context, w *storage.Writer, collection string, docs value.Stream) error {
	if err := w.Truncate(ctx, collection); err != nil {
		return err
	}
	return w.Insert(ctx, collection, docs, nil)
}
