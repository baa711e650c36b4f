package runtime

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Explanation says how a pipeline would run.
type Explanation struct {
	// Stages are in the order in which they run. One that is cut in two is listed for each engine.
	Stages []ExplainedStage
	Reason string // why the first stage in Go is not in SQL; empty if none is in Go

	SQL  string     // the statement that runs; empty if every stage is in Go
	Args []string   // the values of its ?1, ?2 and so on, as JSON
	Plan []PlanStep // SQLite's query plan for it

	Hints []string // advice for people
}

// ExplainedStage is a stage and what runs it.
type ExplainedStage struct {
	Name      string // such as "$fill"
	Position  int    // in its pipeline, from 1
	Aggregate string // the aggregate whose definition has the stage, if any
	Engine    Engine // [EngineSQL] or [EngineGo]
}

// PlanStep is a node of SQLite's query plan. Its wording is SQLite's, and may change.
type PlanStep struct {
	Detail string
	Steps  []PlanStep
}

// Explain says how [Collection.Aggregate] would run a pipeline with these options, and runs
// none of it. Where [EngineSQL] would fail with [ErrNotSQL], so does Explain.
//
// With a nil db it assumes tables as [SQL] does, and gives that statement and no plan.
func Explain(ctx context.Context, db *DB, collection string, pipeline any, options ...Option) (*Explanation, error) {
	return inspect(ctx, db, collection, pipeline, options, func(j *job, snapshot *storage.Snapshot) (*Explanation, error) {
		return j.explain(ctx, snapshot)
	})
}

func (j *job) explain(ctx context.Context, snapshot *storage.Snapshot) (*Explanation, error) {
	e, all, inSQL := &Explanation{}, j.stages, 0
	if pipeline.Writes(j.written) {
		j.stages, e.Reason = all[:len(all)-1], all[len(all)-1].Name+" writes from Go"
	}
	if j.engine == EngineGo {
		e.Reason = "the go engine was chosen"
	} else {
		var err error
		switch inSQL, err = j.explainSQL(ctx, snapshot, e); {
		case j.engine == EngineAuto && errors.Is(err, ErrNotSQL):
			e = &Explanation{Reason: strings.TrimPrefix(err.Error(), ErrNotSQL.Error()+": ")}
		case err != nil:
			return nil, err
		}
	}
	for i, stage := range all {
		engine := EngineGo
		if i < inSQL {
			engine = EngineSQL
		}
		e.Stages = append(e.Stages, ExplainedStage{stage.Name, stage.Position, stage.Aggregate, engine})
	}
	e.Stages = slices.Compact(e.Stages)
	if snapshot == nil {
		e.Hints = append(e.Hints, "With no data, the types are assumed and SQLite has not seen the statement.")
	}
	return e, nil
}

// explainSQL returns how many stages run in SQL.
func (j *job) explainSQL(ctx context.Context, snapshot *storage.Snapshot, e *Explanation) (int, error) {
	query, err := j.plan(ctx, snapshot)
	if err != nil {
		return 0, err
	}
	if query.Decline != nil {
		e.Reason = query.Decline.Error()
	}
	text, args, err := query.Bound()
	if snapshot == nil && err == nil {
		text, err = query.Printed()
	}
	if err != nil {
		return 0, notSQL(err)
	}
	if e.SQL = text; snapshot == nil {
		return query.Stages, nil
	}
	if err := prepare(ctx, snapshot, text, args); err != nil {
		return 0, err
	}
	e.Hints = query.Hints()
	for _, arg := range args {
		e.Args = append(e.Args, string(format.AppendRelaxed(nil, arg)))
	}
	e.Plan, err = queryPlan(ctx, snapshot, text, args)
	return query.Stages, err
}

// planRow is a row of EXPLAIN QUERY PLAN.
type planRow struct {
	id     int64
	detail string
}

func queryPlan(ctx context.Context, snapshot *storage.Snapshot, text string, args []value.Value) ([]PlanStep, error) {
	const idColumn, parentColumn, detailColumn = 0, 1, 3
	rows, err := snapshot.Query(ctx, "EXPLAIN QUERY PLAN "+text, args...)
	if err != nil {
		return nil, err
	}
	children := map[int64][]planRow{}
	for rows.Next() {
		parent := rows.Cell(parentColumn).Int64()
		children[parent] = append(children[parent], planRow{rows.Cell(idColumn).Int64(), strings.Clone(rows.Cell(detailColumn).Text())})
	}
	return stepsUnder(0, children), rows.Err()
}

func stepsUnder(parent int64, children map[int64][]planRow) (steps []PlanStep) {
	for _, row := range children[parent] {
		steps = append(steps, PlanStep{row.detail, stepsUnder(row.id, children)})
	}
	return steps
}

// String lays the explanation out for people.
func (e *Explanation) String() string {
	var stages, args, plan strings.Builder
	table := tabwriter.NewWriter(&stages, 0, 0, 2, ' ', 0)
	for _, stage := range e.Stages {
		fmt.Fprintf(table, "%d\t%s\t%s", stage.Position, stage.Name, stage.Engine)
		if stage.Aggregate != "" {
			fmt.Fprintf(table, "\tof the aggregate %q", stage.Aggregate)
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // a strings.Builder cannot fail
	for i, arg := range e.Args {
		fmt.Fprintf(&args, "?%d = %s\n", i+1, arg)
	}
	drawPlan(&plan, e.Plan, "")
	var sections []string
	for _, section := range [...]struct{ title, body string }{
		{"Stages", stages.String()}, {"Why Go", e.Reason}, {"SQL", e.SQL}, {"Arguments", args.String()},
		{"Query plan", plan.String()}, {"Hints", strings.Join(e.Hints, "\n")},
	} {
		if section.body != "" {
			sections = append(sections, section.title+"\n  "+strings.ReplaceAll(strings.TrimSuffix(section.body, "\n"), "\n", "\n  ")+"\n")
		}
	}
	return strings.Join(sections, "\n")
}

func drawPlan(text *strings.Builder, steps []PlanStep, margin string) {
	for i, step := range steps {
		branch, below := "├─ ", "│  "
		if i == len(steps)-1 {
			branch, below = "└─ ", "   "
		}
		text.WriteString(margin + branch + step.Detail + "\n")
		drawPlan(text, step.Steps, margin+below)
	}
}
