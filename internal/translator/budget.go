package translator

import (
	"errors"
	"math"
	"strings"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
)

// These bound the work of planning, whatever the pipeline.
const (
	mostStages  = 200     // with those of sub-pipelines
	mostKeys    = 100     // of the order of rows, which each later stage carries
	mostCopies  = 64      // of a CTE, which the database expands for each use of each later one
	longestName = 64      // of a column that only the statement itself reads
	mostMembers = 1 << 11 // of an object that is kept as a term for each
	mostTypes   = 1 << 16 // within the type of one value
	mostWork    = 1 << 23 // about a second; it is counted and not timed, so that plans are repeatable
)

// A unit of work is about one turn of a loop that copies or allocates.
const (
	nodeWork     = 32  // of an operator, a path or a condition
	subqueryWork = 512 // over the items of an array
)

var errTooMuchWork = errors.New("the pipeline is too large to translate")

// afford takes work from the budget, and declines once that is spent. Whatever loops or recurs
// on the pipeline's size must ask, and stop when refused.
func (b *builder) afford(work int) bool {
	if b.work += work; b.work > mostWork {
		b.declineWith(errTooMuchWork)
	}
	return b.work <= mostWork
}

// searchWork is the work of looking through so many names or columns, or copying so many bytes.
func searchWork(n int) int { return 1 + n/8 }

// innerName keeps the end of a path, which would otherwise grow with the depth of a field.
func (b *builder) innerName(path string) string {
	return b.ColumnName(strings.ToValidUTF8(path[max(0, len(path)-longestName):], ""))
}

// fitsBudget declines a value that is too intricate. An object that holds another twice
// is cheap to write, and doubles each time.
func (b *builder) fitsBudget(t term) bool {
	if !b.afford(1) {
		return false
	}
	var size typeSize
	size.add(t.Type)
	fits := size.types <= mostTypes && membersLeft(t.record, mostMembers) >= 0
	if !fits {
		b.decline("the value has too many nested fields for SQL")
	}
	return b.afford(size.work) && fits
}

// affordType allows for going through a type, as its union with another does.
func (b *builder) affordType(t *shape.Type) bool { return b.fitsBudget(term{Type: t}) }

// membersLeft takes the fields of a record from a budget, and stops once that is below zero.
func membersLeft(r *record, budget int) int {
	for i := 0; r != nil && i < len(r.fields) && budget >= 0; i++ {
		budget = membersLeft(r.fields[i].record, budget-1)
	}
	return budget
}

// typeSize counts the types within a type as far as [mostTypes], and the work of finding each by name.
type typeSize struct{ types, work int }

func (s *typeSize) add(t *shape.Type) {
	if t == nil || t.IsAnything() || s.types > mostTypes {
		return
	}
	s.types, s.work = s.types+1, s.work+1+len(t.Fields)*searchWork(len(t.Fields))
	s.add(t.Item)
	s.add(t.Rest)
	for _, f := range t.Fields {
		s.add(f.Type)
	}
}

// generates declines what, with all that was generated before, may give more than some millions of values.
func (b *builder) generates(bits int) {
	const mostBits = 21
	if b.generatedBits = min(b.generatedBits+max(bits, 0), mostBits+1); b.leaveHugeToGo && b.generatedBits > mostBits {
		b.decline("it may generate millions of values, and only Go limits their memory")
	}
}

func (b *builder) allowRange(bounds shape.Span, step term) {
	bits := bounds.High + 1
	if step.fixed != nil && step.fixed.IsNumber() {
		bits -= max(math.Ilogb(step.fixed.Float64()), 0)
	}
	b.generates(bits)
}

// allowLoop is for an array whose items each give a row or a value. A constant one may be a folded $range.
func (b *builder) allowLoop(array term) {
	if array.fixed != nil && len(array.fixed.Array()) > 0 {
		b.generates(math.Ilogb(float64(len(array.fixed.Array()))))
	}
}

// allowCopies is for a constant that each row gets a copy of.
func (b *builder) allowCopies(constant value.Value) {
	const notableSize = 64 << 10
	if size := constant.Size(); size > notableSize {
		b.generates(math.Ilogb(float64(size)))
	}
}
