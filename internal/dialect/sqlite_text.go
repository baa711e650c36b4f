package dialect

import (
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

// isIntegerText relies on arithmetic reading too many digits as a real.
func isIntegerText(args ...*expr) *expr {
	digits := args[0]
	return sqlgen.And(
		sqlgen.Or(sqlgen.Infix(digits, "GLOB", text("[0-9]*")), sqlgen.Infix(digits, "GLOB", text("[-+][0-9]*"))),
		sqlgen.Infix(digits, "NOT GLOB", text("?*[^0-9]*")),
		sqlite{}.HasClass(sqlgen.Infix(digits, "+", number(0)), sqlfn.Integer),
	)
}

func bytesOf(s *expr, bounds ...*expr) *expr {
	return sqlgen.Call("substr", append([]*expr{sqlgen.Cast(s, "BLOB")}, bounds...)...)
}

// byteSubstring allows for substr giving NULL for an empty blob.
func byteSubstring(args ...*expr) *expr {
	return sqlgen.Coalesce(sqlgen.Cast(bytesOf(args[0], args[1:]...), "TEXT"), text(""))
}

func continuesCharacter(args ...*expr) *expr {
	return sqlgen.Between(bytesOf(args[0], args[1], number(1)), blob("\x80"), blob("\xbf"))
}

// splitAtPunctuation closes and reopens a JSON string at each delimiter.
func splitAtPunctuation(args ...*expr) *expr {
	return sqlgen.Concat(text("["), sqlgen.Call("replace", sqlgen.Call("json_quote", args[0]), args[1], text(`","`)), text("]"))
}

// split first turns each delimiter into a byte that UTF-8 lacks, so that no escape is taken for one.
func split(args ...*expr) *expr {
	marker := blob("\xff")
	return splitAtPunctuation(sqlgen.Call("replace", args[0], args[1], marker), marker)
}
