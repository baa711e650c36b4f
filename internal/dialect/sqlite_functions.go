package dialect

import (
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

type spelling func(args ...*expr) *expr

func named(name string) spelling {
	return func(args ...*expr) *expr { return sqlgen.Call(name, args...) }
}

func infix(operator string) spelling {
	return func(args ...*expr) *expr { return sqlgen.Infix(args[0], operator, args[1]) }
}

func cast(typeName string) spelling {
	return func(args ...*expr) *expr { return sqlgen.Cast(args[0], typeName) }
}

// withoutAffinity signs a CAST, whose column would otherwise take '12' for 12.
func withoutAffinity(args ...*expr) *expr {
	if args[0].IsCast() {
		return sqlgen.Prefix("+", args[0])
	}
	return args[0]
}

var functions = map[sqlfn.Function]spelling{
	// A malformed path is the one error of stock SQLite whose text a query can choose.
	sqlfn.Raise:     func(args ...*expr) *expr { return sqlgen.Call("json_extract", text("{}"), args[0]).InPlace() },
	sqlfn.Same:      infix("IS"),
	sqlfn.Least:     named("min"),
	sqlfn.Greatest:  named("max"),
	sqlfn.Random:    named("random"),
	sqlfn.ToReal:    cast("REAL"),
	sqlfn.ToInteger: cast("INTEGER"),
	sqlfn.ToText:    cast("TEXT"),
	sqlfn.Bare:      func(args ...*expr) *expr { return sqlgen.Prefix("+", args[0]) },
	sqlfn.Bytewise:  func(args ...*expr) *expr { return sqlgen.Infix(args[0], "COLLATE", sqlgen.Literal("BINARY")) },
	sqlfn.AsColumn:  withoutAffinity,

	sqlfn.Abs:            named("abs"),
	sqlfn.Ceil:           named("ceil"),
	sqlfn.Floor:          named("floor"),
	sqlfn.Trunc:          named("trunc"),
	sqlfn.Exp:            named("exp"),
	sqlfn.Ln:             named("ln"),
	sqlfn.Log10:          func(args ...*expr) *expr { return sqlgen.Call("log10", args...).Since(exactLogarithms) },
	sqlfn.Sqrt:           named("sqrt"),
	sqlfn.Pow:            named("pow"),
	sqlfn.Remainder:      named("mod"),
	sqlfn.IsNegativeZero: isNegativeZero,

	sqlfn.Substring:    named("substr"),
	sqlfn.Length:       named("length"),
	sqlfn.ByteLength:   func(args ...*expr) *expr { return sqlgen.Call("length", sqlgen.Cast(args[0], "BLOB")) },
	sqlfn.Position:     named("instr"),
	sqlfn.Lower:        named("lower"),
	sqlfn.Upper:        named("upper"),
	sqlfn.Replace:      named("replace"),
	sqlfn.Trim:         named("trim"),
	sqlfn.TrimStart:    named("ltrim"),
	sqlfn.TrimEnd:      named("rtrim"),
	sqlfn.ZeroPadded:   func(args ...*expr) *expr { return sqlgen.Call("printf", text("%0*d"), args[1], args[0]) },
	sqlfn.IsHex:        func(args ...*expr) *expr { return sqlgen.Infix(args[0], "NOT GLOB", text("*[^0-9a-fA-F]*")) },
	sqlfn.HexToInteger: hexToInteger,
	sqlfn.ShortestText: shortestText,

	sqlfn.IsIntegerText:      isIntegerText,
	sqlfn.Characters:         named("char"),
	sqlfn.ByteSubstring:      byteSubstring,
	sqlfn.ContinuesCharacter: continuesCharacter,
	sqlfn.Split:              split,
	sqlfn.SplitAtPunctuation: splitAtPunctuation,

	sqlfn.AsJSON:       asJSON,
	sqlfn.ExactDouble:  func(args ...*expr) *expr { return args[0].Since(exactDigits) },
	sqlfn.JSONValue:    infix("->>"),
	sqlfn.JSONText:     infix("->"),
	sqlfn.JSONType:     named("json_type"),
	sqlfn.JSONLength:   named("json_array_length"),
	sqlfn.JSONArray:    named("json_array"),
	sqlfn.JSONObject:   named("json_object"),
	sqlfn.JSONSet:      named("json_set"),
	sqlfn.JSONInsert:   named("json_insert"),
	sqlfn.JSONRemove:   named("json_remove"),
	sqlfn.PositionPath: positionPath,

	sqlfn.Year:           datePart("%Y"),
	sqlfn.Month:          datePart("%m"),
	sqlfn.DayOfMonth:     datePart("%d"),
	sqlfn.DayOfYear:      datePart("%j"),
	sqlfn.TextToDate:     textToDate,
	sqlfn.LongTextToDate: longTextToDate,
	sqlfn.MonthStart:     monthStart,
	sqlfn.StartOfMonth:   startOf("month"),
	sqlfn.StartOfYear:    startOf("year"),
	sqlfn.FormatDate:     func(args ...*expr) *expr { return formatDate(args[1], args[0]) },
	sqlfn.DateText:       func(args ...*expr) *expr { return formatDate(text("%Y-%m-%dT%H:%M:%fZ"), args[0]) },
}

func (sqlite) Call(f sqlfn.Function, args ...*expr) *expr { return functions[f](args...) }

var aggregates = [...]string{
	sqlfn.Count: "count", sqlfn.Sum: "sum", sqlfn.RealSum: "total", sqlfn.Average: "avg",
	sqlfn.Min: "min", sqlfn.Max: "max",
	sqlfn.JSONItems: "json_group_array", sqlfn.JSONFields: "json_group_object",
	sqlfn.FirstValue: "first_value", sqlfn.LastValue: "last_value", sqlfn.NthValue: "nth_value",
	sqlfn.Lag: "lag", sqlfn.Lead: "lead",
	sqlfn.RowNumber: "row_number", sqlfn.Rank: "rank", sqlfn.DenseRank: "dense_rank",
}

func (sqlite) Aggregate(f sqlfn.Aggregate, clauses sqlgen.Aggregate, args ...*expr) *expr {
	call := clauses.Call(aggregates[f], args...)
	if len(clauses.OrderBy) > 0 {
		return call.Since(orderedAggregates)
	}
	return call
}

// isNegativeZero uses atan2, the one function that tells the two zeros apart.
func isNegativeZero(args ...*expr) *expr {
	angle := sqlgen.Call("atan2", args[0], number(-1))
	return sqlgen.And(sqlgen.Infix(args[0], "=", number(0)), sqlgen.Infix(angle, "<", number(0)))
}

// hexToInteger goes through JSON5, which has hexadecimal numbers.
func hexToInteger(args ...*expr) *expr {
	return sqlgen.Infix(sqlgen.Concat(text("0x"), args[0]), "->>", text("$")).Since(json5)
}

func shortestText(args ...*expr) *expr { return sqlgen.Call("printf", text("%.15g"), args[0]) }
