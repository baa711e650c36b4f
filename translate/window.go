package translate

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/sqlgen"
)

// windowing is a window stage under way. Some functions take several queries, and
// everything here is carried from each to the next.
type windowing struct {
	*builder
	step *pipeline.Window
	scope
	partition []*expr
	sortBy    []sqlgen.Order // what the user asked for
	within    []sqlgen.Order // the same, with ties broken
	sortValue term           // of the only sort key
	outputs   []windowOutput
}

// windowOutput is one field of a window stage, and what its function keeps between queries.
type windowOutput struct {
	pipeline.WindowOutput
	result term
	run    *expr // how many values a fill has seen so far
}

func (b *builder) window(in scope, step *pipeline.Window) scope {
	w := &windowing{builder: b, step: step, scope: in}
	if step.PartitionBy != nil {
		w.partition = b.sortKeys(b.partitionKey(step.PartitionBy))
	}
	w.sortBy = thenBy(b.orderBy(step.SortBy))
	w.within = thenBy(w.sortBy, in.order)
	if len(step.SortBy) == 1 {
		w.sortValue = b.sortValue(step.SortBy[0].Path)
	} else {
		w.sortValue = missing()
	}
	for _, output := range step.Outputs {
		done := w.at(output)
		w.outputs = append(w.outputs, windowOutput{WindowOutput: output, result: w.argument(output.Call)})
		done()
	}
	if len(b.checks) > 0 {
		query := w.selection()
		w.scope = b.applyChecks(query, w.scope)
		w.advance(b.cte("input", query))
	}
	query := w.fill()
	if slices.ContainsFunc(w.outputs, func(o windowOutput) bool { return len(o.Path) > 1 }) {
		// Setting a nested field may take a subquery, where a window function cannot stand.
		w.scope = b.applyChecks(query, w.scope)
		w.advance(b.cte("values", query))
		query = w.selection()
	}
	for _, output := range w.outputs {
		done := w.at(output.WindowOutput)
		w.scope.doc = b.withPath(w.scope.doc, output.Path, output.result)
		done()
	}
	w.order = thenBy(ascending(w.partition...), w.within)
	return b.emit(query, w.scope)
}

// at names the output being translated, until done is called.
func (w *windowing) at(output pipeline.WindowOutput) (done func()) {
	return w.computing(output.Path.String(), output.Call.Op)
}

func (w *windowing) argument(call *pipeline.Call) term {
	switch call.Op.Name {
	case "$locf", "$linearFill":
		return w.orNull(w.value(call.Args[0]))
	}
	return w.decline("this function has no SQL form")
}

func (b *builder) partitionKey(e pipeline.Expr) term {
	key := b.orNull(b.operand(e))
	if key.Kinds.Has(value.Array) {
		return b.declineType(key, "a partition cannot be an array")
	}
	return key
}

// advance moves on to read the query that c names.
func (w *windowing) advance(c *carrier) {
	w.scope = c.scope(w.scope)
	w.partition = c.columns("part", w.partition)
	w.sortBy, w.within, w.sortValue = c.order(w.sortBy), c.order(w.within), c.term("sort_value", w.sortValue)
	w.outputs = slices.Clone(w.outputs)
	for i := range w.outputs {
		output := &w.outputs[i]
		name := output.Path.String()
		output.result, output.run = c.term(name, output.result), c.column(name+"_run", output.run)
	}
}

const runningFrame = "ROWS UNBOUNDED PRECEDING"

// over returns the clauses of a function over a frame of the partition.
func (w *windowing) over(frame string, alsoBy ...*expr) sqlgen.Aggregate {
	return sqlgen.Aggregate{Over: &sqlgen.Window{PartitionBy: slices.Concat(w.partition, alsoBy), OrderBy: w.within, Frame: frame}}
}
