// Package translator turns an aggregation pipeline into one SQL statement: a chain of
// CTEs, one for each stage.
//
// What is known of the fields' types is what makes plain SQL exact. Where no SQL would
// give MongoDB's answer for every value of those types, translation stops and says why.
package translator

import (
	"errors"
	"slices"

	"github.com/agg2sql/agg2sql/internal/dialect"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Request is what [Plan] translates.
type Request struct {
	Stages     []pipeline.Stage
	Collection string // empty for a pipeline that makes its own documents
	// Tables describes a collection, or returns nil if there is none. When Tables itself
	// is nil, columns and their types are assumed from the pipeline's use of them.
	Tables func(collection string) (*table.Table, error)
	// LeaveHugeToGo declines what may generate very many values. Go checks its limits on them as it goes, and SQL cannot.
	LeaveHugeToGo bool
	// Fold computes an expression that reads no document.
	Fold func(pipeline.Expr) (value.Value, error)
}

// Query is the SQL of a pipeline's first stages. It is immutable.
type Query struct {
	Stages  int   // how many stages the SQL covers
	Decline error // why it covers no more, or nil; with no stages there is then no SQL

	builder *builder
	last    scope
	query   *sqlgen.Select
	reading *recordReading
	rest    []pipeline.Stage
	assumed bool
}

// cut is a place where SQL could hand over to Go.
type cut struct {
	stages int
	scope  scope
}

// Plan translates as many leading stages as SQL runs exactly.
func Plan(request Request) (*Query, error) {
	b := &builder{
		Dialect: dialect.SQLite(), tables: request.Tables, fold: request.Fold, leaveHugeToGo: request.LeaveHugeToGo,
		guard: sqlgen.True, copies: 1, variables: map[*pipeline.Variable]term{},
	}
	q := &Query{builder: b, assumed: request.Tables == nil}
	if q.assumed {
		b.tables, q.Decline = assumedTables(request)
	}
	if b.tables == nil {
		return q, nil
	}
	stages := request.Stages
	cuts := []cut{{0, b.collection(request.Collection)}}
	for last := cuts[0]; last.stages < len(stages) && q.Decline == nil; last = cuts[len(cuts)-1] {
		out, taken := b.step(last.scope, stages[last.stages:])
		if q.Decline = b.takeDecline(stages[last.stages]); q.Decline == nil {
			cuts = append(cuts, cut{last.stages + taken, out})
		}
	}
	q.endAt(cuts, stages)
	b.tables, b.fold = nil, nil // a remembered plan must not keep the run that made it alive
	return q, b.failed
}

// endAt ends the SQL at the last of the cuts whose documents Go can read.
func (q *Query) endAt(cuts []cut, stages []pipeline.Stage) {
	b := q.builder
	b.work = 0 // so that the stages before one that spent it all still run in SQL
	for _, c := range slices.Backward(cuts) {
		if c.stages == 0 && q.Decline != nil || b.work > mostWork {
			return
		}
		q.query, q.reading = b.output(c.scope, pipeline.Reads(stages[c.stages:]))
		var producer pipeline.Stage
		if c.stages > 0 {
			producer = stages[c.stages-1]
		}
		reason := b.takeDecline(producer)
		if reason == nil {
			q.Stages, q.last, q.rest = c.stages, c.scope, stages[c.stages:]
			return
		}
		q.Decline = reason
	}
}

// takeDecline returns and forgets the reason for declining, if there is one.
func (b *builder) takeDecline(stage pipeline.Stage) error {
	reason, found := errors.AsType[*declined](b.declined)
	if b.declined = nil; !found {
		return nil
	}
	reason.stage = stage
	return reason
}
