package evaluator

import (
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) sort(step *pipeline.Sort, following []pipeline.Stage) transform {
	order := ordering(step.Keys)
	return blocking(func(input value.Stream) (value.Stream, error) {
		var s sorting = &sorter{compiler: c, order: order}
		if wanted := documentsWanted(following); wanted > 0 {
			s = &leaders{compiler: c, order: order, wanted: wanted, kept: c.holding()}
		}
		var keys []value.Value
		err := input.Each(func(doc value.Document) (err error) {
			if keys, err = order.appendKeys(keys[:0], doc); err != nil {
				return err
			}
			return s.add(keys, doc)
		})
		if err != nil {
			return nil, err
		}
		next, err := s.sorted()
		var r record
		return func() (_ value.Document, err error) {
			r, err = next(r)
			return r.doc, err
		}, err
	})
}

// sorting takes documents with their keys, and then gives them in order.
type sorting interface {
	add(keys []value.Value, doc value.Document) error
	sorted() (next func(reused record) (record, error), err error)
}

// documentsWanted returns how many leading documents the stages can use, or 0 for all.
func documentsWanted(stages []pipeline.Stage) int {
	const worthKeepingApart = 1 << 16
	var skipped int64
	for _, stage := range stages {
		switch step := stage.Step.(type) {
		case *pipeline.Project:
			continue
		case *pipeline.Skip:
			skipped += min(step.N, worthKeepingApart)
			continue
		case *pipeline.Limit:
			if step.N < worthKeepingApart-skipped {
				return int(step.N + skipped)
			}
		}
		break
	}
	return 0
}

// record is a document with the keys that it sorts by.
type record struct {
	keys []value.Value
	doc  value.Document

	counted int64 // what its holder has counted for it
}

func (r *record) size() int64 {
	const overhead = 64
	return overhead + value.OfArray(r.keys).Size() + r.doc.Size()
}

// leaders keeps only the first few documents of a stable sort.
type leaders struct {
	*compiler
	order  ordering
	wanted int

	records []record
	kept    *holding
	cutoff  []value.Value // nothing that sorts at or after it is wanted
}

// add copies its arguments.
func (l *leaders) add(keys []value.Value, doc value.Document) error {
	if l.cutoff != nil && l.order.compare(keys, l.cutoff) >= 0 {
		return nil
	}
	r := record{keys: slices.Clone(keys), doc: doc.Clone()}
	r.counted = r.size()
	if l.records = append(l.records, r); len(l.records) == 2*l.wanted {
		l.trim()
		l.cutoff = l.records[l.wanted-1].keys
	}
	return l.kept.add(r.counted)
}

func (l *leaders) trim() {
	slices.SortStableFunc(l.records, func(a, b record) int { return l.order.compare(a.keys, b.keys) })
	wanted := min(l.wanted, len(l.records))
	for _, r := range l.records[wanted:] {
		l.kept.drop(r.counted)
	}
	l.records = slices.Delete(l.records, wanted, len(l.records))
}

func (l *leaders) sorted() (next func(record) (record, error), err error) {
	l.trim()
	l.kept.release() // they only leave from here on, and a later $limit may never ask for the end
	return func(record) (r record, _ error) {
		if len(l.records) == 0 {
			return r, io.EOF
		}
		r, l.records = l.records[0], l.records[1:]
		return r, l.tick()
	}, nil
}
