package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func documentNumber(windowCall) windowFunction {
	return func(p *partition) func() (value.Value, error) {
		return func() (value.Value, error) { return value.OfInteger(int64(p.position) + 1), nil }
	}
}

// rankFunction gives the documents that tie the rank of the first of them, from its position
// and the number of distinct sort values so far.
func rankFunction(rankOf func(position, distinct int) int) func(windowCall) windowFunction {
	return func(windowCall) windowFunction {
		return func(p *partition) func() (value.Value, error) {
			var previous []value.Value
			var rank, distinct int
			return func() (value.Value, error) {
				if keys := p.current().keys; !slices.EqualFunc(keys, previous, value.Equal) {
					distinct++
					previous, rank = append(previous[:0], keys...), rankOf(p.position, distinct)
				}
				return value.OfInteger(int64(rank)), nil
			}
		}
	}
}

// shifted takes the one point of its frame, or a default.
type shifted struct {
	frameEnd
	otherwise value.Value
}

func shift(w windowCall) windowFunction {
	otherwise, _ := pipeline.ConstantOf(w.tree.Args[2])
	return overFrame(func(windowCall) slider { return shifted{otherwise: otherwise.OrNull()} })(w)
}

func (s shifted) result(frame []point) (value.Value, error) {
	if len(frame) == 0 {
		return s.otherwise, nil
	}
	return frame[0].y.OrNull(), nil
}
