package runtime_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/google/go-cmp/cmp"
)

const operatorsHeading = `# Operators

Every stage and operator below runs in the Go evaluator. "SQL" says that it also has an exact SQL form on
ordinarily typed data; [sql.md](sql.md) says when that form is declined. [differences.md](differences.md)
lists what is left out.

This page is generated from the operator table and the golden cases:
` + "`go test ./runtime -run TestOperatorsPage -update`.\n"

// TestOperatorsPage also requires a golden case with a result for every operator.
func TestOperatorsPage(t *testing.T) {
	const path = "../docs/operators.md"
	tested, inSQL := goldenOperators(t)
	page := operatorsHeading
	for role := pipeline.StageRole; role <= pipeline.WindowRole; role++ {
		families := map[string]string{}
		for _, op := range pipeline.Operators(role) {
			if !tested[op] {
				t.Errorf("%s (%s) has no golden case", op.Name, op.Family)
			}
			families[op.Family] += fmt.Sprintf("| `%s` | %s |\n", op.Name, map[bool]string{true: "yes", false: "no"}[inSQL[op]])
		}
		for _, family := range slices.Sorted(maps.Keys(families)) {
			title := family
			if role == pipeline.ExpressionRole {
				title = "Expressions: " + strings.ToLower(family)
			}
			page += "\n## " + title + "\n\n| Name | SQL |\n|---|---|\n" + families[family]
		}
	}
	if *update {
		check(t, os.WriteFile(path, []byte(page), 0o644))
	}
	written, err := os.ReadFile(path)
	check(t, err)
	if diff := cmp.Diff(string(written), page); diff != "" {
		t.Errorf("%s is out of date; run with -update (-written +current):\n%s", path, diff)
	}
}

func goldenOperators(t *testing.T) (tested, inSQL map[*pipeline.Operator]bool) {
	t.Helper()
	tested, inSQL = map[*pipeline.Operator]bool{}, map[*pipeline.Operator]bool{}
	paths, _ := filepath.Glob("../testdata/golden/*.txtar")
	for _, path := range paths {
		for _, c := range readGoldenFile(t, path).cases {
			script, err := syntax.ParseScript(c.pipeline)
			if err != nil || c.code != 0 {
				continue
			}
			operatorsIn(script.Pipeline, pipeline.StageRole, func(op *pipeline.Operator, argument value.Value) {
				tested[op] = true
				// An expression of constants is computed before any SQL is written.
				folded := op.Role == pipeline.ExpressionRole && op.Name != "$literal" && op.Name != "$const" && !readsSomething(argument)
				inSQL[op] = inSQL[op] || !folded && !strings.HasPrefix(c.sql, "-- not SQL")
			})
		}
	}
	return tested, inSQL
}

func readsSomething(v value.Value) bool {
	return strings.HasPrefix(v.Text(), "$") || slices.ContainsFunc(v.Array(), readsSomething) ||
		slices.ContainsFunc(v.Document(), func(f value.Field) bool { return readsSomething(f.Value) })
}

// innerRoles gives the role of the names within an operator, where that is not an expression's.
var innerRoles = map[string]pipeline.Role{
	"$match": pipeline.QueryRole, "filter": pipeline.QueryRole,
	"$group": pipeline.AccumulatorRole, "group": pipeline.AccumulatorRole, "$bucket": pipeline.AccumulatorRole, "$bucketAuto": pipeline.AccumulatorRole,
	"$setWindowFields": pipeline.WindowRole,
	"$facet":           pipeline.StageRole, "$lookup": pipeline.StageRole, "$unionWith": pipeline.StageRole,
}

func operatorsIn(v value.Value, role pipeline.Role, visit func(*pipeline.Operator, value.Value)) {
	for _, item := range v.Array() {
		operatorsIn(item, role, visit)
	}
	for _, field := range v.Document() {
		inner := role
		switch op := pipeline.OperatorNamed(role, field.Name); {
		case op != nil:
			visit(op, field.Value)
			if special, found := innerRoles[op.Name]; found {
				inner = special
			} else if role != pipeline.QueryRole || op.Name == "$expr" {
				inner = pipeline.ExpressionRole
			}
		case role != pipeline.QueryRole && slices.Contains([]string{"_id", "id", "groupBy", "partitionBy", "let"}, field.Name):
			inner = pipeline.ExpressionRole
		}
		operatorsIn(field.Value, inner, visit)
	}
}
