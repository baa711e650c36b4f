package evaluator

import (
	"container/heap"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeSelectionNotArray = 5788200
	codeBadNOfKey         = 7548607
)

// selection begins an accumulator that keeps at most n values.
type selection func(n int64) accumulator

func selectionOperators() map[string]operator {
	return map[string]operator{
		"$firstN":     selection(newFirstN).overArray,
		"$lastN":      selection(newLastN).overArray,
		"$maxN":       selection(newMaxN).overArray,
		"$median":     percentileOfArray,
		"$minN":       selection(newMinN).overArray,
		"$percentile": percentileOfArray,
	}
}

func (begin selection) overArray(c call) (evaluator, error) {
	c.args = []evaluator{c.args[1], c.args[0]}
	return binary(func(count, input value.Value) (value.Value, error) {
		n, err := pipeline.CheckN(count)
		if err == nil {
			err = checkArray(input, codeSelectionNotArray)
		}
		state, items := begin(n), input.Array()
		for i := 0; i < len(items) && err == nil; i++ {
			err = state.add(items[i])
		}
		return state.result(), err
	})(c)
}

// overGroup takes n from a constant or from the group's key. Without the argument it is 1.
func (begin selection) overGroup(c call) (accumulation, error) {
	count, isConstant := pipeline.ConstantOf(c.tree.N())
	if c.tree.N() == nil {
		count, isConstant = value.OfInt(1), true
	}
	if isConstant {
		n, err := pipeline.CheckN(count)
		return accumulation{c.args[0], func(value.Value) (accumulator, error) { return begin(n), nil }}, err
	}
	return accumulation{c.args[0], func(key value.Value) (accumulator, error) {
		count, err := c.args[1](key.Document())
		if err != nil {
			return nil, err
		}
		n, err := pipeline.CheckN(count)
		if err != nil {
			return nil, fault.New(codeBadNOfKey, "n, which reads the fields of the group's key, must be a whole number above 0, found %s", count.Describe())
		}
		return begin(n), nil
	}}, nil
}

type firstN struct {
	pushed
	n int64
}

func newFirstN(n int64) accumulator { return &firstN{n: n} }

func (f *firstN) add(v value.Value) error {
	if int64(len(f.list.Items())) == f.n {
		return nil
	}
	return f.pushed.add(v.OrNull())
}

type lastN struct {
	pushed
	n int64
}

func newLastN(n int64) accumulator { return &lastN{n: n} }

func (l *lastN) add(v value.Value) error {
	if int64(len(l.list.Items())) == l.n {
		l.list.DropFirst()
	}
	return l.pushed.add(v.OrNull())
}

// shortlist keeps the n lowest or highest values. A value that only ties does not displace another.
type shortlist struct {
	n       int64
	compare func(a, b value.Value) int
	highest bool

	kept    []candidate // a heap, with the next to be displaced first
	arrived int
	bytes   int64
}

type candidate struct {
	value   value.Value
	arrival int
}

func (s *shortlist) order(a, b candidate) int {
	if order := s.compare(a.value, b.value); order != 0 {
		return order
	}
	return a.arrival - b.arrival
}

func (s *shortlist) Len() int           { return len(s.kept) }
func (s *shortlist) Less(i, j int) bool { return s.order(s.kept[i], s.kept[j]) < 0 == s.highest }
func (s *shortlist) Swap(i, j int)      { s.kept[i], s.kept[j] = s.kept[j], s.kept[i] }

// Push and Pop complete [heap.Interface].
func (s *shortlist) Push(item any) {
	if item, ok := item.(candidate); ok {
		s.kept = append(s.kept, item)
	}
}

func (s *shortlist) Pop() any {
	last := s.kept[len(s.kept)-1]
	s.kept = s.kept[:len(s.kept)-1]
	return last
}

func (s *shortlist) add(v value.Value) error {
	s.arrived++
	if int64(len(s.kept)) < s.n {
		s.bytes += v.Size()
		heap.Push(s, candidate{v, s.arrived})
	} else if order := s.compare(v, s.kept[0].value); order != 0 && order > 0 == s.highest {
		s.bytes += v.Size() - s.kept[0].value.Size()
		s.kept[0] = candidate{v, s.arrived}
		heap.Fix(s, 0)
	}
	return checkSize(s.bytes, fault.ExceededMemory)
}

func (s *shortlist) size() int64 { return s.bytes }

func (s *shortlist) ascending() []value.Value {
	sorted := slices.Clone(s.kept)
	slices.SortFunc(sorted, s.order)
	values := make([]value.Value, len(sorted))
	for i, item := range sorted {
		values[i] = item.value
	}
	return values
}

type extremeN struct{ shortlist }

func newMinN(n int64) accumulator { return &extremeN{shortlist{n: n, compare: value.Compare}} }

func newMaxN(n int64) accumulator {
	return &extremeN{shortlist{n: n, compare: value.Compare, highest: true}}
}

func (e *extremeN) add(v value.Value) error {
	if v.IsNullish() {
		return nil
	}
	return e.shortlist.add(v)
}

func (e *extremeN) result() value.Value {
	values := e.ascending()
	if e.highest {
		slices.Reverse(values)
	}
	return value.OfArray(values)
}

// sortedEnd keeps the top or the bottom of a sort. Each value that it is given is an array
// of a document's sort keys followed by its output.
type sortedEnd struct {
	shortlist
	single bool
}

func top(c call) (accumulation, error)    { return endOfSort(c, false) }
func bottom(c call) (accumulation, error) { return endOfSort(c, true) }

func endOfSort(c call, last bool) (accumulation, error) {
	order, output := ordering(c.tree.SortBy), c.args[0]
	compare := func(a, b value.Value) int { return order.compare(a.Array(), b.Array()) }
	compiled, err := selection(func(n int64) accumulator {
		return &sortedEnd{shortlist{n: n, compare: compare, highest: last}, c.tree.N() == nil}
	}).overGroup(c)
	compiled.input = func(doc value.Document) (value.Value, error) {
		v, err := output(doc)
		if err != nil {
			return v, err
		}
		keys, err := order.appendKeys(make([]value.Value, 0, len(order)+1), doc)
		return value.OfArray(append(keys, v.OrNull())), err
	}
	return compiled, err
}

func (s *sortedEnd) result() value.Value {
	values := s.ascending()
	for i, v := range values {
		values[i] = v.Array()[len(v.Array())-1]
	}
	switch {
	case !s.single:
		return value.OfArray(values)
	case len(values) == 0:
		return value.OfNull()
	}
	return values[0]
}
