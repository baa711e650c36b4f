package dialect

import "github.com/agg2sql/agg2sql/internal/sqlgen"

func formatDate(format, date *expr) *expr {
	return sqlgen.Call("strftime", format, seconds(date), text("unixepoch"))
}

func seconds(date *expr) *expr { return sqlgen.Infix(date, "/", sqlgen.Literal("1000.0")) }

func startOf(unit string) spelling {
	return func(args ...*expr) *expr {
		return sqlgen.Infix(sqlgen.Call("unixepoch", seconds(args[0]), text("unixepoch"), text("start of "+unit)), "*", number(1000))
	}
}

func datePart(format string) spelling {
	return func(args ...*expr) *expr { return sqlgen.Cast(formatDate(text(format), args[0]), "INTEGER") }
}

func monthStart(args ...*expr) *expr {
	const monthsInYear = 12
	year, month := sqlgen.Infix(args[0], "/", number(monthsInYear)), sqlgen.Infix(args[0], "%", number(monthsInYear))
	day := sqlgen.Call("printf", text("%04d-%02d-01"), year, sqlgen.Infix(month, "+", number(1)))
	return sqlgen.Infix(sqlgen.Call("unixepoch", day), "*", number(1000))
}

func textToDate(args ...*expr) *expr {
	days := sqlgen.Infix(sqlgen.Call("julianday", args[0]), "-", sqlgen.Literal("2440587.5"))
	return sqlgen.Cast(sqlgen.Call("round", sqlgen.Infix(days, "*", number(24*60*60*1000))), "INTEGER")
}

// longTextToDate reads the fraction apart, since SQLite would round it, and respells the
// offset of Go's form, " +0100 CET", as "+01:00".
func longTextToDate(args ...*expr) *expr {
	const afterSeconds = 20
	part := func(of *expr, from, length int64) *expr {
		return sqlgen.Call("substr", of, number(from), number(length))
	}
	date := args[0]
	zone := sqlgen.Call("ltrim", sqlgen.Call("substr", date, number(afterSeconds)), text(".0123456789"))
	zone = sqlgen.Case(sqlgen.Infix(part(zone, 1, 1), "=", text(" ")), sqlgen.Concat(part(zone, 2, 3), text(":"), part(zone, 5, 2)), zone)
	seconds := sqlgen.Call("unixepoch", sqlgen.Concat(part(date, 1, afterSeconds-1), zone))
	fraction := sqlgen.Call("round", sqlgen.Infix(sqlgen.Cast(part(date, afterSeconds, 4), "REAL"), "*", number(1000)))
	millis := sqlgen.Case(sqlgen.Infix(part(date, afterSeconds, 1), "=", text(".")), sqlgen.Cast(fraction, "INTEGER"), number(0))
	return sqlgen.Infix(sqlgen.Infix(seconds, "*", number(1000)), "+", millis)
}
