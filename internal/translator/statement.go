package translator

import (
	"cmp"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (q *Query) hasSQL() bool { return q.last.doc != nil }

// Bound returns the statement to run, with its values as arguments.
func (q *Query) Bound() (sql string, args []value.Value, err error) {
	sql, args, _, err = q.Reusable()
	return sql, args, err
}

// Reusable is like [Query.Bound] for a pipeline whose inputs were recorded. It also returns, for
// each argument, the position of the input whose native value belongs there, or else -1.
func (q *Query) Reusable() (sql string, args []value.Value, inputs []int, err error) {
	if !q.hasSQL() {
		return "", nil, nil, q.Decline
	}
	statement, err := q.query.Print(sqlgen.Style{Quote: q.builder.Quote, Bind: true})
	for _, arg := range statement.Args {
		position, isInput := arg.(placeholder)
		if !isInput {
			position = -1
		}
		inputs = append(inputs, int(position))
	}
	return statement.Text, natives(statement), inputs, err
}

func natives(statement sqlgen.Statement) (args []value.Value) {
	for _, arg := range statement.Args {
		native, _ := arg.(value.Value) // a placeholder has no value yet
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
	b.work = 0
	statement, err := b.presentation(q.last).Print(sqlgen.Style{Quote: b.Quote, Bind: bind})
	statement.Text = b.header(statement, q.assumed) + statement.Text
	return statement, cmp.Or(b.declined, err)
}

// Hints returns advice on what would make the statement faster.
func (q *Query) Hints() []string { return q.builder.hints }

// Fields lists the top-level fields that the query's documents may have. They are not
// known where the documents may have others too.
func (q *Query) Fields() (fields []shape.Field, known bool) {
	if !q.hasSQL() || q.last.doc.open {
		return nil, false
	}
	for _, f := range q.last.doc.fields {
		if !f.Kinds.Within(missingKind) {
			fields = append(fields, shape.Field{Name: f.name, Type: f.Type})
		}
	}
	return fields, true
}
