package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// The limits on a pipeline's size that are not MongoDB's own. They keep the work of reading and
// planning a pipeline in proportion to its text.
const (
	maxTotalStages   = 10_000
	maxRepeatedBytes = 16 << 20
	maxWidth         = 10_000 // fields are found by a search of their list
)

// totals is what a pipeline has come to so far, with its nested pipelines and its aggregates.
type totals struct{ stages, repeatedBytes int }

func (t *totals) addStages(n int) error {
	if t.stages += n; t.stages > maxTotalStages {
		return fault.New(codeTooManyStages,
			"a pipeline has at most %d stages in all, counting nested pipelines and each use of an aggregate", maxTotalStages)
	}
	return nil
}

// addCopies counts a spec that is parsed so many times without being written out each time.
func (t *totals) addCopies(spec value.Value, copies int) error {
	size := len(spec.AppendBSON(nil))
	if size > (maxRepeatedBytes-t.repeatedBytes)/copies {
		return fault.New(fault.ExceededMemory,
			"the aggregates and $bucket keys of a pipeline take at most %d MiB, written out wherever they are used", maxRepeatedBytes>>20)
	}
	t.repeatedBytes += size * copies
	return nil
}

func checkWidth(n int, what string) error {
	if n > maxWidth {
		return fault.New(fault.Overflow, "expected at most %d %s, which is the limit, found %d", maxWidth, what, n)
	}
	return nil
}

// projectedFields counts the fields that a projection names, at any depth.
func projectedFields(spec value.Document) (n int) {
	for _, field := range spec {
		if members := field.Value.Document(); len(members) > 1 || len(members) == 1 && !isOperatorObject(field.Value) {
			n += projectedFields(members)
		} else {
			n++
		}
	}
	return n
}
