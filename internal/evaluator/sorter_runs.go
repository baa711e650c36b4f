package evaluator

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/spill"
	"github.com/agg2sql/agg2sql/internal/value"
)

// run is a sorted part of a sorter's input, while it is merged with the others.
type run struct {
	next    func() ([]byte, error)
	arrival int
	record  []byte
	keys    []value.Value
}

// writeRun moves the records that are in memory to the file.
func (s *sorter) writeRun() (err error) {
	if s.file == nil {
		if s.file, err = spill.Create(s.ctx); err != nil {
			return err
		}
	}
	next, err := s.inMemory()
	var block []byte
	var blocks []int64
	for err == nil {
		var record []byte
		if record, err = next(); err == nil {
			block = spill.AppendRecord(block, record)
		}
		if len(block) >= spill.BlockSize || len(block) > 0 && errors.Is(err, io.EOF) {
			number, err := s.file.Append(block)
			if err != nil {
				return err
			}
			block, blocks = block[:0], append(blocks, number)
		}
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	s.firsts, s.buckets, s.size = value.Set{}, nil, 0
	s.runs = append(s.runs, &run{next: s.reading(blocks), arrival: len(s.runs)})
	return nil
}

func (s *sorter) reading(blocks []int64) func() ([]byte, error) {
	var rest []byte
	return func() (record []byte, err error) {
		if len(rest) == 0 {
			if len(blocks) == 0 {
				return nil, io.EOF
			}
			if rest, err = s.file.Block(blocks[0]); err != nil {
				return nil, err
			}
			blocks = blocks[1:]
		}
		record, rest = spill.CutRecord(rest)
		return record, s.tick()
	}
}

// merged merges the runs with the records that are still in memory.
func (s *sorter) merged(inMemory func() ([]byte, error)) (next func() ([]byte, error), err error) {
	var waiting []*run // the one whose record comes first is last
	advance := func(r *run) (err error) {
		if r.record, err = r.next(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		r.keys, _ = s.unpackKeys(r.keys, r.record)
		at, _ := slices.BinarySearchFunc(waiting, r, func(a, b *run) int { return cmp.Or(s.order.compare(b.keys, a.keys), b.arrival-a.arrival) })
		waiting = slices.Insert(waiting, at, r)
		return nil
	}
	for _, r := range append(s.runs, &run{next: inMemory, arrival: len(s.runs)}) {
		err = cmp.Or(err, advance(r))
	}
	return func() ([]byte, error) {
		if len(waiting) == 0 {
			s.file.Close()
			return nil, io.EOF
		}
		r := waiting[len(waiting)-1]
		record := r.record
		waiting = waiting[:len(waiting)-1]
		return record, advance(r)
	}, err
}
