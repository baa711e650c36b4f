package evaluator

import (
	"math/rand/v2"

	"github.com/agg2sql/agg2sql/internal/value"
)

// sample keeps a reservoir, so it holds no more documents than it gives.
func (c *compiler) sample(size int64) transform {
	return blocking(func(input value.Stream) (value.Stream, error) {
		var kept []value.Document
		var seen int64
		held := c.holding()
		defer held.release()
		err := input.Each(func(doc value.Document) error {
			if seen++; seen <= size {
				kept = append(kept, doc.Clone())
			} else if i := rand.Int64N(seen); i < size {
				held.drop(kept[i].Size())
				kept[i] = append(kept[i][:0], doc...)
			} else {
				return nil
			}
			return held.add(doc.Size())
		})
		rand.Shuffle(len(kept), func(i, j int) { kept[i], kept[j] = kept[j], kept[i] })
		return value.StreamOf(kept), err
	})
}
