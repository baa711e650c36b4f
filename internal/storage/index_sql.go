package storage

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Queries need the expressions that the translator prints, while uniqueness needs others,
// which are never NULL and tell types apart. So a unique index is two SQLite indexes.
const (
	lookupRole = "index"
	uniqueRole = "unique"
)

// An index's definition is a comment in its statement, so that the two cannot part.
const (
	definitionStart = "\n/* "
	definitionEnd   = " */)"
)

// ourIndexes are those of a table that [Writer.CreateIndex] made.
type ourIndexes struct {
	indexes []Index
	sql     map[string]string // by name in SQLite
}

func readOurIndexes(ctx context.Context, conn sqlite.Conn, tableName string) (ourIndexes, error) {
	const query = `SELECT name, sql FROM sqlite_schema WHERE type = 'index' AND tbl_name = ? COLLATE NOCASE
AND (name GLOB '` + ourPrefix + lookupRole + `_*' OR name GLOB '` + ourPrefix + uniqueRole + `_*')`
	found := ourIndexes{sql: map[string]string{}}
	err := sqlite.Each(ctx, conn, query, texts(tableName), func(rows sqlite.Rows) error {
		name, sql := textOf(rows, 0), textOf(rows, 1)
		comment := sql[max(strings.LastIndex(sql, definitionStart), 0):]
		definition := strings.TrimSuffix(strings.TrimPrefix(comment, definitionStart), definitionEnd)
		var index Index
		if err := json.Unmarshal([]byte(definition), &index); err != nil {
			return fmt.Errorf("the definition of the index %q is damaged; drop it with DROP INDEX: %w", name, err)
		}
		found.sql[name], found.indexes = sql, append(found.indexes, index)
		return nil
	})
	slices.SortFunc(found.indexes, func(a, b Index) int { return a.Number - b.Number })
	found.indexes = slices.CompactFunc(found.indexes, func(a, b Index) bool { return a.Number == b.Number })
	return found, err
}

// describeUnique gives our unique indexes their fields, which SQLite knows only as expressions.
func (s *schema) describeUnique() {
	for _, index := range s.ours.indexes {
		for i := range s.indexes {
			if described := &s.indexes[i]; described.Name == index.sqlName(uniqueRole, s.name) {
				described.Unique = true
				for _, key := range index.Keys {
					described.Columns = append(described.Columns, key.Path)
				}
			}
		}
	}
}

func (index Index) sqlName(role, tableName string) string {
	return fmt.Sprintf("%s%s_%d_%s", ourPrefix, role, index.Number, tableName)
}

func dropIndex(name string) string { return "DROP INDEX IF EXISTS " + sqlite.QuoteName(name) }

// statements returns what creates the index, by name in SQLite.
func (index Index) statements(t *table.Table) (map[string]string, error) {
	definition, err := json.Marshal(index)
	if err != nil {
		return nil, err
	}
	var lookups, identities []string
	for _, key := range index.Keys {
		steps := key.steps()
		position := t.Position(steps[0])
		if position < 0 {
			return nil, fmt.Errorf("the index %q is damaged: the field %q has no column", index.Name, steps[0])
		}
		k := keySQL{sqlite.QuoteName(steps[0]), fmt.Sprintf("substr(%s, %d, 1)", table.LayoutColumn, position+1), steps[1:]}
		lookup := k.lookup(t.Shape.Field(steps[0]))
		if key.Descending {
			lookup += " DESC"
		}
		lookups, identities = append(lookups, lookup), append(identities, k.identity())
	}
	// With no slash, the definition cannot end its comment.
	comment := definitionStart + strings.ReplaceAll(string(definition), "/", `\u002f`) + definitionEnd
	statements := map[string]string{}
	add := func(kind, role string, keys []string) {
		name := index.sqlName(role, t.Name)
		statements[name] = fmt.Sprintf("CREATE %s %s ON %s (%s%s",
			kind, sqlite.QuoteName(name), sqlite.QuoteName(t.Name), strings.Join(keys, ", "), comment)
	}
	add("INDEX", lookupRole, lookups)
	if index.Unique {
		add("UNIQUE INDEX", uniqueRole, identities)
	}
	return statements, nil
}

