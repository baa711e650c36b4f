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
	packed  []byte // the document being added
	firsts  value.Set
	buckets []bucket
	size    int64

	file *spill.File
	runs []*run
}

type bucket struct {
	chunks [][]byte // each record is its length, its keys and its document
	count  int
}

// entry stands for a record while its bucket is sorted.
type entry struct {
	key           value.Value // the first after that of its bucket
	chunk, offset uint32      // which also tell the order of arrival
}

const (
	largestChunk = 1 << 18
	entrySize    = 32
	chunkSize    = 40
	bucketSize   = 160
)

// bucketed returns how many of the keys the buckets stand for.
func (s *sorter) bucketed() int { return min(len(s.order)-1, 1) }

// add copies its arguments.
func (s *sorter) add(keys []value.Value, doc value.Document) error {
	s.packed = s.packed[:0]
	for _, key := range keys {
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
	if stored := s.store(b, s.packed); s.bucketed() > 0 && b.count == 1 {
		// The key is read back so that it keeps only the chunk alive, and nothing of the input.
		first, _ := s.codec.Value(stored)
		s.firsts.Add(first)
	}
	if s.size += entrySize; s.size > s.budget()-s.reserved {
		return s.writeRun()
	}
	return nil
}

// store keeps a bucket's records together, so that they are later read from nearby memory.
func (s *sorter) store(b *bucket, record []byte) (stored []byte) {
	last := len(b.chunks) - 1
	if needed := len(record) + spill.RecordOverhead; last < 0 || cap(b.chunks[last])-len(b.chunks[last]) < needed {
		size := max(min(b.count*needed/4, largestChunk), needed) // a quarter more each time
		b.chunks, last, s.size = append(b.chunks, make([]byte, 0, size)), last+1, s.size+int64(size)+chunkSize
	}
	chunk := spill.AppendRecord(b.chunks[last], record)
	b.chunks[last], b.count = chunk, b.count+1
	return chunk[len(chunk)-len(record):]
}

func (b *bucket) record(e entry) []byte {
	record, _ := spill.CutRecord(b.chunks[e.chunk][e.offset:])
	return record
}

// sortedEntries reuses the memory of those of an earlier bucket.
func (s *sorter) sortedEntries(b *bucket, reused []entry) ([]entry, error) {
	entries := slices.Grow(reused[:0], b.count)
	for i, chunk := range b.chunks {
		for rest := chunk; len(rest) > 0; {
			e := entry{chunk: uint32(i), offset: uint32(len(chunk) - len(rest))}
			var keys []byte
			keys, rest = spill.CutRecord(rest)
			for range s.bucketed() + 1 {
				e.key, keys = s.codec.Value(keys)
			}
			entries = append(entries, e)
		}
		if err := s.tick(); err != nil {
			return nil, err
		}
	}
	return entries, sortUnlessCancelled(s.compiler, entries, func(x, y entry) int { return s.compare(b, x, y) })
}

func (s *sorter) compare(within *bucket, a, b entry) int {
	leading := s.bucketed()
	if order := s.order.directed(leading, value.Compare(a.key, b.key)); order != 0 {
		return order
	}
	if len(s.order) > leading+1 {
		x, y := within.record(a), within.record(b)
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
	var current *bucket
	var entries, rest []entry
	return func() (_ []byte, err error) {
		if len(rest) == 0 {
			if len(positions) == 0 {
				return nil, io.EOF
			}
			current, positions = &s.buckets[positions[0]], positions[1:]
			if entries, err = s.sortedEntries(current, entries); err != nil {
				return nil, err
			}
			rest = entries
		}
		e := rest[0]
		rest = rest[1:]
		return current.record(e), s.tick()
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
