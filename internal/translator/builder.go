package translator

import (
	"errors"
	"fmt"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// builder translates one pipeline. Like a bufio.Writer it keeps the first failure and
// lets its callers go on, so that a formula reads as a formula.
type builder struct {
	sqlfn.Dialect
	tables   func(collection string) (*table.Table, error)
	fold     func(pipeline.Expr) (value.Value, error)
	read     []*table.Table
	raised   []fault.Error // that the SQL may raise
	hints    []string      // advice for people
	declined error         // why there is no exact SQL
	failed   error         // of reading a table's description
	copies   int           // of the first query, once the database has expanded the CTEs
	stages   int           // translated so far
	work     int           // spent so far; see [builder.afford]

	leaveHugeToGo bool
	generatedBits int // what is generated so far, were each within another, would give up to 2 to this power of values

	prefix     string // of the names of CTEs, within another stage's pipeline
	stage      pipeline.Stage
	inField    string
	inOperator string
	doc        *record
	variables  map[*pipeline.Variable]term

	guard  *expr // where the expression being translated is evaluated
	checks []check
}

// decline records that there is no exact SQL, and returns a term to go on with.
func (b *builder) decline(format string, args ...any) term {
	return b.declineWith(fmt.Errorf(format, args...))
}

func (b *builder) declineType(t term, consequence string) term {
	name := t.name
	if name == "" {
		name = "a value"
	}
	return b.decline("%s holds %s, and %s", name, t.Type, consequence)
}

func (b *builder) declineWith(reason error) term {
	if b.declined == nil {
		b.declined = &declined{field: b.inField, operator: b.inOperator, reason: reason}
	}
	return null()
}

// attempt runs translate, and returns its reason for declining instead of keeping it.
func (b *builder) attempt(translate func()) error {
	earlier := b.declined
	b.declined = nil
	translate()
	attempted, _ := errors.AsType[*declined](b.declined)
	if b.declined = earlier; attempted != nil {
		return attempted.reason
	}
	return nil
}

// declined is why some stage has no exact SQL.
type declined struct {
	stage           pipeline.Stage
	field, operator string
	reason          error
}

func (d *declined) Error() string {
	var place []string
	if d.stage.Aggregate != "" {
		place = append(place, fmt.Sprintf("aggregate %q", d.stage.Aggregate))
	}
	if d.stage.Name != "" {
		place = append(place, fmt.Sprintf("stage %d (%s)", d.stage.Position, d.stage.Name))
	}
	if d.field != "" {
		place = append(place, fmt.Sprintf("field %q", d.field))
	}
	if d.operator != "" {
		place = append(place, d.operator)
	}
	if place == nil {
		return d.reason.Error()
	}
	return strings.Join(place, ", ") + ": " + d.reason.Error()
}

func (b *builder) suggestIndex(t *table.Table, columns ...string) {
	b.hints = append(b.hints, fmt.Sprintf("An index on {%s: 1} of %q would speed up stage %d.",
		strings.Join(columns, ": 1, "), t.Collection, b.stage.Position))
}

// working names the field being translated, until done is called.
func (b *builder) working(field string) (done func()) {
	outer := b.inField
	b.inField = field
	return func() { b.inField = outer }
}

// applying names the operator being translated, until done is called.
func (b *builder) applying(op *pipeline.Operator) (done func()) {
	outer := b.inOperator
	b.inOperator = op.Name
	return func() { b.inOperator = outer }
}

// computing names both, until done is called.
func (b *builder) computing(field string, op *pipeline.Operator) (done func()) {
	fieldDone, operatorDone := b.working(field), b.applying(op)
	return func() {
		operatorDone()
		fieldDone()
	}
}

// step translates the first of the stages, or more where they go better together.
func (b *builder) step(in scope, stages []pipeline.Stage) (out scope, taken int) {
	b.stage, b.doc, b.guard, b.checks = stages[0], in.doc, sqlgen.True, nil
	if b.stages++; b.stages > mostStages {
		b.decline("one statement takes at most %d stages", mostStages)
		return in, 1
	}
	out, taken = b.dispatch(in, stages)
	if b.stages += taken - 1; len(out.order) > mostKeys {
		b.decline("the order of its documents takes more than %d keys", mostKeys)
	}
	return out, taken
}

func (b *builder) dispatch(in scope, stages []pipeline.Stage) (out scope, taken int) {
	switch step := stages[0].Step.(type) {
	case *pipeline.Match:
		return b.match(in, step), 1
	case *pipeline.Project:
		return b.project(in, step), 1
	case *pipeline.Sort:
		return b.sort(in, step), 1
	case *pipeline.Skip:
		if limit, follows := next[*pipeline.Limit](stages); follows {
			return b.page(in, b.count(step.N), b.count(limit.N)), 2
		}
		return b.page(in, b.count(step.N), nil), 1
	case *pipeline.Limit:
		return b.page(in, nil, b.count(step.N)), 1
	case *pipeline.Count:
		return b.countRows(in, step), 1
	case *pipeline.Window:
		return b.window(in, step), 1
	case *pipeline.Group:
		return b.group(in, step), 1
	case *pipeline.Unwind:
		return b.unwind(in, step), 1
	case *pipeline.Sample:
		return b.sample(in, step), 1
	case *pipeline.ReplaceRoot:
		return b.replaceRoot(in, step), 1
	case *pipeline.Documents:
		return b.documents(step), 1
	case *pipeline.Densify:
		return b.densify(in, step), 1
	case *pipeline.UnionWith:
		return b.unionWith(in, step), 1
	case *pipeline.Lookup:
		unwind, _ := next[*pipeline.Unwind](stages)
		return b.lookup(in, step, unwind)
	case *pipeline.Identity:
		return b.identify(in), 1
	}
	b.decline("this stage has no SQL form")
	return in, 1
}

// next returns the second of the stages, if it is an S.
func next[S pipeline.Step](stages []pipeline.Stage) (step S, ok bool) {
	if len(stages) > 1 {
		step, ok = stages[1].Step.(S)
	}
	return step, ok
}
