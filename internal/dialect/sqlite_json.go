package dialect

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (s sqlite) Path(steps ...sqlfn.Step) (*expr, bool) {
	path := "$"
	for _, step := range steps {
		switch key := step.Key; {
		case key == nil && step.Position < 0:
			path += "[#" + strconv.Itoa(step.Position) + "]"
		case key == nil:
			path += "[" + strconv.Itoa(step.Position) + "]"
		case *key == "" || strings.ContainsAny(*key, `"\`) || strings.ContainsFunc(*key, unicode.IsControl):
			// Versions of SQLite disagree on escapes within a path.
			return sqlgen.Null, false
		case strings.ContainsFunc(*key, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }):
			path += `."` + *key + `"`
		default:
			path += "." + *key
		}
	}
	return text(path), true
}

func (sqlite) Each(json *expr) sqlfn.Nodes { return nodes("json_each", "key", json) }

func (sqlite) Tree(json *expr) sqlfn.Nodes { return nodes("json_tree", "fullkey", json) }

func nodes(function, key string, json *expr) sqlfn.Nodes {
	source := sqlgen.TableFunction(function, json).Use()
	return sqlfn.Nodes{
		Source: source, Key: source.Column(key).NotNull(), Value: source.Column("value"),
		Type: source.Column("type").NotNull(), Atom: source.Column("atom"), Place: source.Column("id"),
	}
}

var nodeTypes = map[value.Kind][]string{
	value.Null: {"null"}, value.Bool: {"true", "false"}, value.Long: {"integer"}, value.Double: {"real"},
	value.String: {"text"}, value.Object: {"object"}, value.Array: {"array"},
}

func (sqlite) HasNodeType(nodeType *expr, kinds ...value.Kind) *expr {
	var names []*expr
	for _, kind := range kinds {
		for _, name := range nodeTypes[kind] {
			names = append(names, text(name))
		}
	}
	return sqlgen.In(nodeType, names...)
}

// asJSON stays in place because SQLite forgets that text is JSON once it has passed
// through a subquery.
func asJSON(args ...*expr) *expr {
	json := args[0]
	if !slices.Contains([]string{"json", "json_array", "json_object", "json_set", "json_insert", "json_remove"}, json.Calls()) {
		json = sqlgen.Call("json", json)
	}
	return json.InPlace()
}

func positionPath(args ...*expr) *expr {
	fromEnd := sqlgen.Infix(args[0], "<", number(0))
	return sqlgen.Concat(sqlgen.Case(fromEnd, text("$[#"), text("$[")), args[0], text("]"))
}
