package evaluator

import (
	"cmp"
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/spill"
	"github.com/agg2sql/agg2sql/internal/value"
)

// sorter is a stable sort of documents, which it keeps packed. Past the memory budget it
// writes them out as a sorted run, and in the end it merges the runs.
//
// With several keys, documents go into a bucket for each value of the first. That is
// usually a partition, with few values and with documents that arrive nearly in order.
type sorter struct {
	*compiler
	order    ordering
	reserved int64 // of the budget, for the rest of its stage

	codec   spill.Codec
	packed  []byte   // the document being added
	chunks  [][]byte // each record is its length, its keys and its document
	firsts  value.Set
	buckets []bucket
	size    int64

	file *spill.File
	runs []*run
}

type bucket struct {
	entries []entry
	chunk   int // the one being filled
}

// entry stands for a record while it is sorted.
type entry struct {
	key           value.Value // the first after that of its bucket
	chunk, offset uint32      // which also tell the order of arrival
}

const (
	largestChunk = 1 << 18
	entrySize    = 48 // with its share of a slice's spare room
	chunkSize    = 40
	bucketSize   = 160
)

// bucketed returns how many of the keys the buckets stand for.
func (s *sorter) bucketed() int { return min(len(s.order)-1, 1) }

// add copies its arguments.
func (s *sorter) add(keys []value.Value, doc value.Document) error {
	s.packed = s.packed[:0]
	keyAt := 0
	for i, key := range keys {
		if i == s.bucketed() {
			keyAt = len(s.packed)
		}
		s.packed = s.codec.Append(s.packed, key)
	}
	s.packed = s.codec.AppendDocument(s.packed, doc)
	number := 0
	if s.bucketed() > 0 {
		number = s.firsts.Index(keys[0])
	}
	if number < 0 || len(s.buckets) == 0 {
		number, s.buckets, s.size = len(s.buckets), append(s.buckets, bucket{}), s.size+bucketSize
	}
	b := &s.buckets[number]
	e, stored := s.store(b, s.packed)
	// Keys are read back so that they keep only the chunk alive, and nothing of the input.
	e.key, _ = s.codec.Value(stored[keyAt:])
	if b.entries = append(b.entries, e); s.bucketed() > 0 && len(b.entries) == 1 {
		first, _ := s.codec.Value(stored)
		s.firsts.Add(first)
	}
	if s.size += entrySize; s.size > s.budget()-s.reserved {
		return s.writeRun()
	}
	return nil
}

// store keeps a bucket's records together, so that they are later read from nearby memory.
func (s *sorter) store(b *bucket, record []byte) (e entry, stored []byte) {
	if needed := len(record) + spill.RecordOverhead; len(b.entries) == 0 || cap(s.chunks[b.chunk])-len(s.chunks[b.chunk]) < needed {
		size := max(min(len(b.entries)*needed/4, largestChunk), needed) // a quarter more each time
		b.chunk, s.chunks, s.size = len(s.chunks), append(s.chunks, make([]byte, 0, size)), s.size+int64(size)+chunkSize
	}
	before := s.chunks[b.chunk]
	after := spill.AppendRecord(before, record)
	s.chunks[b.chunk] = after
	return entry{chunk: uint32(b.chunk), offset: uint32(len(before))}, after[len(after)-len(record):]
}

func (s *sorter) record(e entry) []byte {
	record, _ := spill.CutRecord(s.chunks[e.chunk][e.offset:])
	return record
}

func (s *sorter) compare(a, b entry) int {
	leading := s.bucketed()
	if order := s.order.directed(leading, value.Compare(a.key, b.key)); order != 0 {
		return order
	}
	if len(s.order) > leading+1 {
		x, y := s.record(a), s.record(b)
		for i := range s.order {
			var u, v value.Value
			u, x = s.codec.Value(x)
			v, y = s.codec.Value(y)
			if order := s.order.directed(i, value.Compare(u, v)); order != 0 {
				return order
			}
		}
	}
	return cmp.Or(cmp.Compare(a.chunk, b.chunk), cmp.Compare(a.offset, b.offset))
}

// inMemory returns the packed records that are in memory, in order, and then io.EOF.
func (s *sorter) inMemory() (next func() ([]byte, error), err error) {
	positions := positionsBelow(len(s.buckets))
	firsts := s.firsts.Items()
	err = sortUnlessCancelled(s.compiler, positions, func(a, b int) int { return s.order.directed(0, value.Compare(firsts[a], firsts[b])) })
	var entries []entry
	return func() ([]byte, error) {
		if len(entries) == 0 {
			if len(positions) == 0 {
				return nil, io.EOF
			}
			entries, positions = s.buckets[positions[0]].entries, positions[1:]
			if err := sortUnlessCancelled(s.compiler, entries, s.compare); err != nil {
				return nil, err
			}
		}
		e := entries[0]
		entries = entries[1:]
		return s.record(e), s.tick()
	}, err
}

func sortUnlessCancelled[T any](c *compiler, items []T, compare func(a, b T) int) (err error) {
	const comparisonsPerTick = 16
	comparisons := 0
	slices.SortFunc(items, func(a, b T) int {
		if comparisons++; comparisons%comparisonsPerTick == 0 && err == nil {
			err = c.tick()
		}
		if err != nil {
			return 0 // which ends the sort quickly
		}
		return compare(a, b)
	})
	return err
}

// sorted returns the records in order, and then io.EOF. Each is built in the memory of the one given.
func (s *sorter) sorted() (next func(reused record) (record, error), err error) {
	packed, err := s.inMemory()
	if s.file != nil && err == nil {
		packed, err = s.merged(packed)
	}
	return func(r record) (record, error) {
		rest, err := packed()
		if err != nil {
			return record{}, err
		}
		r.keys, rest = s.unpackKeys(r.keys, rest)
		r.doc = s.codec.DocumentInto(r.doc, rest)
		return r, nil
	}, err
}

func (s *sorter) unpackKeys(keys []value.Value, packed []byte) (_ []value.Value, rest []byte) {
	keys = slices.Grow(keys[:0], len(s.order))[:len(s.order)]
	for i := range keys {
		keys[i], packed = s.codec.Value(packed)
	}
	return keys, packed
}
