// Package translator turns an aggregation pipeline into one SQL statement: a chain of
// CTEs, one for each stage.
//
// What is known of the fields' types is what makes plain SQL exact. Where no SQL would
// give MongoDB's answer for every value of those types, translation stops and says why.
package translator

import (
	"cmp"
	"errors"
	"fmt"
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
	b := &builder{Dialect: dialect.SQLite(), tables: request.Tables, fold: request.Fold, guard: sqlgen.True, copies: 1, variables: map[*pipeline.Variable]term{}}
	q := &Query{builder: b, assumed: request.Tables == nil}
	if q.assumed {
		b.tables = assumedTables(request)
	}
	stages := request.Stages
	cuts := []cut{{0, b.collection(request.Collection)}}
	for last := cuts[0]; last.stages < len(stages) && q.Decline == nil; last = cuts[len(cuts)-1] {
		if last.stages >= mostStages {
			q.Decline = &declined{stage: stages[last.stages], reason: fmt.Errorf("one statement takes at most %d stages", mostStages)}
			break
		}
		out, taken := b.step(last.scope, stages[last.stages:])
		if len(out.order) > mostKeys {
			b.decline("the order of its documents takes more than %d keys", mostKeys)
		}
		if q.Decline = b.takeDecline(stages[last.stages]); q.Decline == nil {
			cuts = append(cuts, cut{last.stages + taken, out})
		}
	}
	for _, c := range slices.Backward(cuts) {
		if c.stages == 0 && q.Decline != nil {
			break
		}
		q.query, q.reading = b.output(c.scope, pipeline.Reads(stages[c.stages:]))
		var producer pipeline.Stage
		if c.stages > 0 {
			producer = stages[c.stages-1]
		}
		reason := b.takeDecline(producer)
		if reason == nil {
			q.Stages, q.last, q.rest = c.stages, c.scope, stages[c.stages:]
			break
		}
		q.Decline = reason
	}
	return q, b.failed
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

func (q *Query) hasSQL() bool { return q.last.doc != nil }

// Bound returns the statement to run, with its values as arguments.
func (q *Query) Bound() (sql string, args []value.Value, err error) {
	if !q.hasSQL() {
		return "", nil, q.Decline
	}
	statement, err := q.query.Print(sqlgen.Style{Quote: q.builder.Quote, Bind: true})
	return statement.Text, natives(statement), err
}

func natives(statement sqlgen.Statement) (args []value.Value) {
	for _, arg := range statement.Args {
		native, _ := arg.(value.Value) // the only type that is ever bound
		args = append(args, native)
	}
	return args
}

// Printed returns the statement for people and for other programs: values are written
// out, and a comment says what it relies on and what it leaves undone.
func (q *Query) Printed() (string, error) {
	statement, err := q.presented(false)
	if err != nil {
		return "", err
	}
	return comment(q.leftOver()) + statement.Text + ";\n", nil
}

// Presented returns the statement that has a column for each field, with its values as arguments.
func (q *Query) Presented() (sql string, args []value.Value, err error) {
	statement, err := q.presented(true)
	return statement.Text, natives(statement), err
}

// presented returns the statement that has a column for each field, under its header.
func (q *Query) presented(bind bool) (sqlgen.Statement, error) {
	if !q.hasSQL() {
		return sqlgen.Statement{}, q.Decline
	}
	b := *q.builder
	statement, err := b.presentation(q.last).Print(sqlgen.Style{Quote: b.Quote, Bind: bind})
	statement.Text = b.header(statement, q.assumed) + statement.Text
	return statement, cmp.Or(b.declined, err)
}

// Hints returns advice on what would make the statement faster.
func (q *Query) Hints() []string { return q.builder.hints }