// followsShape reports whether the index's SQL depends on the shape, as only that of a nested key does.
func (index Index) followsShape() bool {
	return slices.ContainsFunc(index.Keys, func(key IndexKey) bool { return len(key.steps()) > 1 })
}

// keySQL spells a key of an index.
type keySQL struct {
	column, letter string
	within         []string // the path inside the column's JSON
}

// lookup must match what the translator prints for a column of this type, or SQLite will not use the index.
func (k keySQL) lookup(t *shape.Type) string {
	gaps := value.SetOf(value.Missing, value.Null)
	if len(k.within) == 0 {
		return k.column
	}
	from := k.column
	if !t.Kinds.Within(gaps | value.SetOf(value.Object, value.Array)) {
		from = k.safeJSON()
	}
	for _, step := range k.within {
		t = t.Field(step)
	}
	var natives []string
	for kind := range t.Kinds.All() {
		switch {
		case kind == value.Long && t.Has(shape.NarrowLong):
			natives = append(natives, from+" ->> "+k.path(cell.LongKey))
		case kind == value.ObjectID:
			natives = append(natives, from+" ->> "+k.path(cell.ObjectIDKey))
		case kind == value.Date:
			natives = append(natives, from+" ->> "+k.path(cell.DateKey))
		}
	}
	if natives == nil || !t.Kinds.Within(gaps|value.SetOf(value.ObjectID, value.Date)) {
		natives = append(natives, from+" ->> "+k.path())
	}
	if len(natives) == 1 {
		return natives[0]
	}
	return "coalesce(" + strings.Join(natives, ", ") + ")"
}

// identity is a value and its class, which are equal where MongoDB finds keys equal.
func (k keySQL) identity() string {
	if len(k.within) == 0 {
		return fmt.Sprintf(`ifnull(%[1]s, 0), `+
			`CASE WHEN %[1]s IS NULL THEN 'n' WHEN %[2]s IN ('b', 't', 'r', 'o', 'a', 'x') THEN %[2]s ELSE '' END`,
			k.column, k.letter)
	}
	return fmt.Sprintf(`coalesce(%[1]s ->> %[3]s, %[1]s ->> %[2]s, 0), `+
		`CASE WHEN coalesce(json_type(%[1]s, %[3]s), json_type(%[1]s, %[2]s)) IN ('integer', 'real') THEN '' `+
		`ELSE ifnull(json_type(%[1]s, %[2]s), 'null') END`,
		k.safeJSON(), k.path(), k.path(cell.LongKey))
}

// safeJSON is the cell where it is JSON, and not a string that looks like it.
func (k keySQL) safeJSON() string {
	return fmt.Sprintf(`CASE WHEN %[2]s IS NOT 's' AND typeof(%[1]s) = 'text' AND json_valid(%[1]s) THEN %[1]s END`, k.column, k.letter)
}

func (k keySQL) path(more ...string) string {
	path, _ := jsonPath(slices.Concat(k.within, more)) // NewIndex has checked it
	return "'" + strings.ReplaceAll(path, "'", "''") + "'"
}

// jsonPath spells keys as the SQLite dialect does, and reports whether that can be done.
func jsonPath(keys []string) (string, bool) {
	path := "$"
	for _, key := range keys {
		switch {
		case key == "" || strings.ContainsAny(key, `"\`) || strings.ContainsFunc(key, unicode.IsControl) || !utf8.ValidString(key):
			return "", false
		case strings.ContainsFunc(key, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }):
			path += `."` + key + `"`
		default:
			path += "." + key
		}
	}
	return path, true
}
