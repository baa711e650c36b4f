package sqlgen_test

import (
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/google/go-cmp/cmp"
)

func printed(t *testing.T, query *sqlgen.Select, bind bool) sqlgen.Statement {
	t.Helper()
	statement, err := query.Print(sqlgen.Style{Quote: func(name string) string { return name }, Bind: bind})
	if err != nil {
		t.Fatal(err)
	}
	return statement
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func TestExpressions(t *testing.T) {
	source := sqlgen.Table("t").Use()
	a, b, c := source.Column("a"), source.Column("b"), source.Column("c").NotNull()
	one, less := sqlgen.Literal("1"), sqlgen.Infix(a, "<", b)
	for want, e := range map[string]*sqlgen.Expr{
		"(t.a + t.b) * t.c":          sqlgen.Infix(sqlgen.Infix(a, "+", b), "*", c),
		"t.a - (t.b - t.c)":          sqlgen.Infix(a, "-", sqlgen.Infix(b, "-", c)),
		"-(-1)":                      sqlgen.Prefix("-", sqlgen.Literal("-1")),
		"(t.a < t.b) IS NOT 1":       sqlgen.Not(less),
		"t.c >= 1":                   sqlgen.Not(sqlgen.Infix(c, "<", one)),
		"(t.a < t.b AND t.c) OR t.b": sqlgen.Or(sqlgen.And(less, sqlgen.True, c, less), sqlgen.False, b),
		"0":                          sqlgen.And(sqlgen.IsNull(a), sqlgen.Not(sqlgen.IsNull(a))),
		"coalesce(t.a, t.c)":         sqlgen.Coalesce(a, sqlgen.Null, c, b),
		"CASE WHEN t.a THEN 1 WHEN t.b THEN t.c END": sqlgen.Case(a, one, sqlgen.Case(sqlgen.False, a, b, c, sqlgen.Null)),
	} {
		got := printed(t, &sqlgen.Select{Columns: []sqlgen.Column{{Expr: e}}, From: source}, false).Text
		if oneLine(got) != "SELECT "+want+" FROM t AS t" {
			t.Errorf("want %s, got %s", want, got)
		}
	}
}

func TestUnusedColumnsAreLeftOut(t *testing.T) {
	table := sqlgen.Table("data").Use()
	inner := &sqlgen.Select{From: table}
	inner.Add("a", table.Column("a"))
	inner.Add("b", table.Column("b"))
	second := inner.Add("A", sqlgen.Call("abs", table.Column("c")))
	cte := sqlgen.CTE("data", inner).Use()
	statement := printed(t, &sqlgen.Select{From: cte, Columns: []sqlgen.Column{{Name: "x", Expr: cte.Column(second)}}}, false)

	want := "WITH data_2 AS ( SELECT abs(d.c) AS A_2 FROM data AS d ) SELECT d.A_2 AS x FROM data_2 AS d"
	if got := oneLine(statement.Text); got != want {
		t.Errorf("got %s", got)
	}
	if diff := cmp.Diff([]sqlgen.TableColumn{{Table: "data", Column: "c"}}, statement.Reads); diff != "" {
		t.Error(diff)
	}
}

func TestParametersAreBoundOnceOrPrinted(t *testing.T) {
	parameter := sqlgen.Parameter(sqlgen.Literal("'why?\n'"), "why?\n")
	query := &sqlgen.Select{Columns: []sqlgen.Column{{Expr: sqlgen.Infix(parameter, "||", parameter)}}}
	if bound := printed(t, query, true); bound.Text != "SELECT ?1 || ?1" || len(bound.Args) != 1 {
		t.Errorf("got %q with %v", bound.Text, bound.Args)
	}
	if got := printed(t, query, false).Text; got != "SELECT 'why?\n' || 'why?\n'" {
		t.Errorf("got %q", got)
	}
}

func TestSharedExpressionsGrowLinearly(t *testing.T) {
	const depth = 200
	source := sqlgen.Table("t").Use()
	e := source.Column("a")
	for range depth {
		e = sqlgen.Infix(e, "*", e)
	}
	text := printed(t, &sqlgen.Select{Columns: []sqlgen.Column{{Expr: e}}, From: source}, false).Text
	if len(text) > 100*depth {
		t.Errorf("%d squarings take %d bytes", depth, len(text))
	}
}
