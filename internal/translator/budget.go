package translator

import (
	"strings"

	"github.com/agg2sql/agg2sql/internal/shape"
)

// These bound the work of planning, whatever the pipeline.
const (
	mostStages  = 200
	mostKeys    = 100     // of the order of rows, which each later stage carries
	longestName = 64      // of a column that only the statement itself reads
	mostMembers = 1 << 11 // of an object that is kept as a term for each
	mostTypes   = 1 << 16 // within the type of one value
)

// innerName keeps the end of a path, which would otherwise grow with the depth of a field.
func (b *builder) innerName(path string) string {
	return b.ColumnName(strings.ToValidUTF8(path[max(0, len(path)-longestName):], ""))
}

// fitsBudget declines a value that is too intricate. An object that holds another twice
// is cheap to write, and doubles each time.
func (b *builder) fitsBudget(t term) bool {
	if membersLeft(t.record, mostMembers) < 0 || typesLeft(t.Type, mostTypes) < 0 {
		b.decline("the value has too many nested fields for SQL")
		return false
	}
	return true
}

// membersLeft takes the fields of a record from a budget, and stops once that is below zero.
func membersLeft(r *record, budget int) int {
	for i := 0; r != nil && i < len(r.fields) && budget >= 0; i++ {
		budget = membersLeft(r.fields[i].record, budget-1)
	}
	return budget
}

// typesLeft is like [membersLeft] for the types within a type.
func typesLeft(t *shape.Type, budget int) int {
	if t == nil || t.IsAnything() || budget < 0 {
		return budget
	}
	budget = typesLeft(t.Rest, typesLeft(t.Item, budget-1))
	for _, f := range t.Fields {
		budget = typesLeft(f.Type, budget)
	}
	return budget
}
