package storage

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/table"
)

const (
	ourPrefix       = "_agg2sql_"
	longestName     = 255 // bytes, of a collection or a column
	namespaceExists = 48
)

// reservedColumns mean something else to SQLite or to us.
var reservedColumns = []string{"rowid", "oid", "_rowid_", "true", "false", table.LayoutColumn, table.OverflowColumn}

// No table of ours begins with one of reservedPrefixes, or is named as one of tableFunctions.
var (
	reservedPrefixes = []string{"sqlite_", "pragma_", ourPrefix}
	tableFunctions   = []string{"json_each", "json_tree", "jsonb_each", "jsonb_tree"}
)

// fold lowers ASCII letters, the only ones whose case SQLite ignores in names.
func fold(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] += 'a' - 'A'
		}
	}
	return string(folded)
}

func suitsColumn(name string) bool {
	return name != "" && len(name) <= longestName && utf8.ValidString(name) &&
		!strings.ContainsFunc(name, unicode.IsControl) && !slices.Contains(reservedColumns, fold(name))
}

func checkCollectionName(name string) error {
	switch {
	case name == "":
		return fault.New(fault.InvalidNamespace, "a collection's name cannot be empty")
	case len(name) > longestName:
		return fault.New(fault.InvalidNamespace, "a collection's name may have %d bytes, but %.20q… has %d", longestName, name, len(name))
	case strings.IndexByte(name, 0) >= 0 || !utf8.ValidString(name):
		return fault.New(fault.InvalidNamespace, "the collection name %q holds NUL or invalid UTF-8", name)
	}
	return nil
}

// checkUnclaimed refuses a name that no collection has, if it is invalid or something else has it.
func (c *catalog) checkUnclaimed(ctx context.Context, name string) error {
	if err := checkCollectionName(name); err != nil {
		return err
	}
	query := `SELECT type FROM sqlite_schema WHERE name = ?1 AND type IN ('table', 'view')
AND name NOT GLOB 'sqlite_*' AND name NOT GLOB '` + ourPrefix + `*'`
	if c.exists {
		query += ` AND name NOT IN (SELECT table_name FROM _agg2sql_collections WHERE collection <> ?1)`
	}
	switch kind, err := scalar(ctx, c.conn, query, texts(name)...); {
	case err != nil:
		return err
	case !kind.IsMissing():
		return fault.New(namespaceExists, "cannot write to %q: it is a %s that agg2sql did not create", name, kind.Text())
	}
	return c.checkNotAggregate(ctx, name)
}

// freeTableName names the table of a new collection, after the collection if SQLite allows it.
func (c *catalog) freeTableName(ctx context.Context, collection string) (string, error) {
	const taken = `SELECT 1 FROM sqlite_schema WHERE name = ?1 COLLATE NOCASE
UNION ALL SELECT 1 FROM _agg2sql_collections WHERE table_name = ?1 COLLATE NOCASE AND collection <> ?2`
	base := harmlessTableName(collection)
	for name, n := base, 2; ; name, n = base+"_"+strconv.Itoa(n), n+1 {
		found, err := scalar(ctx, c.conn, taken, texts(name, collection)...)
		if err != nil {
			return "", err
		}
		if found.IsMissing() {
			return name, c.checkNotHidden(ctx, name)
		}
	}
}

// harmlessTableName changes a name that the sqlite3 program would not read back from printed
// SQL, that is reserved, or that would hide one of SQLite's table-valued functions.
func harmlessTableName(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return '_'
		}
		return r
	}, name)
	// The underscore stands for that of a suffix, which would make "sqlite" reserved.
	folded := fold(name)
	hasPrefix := func(prefix string) bool { return strings.HasPrefix(folded+"_", prefix) }
	if slices.ContainsFunc(reservedPrefixes, hasPrefix) || slices.Contains(tableFunctions, folded) {
		return "_" + name
	}
	return name
}

// checkNotHidden refuses the name of a temporary table, which SQLite would use in place of the file's.
func (c *catalog) checkNotHidden(ctx context.Context, name string) error {
	if !c.hasTemporary {
		return nil
	}
	const query = `SELECT type FROM sqlite_temp_schema WHERE name = ? COLLATE NOCASE AND type IN ('table', 'view')`
	kind, err := scalar(ctx, c.conn, query, texts(name)...)
	if err != nil || kind.IsMissing() {
		return err
	}
	return fmt.Errorf("%q names a temporary %s on this connection, and agg2sql uses only the main database", name, kind.Text())
}
