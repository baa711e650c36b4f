package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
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
	outputs   []*windowOutput
	rowID     *expr // set where the result is joined back to its table
}

// windowOutput is one field of a window stage, and what its function keeps between queries.
type windowOutput struct {
	pipeline.WindowOutput
	result term     // at first, the function's argument
	terms  []term   // other values that a later pass needs
	exprs  []*expr  // and plain expressions
	passes []func() // what is left to do; each takes a query of its own
	run    *expr    // how many values a fill has seen so far
}

// then adds passes. A pass that applies a window function may raise errors only about its input.
func (o *windowOutput) then(passes ...func()) { o.passes = append(o.passes, passes...) }

func (o *windowOutput) isUnfinished() bool { return len(o.passes) > 0 }

func (b *builder) windowing(in scope, step *pipeline.Window) *windowing {
	w := &windowing{builder: b, step: step, scope: in, sortValue: missing()}
	if step.PartitionBy != nil {
		w.partition = b.sortKeys(b.partitionKey(step.PartitionBy))
	}
	w.sortBy = thenBy(b.orderBy(step.SortBy))
	w.within = thenBy(w.sortBy, in.order)
	if len(step.SortBy) == 1 {
		w.sortValue = b.sortValue(step.SortBy[0].Path)
	}
	for _, output := range step.Outputs {
		w.outputs = append(w.outputs, &windowOutput{WindowOutput: output, result: missing()})
	}
	w.eachOutput(w.plan)
	return w
}

func (b *builder) window(in scope, step *pipeline.Window) scope {
	w := b.windowing(in, step)
	if s := w.seeker(); s != nil {
		return s.fillAlongIndex()
	}
	for w.pass(); w.has((*windowOutput).isUnfinished); w.pass() {
		w.advanceChecked("pass", w.selection())
	}
	if w.has((*windowOutput).isFill) && (len(b.checks) > 0 || w.has((*windowOutput).isFramed)) {
		w.advanceChecked("input", w.selection())
	}
	query := w.fill()
	if w.has(func(o *windowOutput) bool { return len(o.Path) > 1 }) {
		// Setting a nested field may take a subquery, where a window function cannot stand.
		w.advanceChecked("values", query)
		query = w.selection()
	}
	return w.finish(query)
}

// finish ends the stage with the query that gives the outputs.
func (w *windowing) finish(query *sqlgen.Select) scope {
	w.eachOutput(func(o *windowOutput) { w.scope.doc = w.withPath(w.scope.doc, o.Path, o.result) })
	w.order = thenBy(ascending(w.partition...), w.within)
	out, inside := w.emit(query, w.scope), w.scope
	if i := slices.IndexFunc(w.outputs, (*windowOutput).hasRun); i >= 0 && len(query.Joins) == 0 {
		// Runs follow the same order, and with them it is that of the window.
		inside.order = thenBy(ascending(w.partition...), ascending(w.outputs[i].run), w.within)
	}
	out.inside = &inside
	return out
}

// has reports whether some output passes a test.
func (w *windowing) has(test func(*windowOutput) bool) bool {
	return slices.ContainsFunc(w.outputs, test)
}

func (w *windowing) eachOutput(visit func(*windowOutput)) {
	for _, output := range w.outputs {
		if !w.afford(nodeWork) {
			output.passes = nil
			continue
		}
		done := w.computing(output.Path.String(), output.Call.Op)
		visit(output)
		done()
	}
}

// pass runs the next pass of each output.
func (w *windowing) pass() {
	w.eachOutput(func(o *windowOutput) {
		if o.isUnfinished() {
			next := o.passes[0]
			o.passes = o.passes[1:]
			next()
		}
	})
}

func (b *builder) partitionKey(e pipeline.Expr) term {
	key := b.orNull(b.operand(e))
	if key.Kinds.Has(value.Array) {
		return b.declineType(key, "a partition cannot be an array")
	}
	return key
}

func (w *windowing) advanceChecked(suffix string, query *sqlgen.Select) {
	w.scope = w.applyChecks(query, w.scope)
	w.advance(w.cte(suffix, query))
}

// advance moves on to read the query that c names.
func (w *windowing) advance(c *carrier) {
	w.scope = c.scope(w.scope)
	w.partition, w.rowID = c.columns("part", w.partition), c.column("row_id", w.rowID)
	w.sortBy, w.within, w.sortValue = c.order(w.sortBy), c.order(w.within), c.term("sort_value", w.sortValue)
	for _, o := range w.outputs {
		name := o.Path.String()
		o.result, o.run, o.exprs = c.term(name, o.result), c.column(name+"_run", o.run), c.columns(name+"_step", o.exprs)
		for i, t := range o.terms {
			o.terms[i] = c.term(name+"_step", t)
		}
	}
}

const (
	runningFrame = "ROWS UNBOUNDED PRECEDING"
	wholeFrame   = "ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING"
)

// over returns the clauses of a function over a frame of the partition.
func (w *windowing) over(frame string, alsoBy ...*expr) sqlgen.Aggregate {
	return sqlgen.Aggregate{Over: &sqlgen.Window{PartitionBy: varying(w.partition, alsoBy), OrderBy: w.within, Frame: frame}}
}
