package evaluator

import (
	"cmp"
	"slices"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/value"
)

// accumulating makes a window function of an accumulator.
func (w windowCall) accumulating() (windowFunction, error) {
	a, err := w.accumulation(w.tree)
	if err != nil {
		return nil, err
	}
	return w.sliding(a.input, false, func(p *partition) (slider, error) {
		start := func() (accumulator, error) { return a.start(p.current().keys[0]) }
		state, err := start()
		if err != nil || w.frame.Lower.IsMissing() {
			return growing{state}, err
		}
		if slide, known := sliders[w.tree.Op.Name]; known {
			return slide(), nil
		}
		return selecting(state, start), nil
	}), nil
}

// growing is an accumulator over a frame that nothing leaves.
type growing struct{ accumulator }

func (g growing) enter(p point) error                 { return g.add(p.y) }
func (growing) leave(point)                           {}
func (g growing) result([]point) (value.Value, error) { return g.accumulator.result(), nil }

// sliders has the accumulators that cost the same however wide the frame is.
var sliders = map[string]func() slider{
	"$sum":        func() slider { return summing(narrowTotal) },
	"$count":      func() slider { return summing(narrowTotal) },
	"$avg":        func() slider { return summing((*arith.Sum).Mean) },
	"$stdDevPop":  func() slider { return deviating((*arith.Deviation).OfPopulation) },
	"$stdDevSamp": func() slider { return deviating((*arith.Deviation).OfSample) },
	"$min":        func() slider { return &contenders{sign: 1} },
	"$max":        func() slider { return &contenders{sign: -1} },
	"$first":      func() slider { return frameEnd(func(frame []point) point { return frame[0] }) },
	"$last":       func() slider { return frameEnd(func(frame []point) point { return frame[len(frame)-1] }) },
	"$addToSet":   func() slider { return &slidingSet{members: map[string]*setMember{}} },
}

// narrowTotal gives an int wherever one fits, as MongoDB's sliding sum does.
func narrowTotal(sum *arith.Sum) value.Value {
	total := sum.Total()
	if total.Kind() == value.Long {
		return value.OfInteger(total.Int64())
	}
	return total
}

// merging keeps a summary of a frame in two parts, and never subtracts, so that a value
// which has left leaves no rounding error, infinity or wider type behind.
type merging[S any] struct {
	add    func(*S, value.Value)
	merge  func(into, other *S)
	finish func(*S) value.Value

	suffixes []S // of the older values; the last covers them all
	newer    []value.Value
	ofNewer  S
	whole    S
}

func summing(finish func(*arith.Sum) value.Value) *merging[arith.Sum] {
	return &merging[arith.Sum]{add: (*arith.Sum).Add, merge: (*arith.Sum).Merge, finish: finish}
}

// deviating follows MongoDB's sliding form: null for a frame with an infinity or NaN, and an int for one number.
func deviating(finish func(*arith.Deviation) value.Value) slider {
	return &merging[arith.Deviation]{add: (*arith.Deviation).Add, merge: (*arith.Deviation).Merge, finish: func(d *arith.Deviation) value.Value {
		switch v := finish(d); {
		case v.IsNaN() || v.IsInf() || v.IsNullish():
			return value.OfNull()
		case d.OfSample().IsNullish():
			return value.OfInt(0)
		default:
			return v
		}
	}}
}

func (m *merging[S]) enter(p point) error {
	m.newer = append(m.newer, p.y)
	m.add(&m.ofNewer, p.y)
	return nil
}

func (m *merging[S]) leave(point) {
	if len(m.suffixes) == 0 {
		var empty S
		m.whole = empty
		for _, v := range slices.Backward(m.newer) {
			m.add(&m.whole, v)
			m.suffixes = append(m.suffixes, m.whole)
		}
		m.newer, m.ofNewer = m.newer[:0], empty
	}
	m.suffixes = m.suffixes[:len(m.suffixes)-1]
}

func (m *merging[S]) result([]point) (value.Value, error) {
	if m.whole = m.ofNewer; len(m.suffixes) > 0 {
		m.merge(&m.whole, &m.suffixes[len(m.suffixes)-1])
	}
	return m.finish(&m.whole), nil
}

// contenders keeps the values that no later one beats, best first.
type contenders struct {
	sign       int // 1 for the least, -1 for the greatest
	candidates queue[value.Value]
}

func (e *contenders) enter(p point) error {
	if q := &e.candidates; !p.y.IsNullish() {
		for len(q.items()) > 0 && e.sign*value.Compare(p.y, q.held[len(q.held)-1]) < 0 {
			q.held = q.held[:len(q.held)-1]
		}
		q.push(p.y)
	}
	return nil
}

func (e *contenders) leave(p point) {
	if !p.y.IsNullish() && value.Equal(p.y, e.candidates.items()[0]) {
		e.candidates.pop()
	}
}

func (e *contenders) result([]point) (value.Value, error) {
	if len(e.candidates.items()) == 0 {
		return value.OfNull(), nil
	}
	return e.candidates.items()[0], nil
}

// frameEnd takes one point of a frame that is not empty.
type frameEnd func(frame []point) point

func (frameEnd) enter(point) error { return nil }
func (frameEnd) leave(point)       {}

func (end frameEnd) result(frame []point) (value.Value, error) {
	if len(frame) == 0 {
		return value.OfNull(), nil
	}
	return end(frame).y.OrNull(), nil
}

// slidingSet lists the distinct values of a frame in the order of their first appearance there.
type slidingSet struct {
	members map[string]*setMember
	key     []byte
	entered int
}

type setMember struct{ appearances queue[appearance] }

type appearance struct {
	value    value.Value
	position int
}

func (s *slidingSet) enter(p point) error {
	if p.y.IsMissing() {
		return nil
	}
	s.key, s.entered = value.AppendKey(s.key[:0], p.y), s.entered+1
	member := s.members[string(s.key)]
	if member == nil {
		member = &setMember{}
		s.members[string(s.key)] = member
	}
	member.appearances.push(appearance{p.y, s.entered})
	return nil
}

func (s *slidingSet) leave(p point) {
	if p.y.IsMissing() {
		return
	}
	s.key = value.AppendKey(s.key[:0], p.y)
	appearances := &s.members[string(s.key)].appearances
	if appearances.pop(); len(appearances.items()) == 0 {
		delete(s.members, string(s.key))
	}
}

func (s *slidingSet) result([]point) (value.Value, error) {
	firsts := make([]appearance, 0, len(s.members))
	for _, member := range s.members {
		firsts = append(firsts, member.appearances.items()[0])
	}
	slices.SortFunc(firsts, func(a, b appearance) int { return cmp.Compare(a.position, b.position) })
	items := make([]value.Value, len(firsts))
	for i, first := range firsts {
		items[i] = first.value
	}
	return value.OfArray(items), nil
}
