package evaluator

import (
	"slices"
	"sort"

	"github.com/agg2sql/agg2sql/internal/value"
)

// selecting returns a slider for any accumulator, given an empty one and how to start another.
// One that keeps only n values is shown only those.
func selecting(empty accumulator, start func() (accumulator, error)) slider {
	all := refolder{start: start, shown: func(frame []point) []point { return frame }}
	switch a := empty.(type) {
	case *firstN:
		all.shown = func(frame []point) []point { return frame[:min(a.n, int64(len(frame)))] }
	case *lastN:
		all.shown = func(frame []point) []point { return frame[max(int64(len(frame))-a.n, 0):] }
	case *extremeN:
		return &sortedFrame{refolder: all, by: &a.shortlist}
	case *sortedEnd:
		return &sortedFrame{refolder: all, by: &a.shortlist}
	case *percentiles:
		return slidingPercentiles{a}
	}
	return all
}

// refolder starts an accumulator afresh for each frame.
type refolder struct {
	frameEnd
	start func() (accumulator, error)
	shown func(frame []point) []point
}

func (r refolder) result(frame []point) (value.Value, error) {
	state, err := r.start()
	if err != nil {
		return value.Value{}, err
	}
	for _, p := range r.shown(frame) {
		if err := state.add(p.y); err != nil {
			return value.Value{}, err
		}
	}
	return state.result(), nil
}

// sortedFrame keeps a frame's values with the best first, and of equal ones the oldest.
type sortedFrame struct {
	refolder
	by     *shortlist
	sorted []point
}

// firstFrom returns where the values start that are at least so far behind p.
func (s *sortedFrame) firstFrom(p point, behind int) int {
	return sort.Search(len(s.sorted), func(i int) bool {
		if s.by.highest {
			return s.by.compare(p.y, s.sorted[i].y) >= behind
		}
		return s.by.compare(s.sorted[i].y, p.y) >= behind
	})
}

func (s *sortedFrame) enter(p point) error {
	if !p.y.IsNullish() {
		s.sorted = slices.Insert(s.sorted, s.firstFrom(p, 1), p)
	}
	return nil
}

func (s *sortedFrame) leave(p point) {
	if !p.y.IsNullish() {
		at := s.firstFrom(p, 0)
		s.sorted = slices.Delete(s.sorted, at, at+1)
	}
}

func (s *sortedFrame) result([]point) (value.Value, error) {
	return s.refolder.result(s.sorted[:min(s.by.n, int64(len(s.sorted)))])
}

type slidingPercentiles struct{ *percentiles }

func (s slidingPercentiles) enter(p point) error { return s.add(p.y) }

func (s slidingPercentiles) leave(p point) {
	s.sort()
	if at, found := slices.BinarySearch(s.numbers, p.y.Float64()); found && p.y.IsNumber() {
		s.numbers, s.ordered = slices.Delete(s.numbers, at, at+1), s.ordered-1
	}
}

func (s slidingPercentiles) result([]point) (value.Value, error) { return s.percentiles.result(), nil }
