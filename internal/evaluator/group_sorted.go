package evaluator

import (
	"errors"
	"io"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// groupsOfSorted groups documents that come in the order of their keys, one group at a time.
func groupsOfSorted(next func(reused record) (record, error), fields []groupField, keyName string) value.Stream {
	r, err := next(record{})
	states := make([]accumulator, len(fields))
	var doc value.Document
	return func() (value.Document, error) {
		if err != nil {
			return nil, err
		}
		key := r.keys[0]
		for isNew := true; err == nil && value.Equal(r.keys[0], key); isNew = false {
			if err = accumulate(fields, states, isNew, key, r.doc); err != nil {
				return nil, pipeline.WithGroupCode(err)
			}
			r, err = next(r)
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		doc = appendGroup(doc[:0], value.Field{Name: keyName, Value: key}, fields, states)
		return doc, nil
	}
}

// mergedByKey merges two streams of groups that are in order and share no key.
func mergedByKey(first, second value.Stream) value.Stream {
	streams := [...]value.Stream{first, second}
	var heads [len(streams)]value.Document
	stale := [...]bool{true, true}
	return func() (_ value.Document, err error) {
		for i, next := range streams {
			if !stale[i] {
				continue
			}
			if heads[i], err = next(); err != nil && !errors.Is(err, io.EOF) {
				return nil, err
			}
			stale[i] = false
		}
		taken := 0
		if heads[0] == nil || heads[1] != nil && value.Compare(heads[1][0].Value, heads[0][0].Value) < 0 {
			taken = 1
		}
		if heads[taken] == nil {
			return nil, io.EOF
		}
		stale[taken] = true
		return heads[taken], nil
	}
}
