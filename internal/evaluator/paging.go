package evaluator

import (
	"io"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func skip(n int64) transform {
	return func(input value.Stream) value.Stream {
		left := n
		return func() (value.Document, error) {
			for ; left > 0; left-- {
				if _, err := input(); err != nil {
					return nil, err
				}
			}
			return input()
		}
	}
}

func limit(n int64) transform {
	return func(input value.Stream) value.Stream {
		left := n
		return func() (value.Document, error) {
			if left == 0 {
				return nil, io.EOF
			}
			left--
			return input()
		}
	}
}

func count(field string) transform {
	return blocking(func(input value.Stream) (value.Stream, error) {
		var n int64
		err := input.Each(func(value.Document) error {
			n++
			return nil
		})
		if n == 0 {
			return value.StreamOf(nil), err
		}
		return value.StreamOf([]value.Document{{{Name: field, Value: value.OfInteger(n)}}}), err
	})
}

// mayStopEarly reports whether the stages may leave some of their input unread.
func mayStopEarly(stages []pipeline.Stage) bool {
	for _, stage := range stages {
		switch step := stage.Step.(type) {
		case *pipeline.Limit:
			return true
		case *pipeline.Sort, *pipeline.Group, *pipeline.Count, *pipeline.BucketAuto, *pipeline.Facet, *pipeline.Sample, *pipeline.Densify:
			return false
		case *pipeline.Window:
			if step.PartitionBy != nil || len(step.SortBy) > 0 {
				return false
			}
		}
	}
	return false
}
