package evaluator

import (
	"cmp"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Memory says how much one run may use.
type Memory struct {
	// Budget is how many bytes a stage holds before it goes on in a temporary file. 0 is the default.
	Budget int64
	// Stored, unless it is nil, returns the size of the data that the run can read.
	Stored func() int64
}

// StageBudget returns the budget, or its default.
func (m Memory) StageBudget() int64 { return cmp.Or(m.Budget, defaultBudget) }

const defaultBudget = 160 << 20

// limit is the most that a run may hold of what it cannot spill. It is there to stop what a
// pipeline generates, so it grows with the data, which takes several times its stored size.
func (m Memory) limit() int64 {
	const budgets, timesStored = 2, 8
	limit := budgets * min(max(m.Budget, defaultBudget), 1<<60)
	if m.Stored != nil {
		limit += timesStored * m.Stored()
	}
	return limit
}

// meter counts what a run holds in memory: the values of its expressions, and the documents
// of the stages that cannot spill.
type meter struct {
	Memory
	held, allowed int64
}

func (m *meter) charge(bytes int64) error {
	if m.held += bytes; m.held <= max(m.allowed, defaultBudget) {
		return nil
	}
	return m.overdrawn()
}

func (m *meter) overdrawn() error {
	if m.allowed = m.limit(); m.held <= m.allowed {
		return nil
	}
	return fault.New(fault.ExceededMemory, "the pipeline would pass its limit of %d MiB of memory; "+
		"raise it with WithMemoryBudget or --memory-budget", m.allowed>>20)
}

// holding is one holder's part of what a meter counts.
type holding struct {
	meter *meter
	bytes int64
}

func (c *compiler) holding() *holding { return &holding{meter: &c.meter} }

// add takes a negative number too.
func (h *holding) add(bytes int64) error {
	h.bytes += bytes
	return h.meter.charge(bytes)
}

func (h *holding) drop(bytes int64) {
	h.bytes -= bytes
	h.meter.held -= bytes
}

func (h *holding) release() { h.drop(h.bytes) }

// metered counts an expression's value, in place of those of its arguments.
func (c *compiler) metered(evaluate evaluator, operator string) evaluator {
	c.meteredCount++
	return func(doc value.Document) (value.Value, error) {
		before := c.meter.held
		v, err := evaluate(doc)
		c.meter.held = before
		if size := v.Size(); err == nil && size > notableSize {
			err = fault.InOperator(cmp.Or(checkValue(v), c.meter.charge(size), c.tick()), operator)
		}
		return v, err
	}
}

// outermost counts a metered expression's value until it has a next one, since its stage may keep it so long.
func (c *compiler) outermost(evaluate evaluator) evaluator {
	var latest int64
	return func(doc value.Document) (value.Value, error) {
		c.meter.held -= latest
		before := c.meter.held
		v, err := evaluate(doc)
		latest = c.meter.held - before
		return v, err
	}
}
