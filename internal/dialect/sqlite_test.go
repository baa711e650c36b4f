package dialect_test

import (
	"math"
	"testing"

	"github.com/agg2sql/agg2sql/internal/dialect"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

func evaluate(t *testing.T, name string, e *sqlgen.Expr) value.Value {
	t.Helper()
	conn, err := sqlite.Open(sqlite.Memory, sqlite.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	inner := &sqlgen.Select{}
	name = inner.Add(dialect.SQLite().ColumnName(name), e)
	from := sqlgen.CTE("inner", inner).Use()
	query := &sqlgen.Select{From: from, Columns: []sqlgen.Column{{Expr: from.Column(name)}}}
	statement, err := query.Print(sqlgen.Style{Quote: dialect.SQLite().Quote})
	if err != nil {
		t.Fatal(err)
	}
	row, err := sqlite.First(t.Context(), conn, statement.Text)
	if err != nil {
		t.Fatalf("%s: %v", statement.Text, err)
	}
	return row[0]
}

func identical(a, b value.Value) bool {
	return a.Kind() == b.Kind() && string(a.AppendBSON(nil)) == string(b.AppendBSON(nil))
}

func TestLiteralsReadBackUnchanged(t *testing.T) {
	for _, v := range []value.Value{
		value.OfNull(), value.OfLong(math.MinInt64), value.OfLong(math.MaxInt64),
		value.OfDouble(2), value.OfDouble(math.Copysign(0, -1)), value.OfDouble(0.30000000000000004),
		value.OfDouble(math.MaxFloat64), value.OfDouble(5e-324), value.OfDouble(math.Inf(-1)),
		value.OfString("it's ? -- */"), value.OfString("a\x00b\n.quit\n"), value.OfString("\xff"), value.OfBinary(0, []byte{0, 1}),
	} {
		if got := evaluate(t, "v", dialect.SQLite().Literal(v)); !identical(got, v) {
			t.Errorf("%s came back as %s", v.Describe(), got.Describe())
		}
	}
}

func TestAnyNameMakesAColumn(t *testing.T) {
	for _, name := range []string{"", "true", "select", `a"b`, "a b", "1st", "a\x00b", "?", "é"} {
		if got := evaluate(t, name, sqlgen.Literal("7")); got.Int64() != 7 {
			t.Errorf("%q gave %s", name, got)
		}
	}
}

func TestFunctions(t *testing.T) {
	for _, c := range []struct {
		f         sqlfn.Function
		arg, want value.Value
	}{
		{sqlfn.ShortestText, value.OfDouble(0.1), value.OfString("0.1")},
		{sqlfn.ShortestText, value.OfDouble(1e-7), value.OfString("1e-07")},
		{sqlfn.DateText, value.OfLong(-1), value.OfString("1969-12-31T23:59:59.999Z")},
		{sqlfn.DayOfYear, value.OfLong(59 * 86400000), value.OfLong(60)},
		{sqlfn.MonthStart, value.OfLong(1970*12 + 1), value.OfLong(31 * 86400000)},
		{sqlfn.HexToInteger, value.OfString("ffffffff"), value.OfLong(math.MaxUint32)},
		{sqlfn.IsNegativeZero, value.OfDouble(math.Copysign(0, -1)), value.OfLong(1)},
		{sqlfn.IsNegativeZero, value.OfDouble(0), value.OfLong(0)},
	} {
		d := dialect.SQLite()
		if got := evaluate(t, "v", d.Call(c.f, d.Literal(c.arg))); !identical(got, c.want) {
			t.Errorf("function %d of %s: want %s, got %s", c.f, c.arg, c.want, got)
		}
	}
}
