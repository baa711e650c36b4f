package storage

import (
	"strings"
	"unicode"
)

// harmlessTableName changes a name that would hide one of SQLite's table-valued functions,
// or that the sqlite3 program would not read back from printed SQL.
func harmlessTableName(name string) string {
	switch folded := fold(name); {
	case strings.HasPrefix(folded, "pragma_"),
		folded == "json_each", folded == "json_tree", folded == "jsonb_each", folded == "jsonb_tree":
		name = "_" + name
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, name)
}
