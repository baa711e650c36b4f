package fallback

import (
	"cmp"
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) sort(step *pipeline.Sort, following []pipeline.Stage) transform {
	order := ordering(step.Keys)
	return blocking(func(input value.Stream) (value.Stream, error) {
		s := &sorter{compiler: c, order: order, wanted: documentsWanted(following)}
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
		return func() (value.Document, error) {
			r, err := next()
			return r.doc, err
		}, err
	})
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
	keys    []value.Value
	doc     value.Document
	arrival int
}

// sorter is a stable sort of documents.
type sorter struct {
	*compiler
	order  ordering
	wanted int // if not 0, only so many of the first are asked for

	records []record
	arrived int
	cutoff  []value.Value // nothing that sorts at or after it is wanted
}

// add copies its arguments.
func (s *sorter) add(keys []value.Value, doc value.Document) error {
	if s.cutoff != nil && s.order.compare(keys, s.cutoff) >= 0 {
		return nil
	}
	s.records = append(s.records, record{slices.Clone(keys), doc.Clone(), s.arrived})
	s.arrived++
	if s.wanted == 0 || len(s.records) < 2*s.wanted {
		return nil
	}
	err := s.sortRecords()
	s.records = s.records[:s.wanted]
	s.cutoff = s.records[s.wanted-1].keys
	return err
}

func (s *sorter) sortRecords() (err error) {
	slices.SortFunc(s.records, func(a, b record) int {
		if err == nil {
			err = s.tick()
		}
		if err != nil {
			return 0 // which ends the sort quickly
		}
		return cmp.Or(s.order.compare(a.keys, b.keys), a.arrival-b.arrival)
	})
	return err
}

// sorted returns the records in order, and then io.EOF. The caller may keep them.
func (s *sorter) sorted() (next func() (record, error), err error) {
	err = s.sortRecords()
	return func() (record, error) {
		if len(s.records) == 0 {
			return record{}, io.EOF
		}
		r := s.records[0]
		s.records[0], s.records = record{}, s.records[1:]
		return r, s.tick()
	}, err
}
