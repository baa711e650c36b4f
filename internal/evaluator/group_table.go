package evaluator

import (
	"cmp"
	"errors"
	"io"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// groupTable holds the states of groups, by key.
type groupTable struct {
	fields    []groupField
	entrySize int64 // of a key with its empty states

	keys         value.Set
	states       []accumulator // one for each field, for each key in turn
	size         int64
	kept         *holding // by the states
	full, sealed bool     // it takes no new key; it takes no document at all
}

// admits says whether the table takes a document. Once it has refused one of a key, it refuses
// all the later ones, so that each group still sees its documents in their order.
func (t *groupTable) admits(key value.Value, room int64) bool {
	t.full = t.full || t.size > room
	// Sorting could not make a lone group smaller, and would only put off meeting its limit.
	t.sealed = t.sealed || t.size > room+room/8 && len(t.keys.Items()) > 1
	return !t.full || !t.sealed && t.keys.Has(key)
}

func (t *groupTable) add(key value.Value, doc value.Document) error {
	position := t.keys.Index(key)
	isNew := position < 0
	if isNew {
		key = keptKey(key)
		position, _ = t.keys.Add(key)
		t.states = append(t.states, make([]accumulator, len(t.fields))...)
		t.size += t.entrySize + 2*key.Size()
	}
	growth, err := accumulate(t.fields, t.statesAt(position), isNew, key, doc)
	t.size += 2 * growth // a list has spare room
	if err != nil || growth == 0 {
		return err
	}
	return t.kept.add(growth)
}

func (t *groupTable) statesAt(position int) []accumulator {
	return t.states[position*len(t.fields):][:len(t.fields)]
}

// groupFinisher merges a table's groups with the sorted documents that it did not take.
type groupFinisher struct {
	*compiler
	table     *groupTable
	positions []int // of the table's remaining keys, in order
	keyName   string

	next   func(reused record) (record, error)
	ahead  record
	ended  bool          // ahead is nothing
	states []accumulator // of a group that is not in the table
	kept   *holding      // by the group being finished
	doc    value.Document
}

// finishGroups gives a document for each group, in the order of the keys.
func (c *compiler) finishGroups(table *groupTable, next func(record) (record, error), keyName string) (value.Stream, error) {
	keys := table.keys.Items()
	f := &groupFinisher{
		compiler: c, table: table, positions: positionsBelow(len(keys)), keyName: keyName,
		next: next, states: make([]accumulator, len(table.fields)), kept: c.holding(),
	}
	if err := sortUnlessCancelled(c, f.positions, func(a, b int) int { return value.Compare(keys[a], keys[b]) }); err != nil {
		return nil, err
	}
	return f.group, f.advance()
}

func (f *groupFinisher) advance() (err error) {
	f.ahead, err = f.next(f.ahead)
	if f.ended = errors.Is(err, io.EOF); f.ended {
		return nil
	}
	return err
}

func (f *groupFinisher) group() (value.Document, error) {
	keys := f.table.keys.Items()
	switch {
	case len(f.positions) > 0 && (f.ended || value.Compare(keys[f.positions[0]], f.ahead.keys[0]) <= 0):
		position := f.positions[0]
		f.positions = f.positions[1:]
		return f.finish(keys[position], f.table.statesAt(position), false)
	case f.ended:
		return nil, io.EOF
	}
	return f.finish(f.ahead.keys[0], f.states, true)
}

func (f *groupFinisher) finish(key value.Value, states []accumulator, isNew bool) (value.Document, error) {
	defer f.kept.release()
	for ; !f.ended && value.Equal(f.ahead.keys[0], key); isNew = false {
		growth, err := accumulate(f.table.fields, states, isNew, key, f.ahead.doc)
		if err != nil {
			return nil, pipeline.WithGroupCode(err)
		}
		if err := cmp.Or(f.kept.add(growth), f.advance()); err != nil {
			return nil, err
		}
	}
	f.doc = f.doc[:0].Append(f.keyName, key)
	for i, state := range states {
		f.doc = f.doc.Append(f.table.fields[i].tree.Name, state.result())
	}
	clear(states)
	return f.doc, cmp.Or(checkDocument(f.doc), f.tick())
}
