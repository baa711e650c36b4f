package storage

import (
	"context"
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

// freeTableName names the table of a new collection, after the collection if SQLite allows it.
func (c *catalog) freeTableName(ctx context.Context, collection string) (string, error) {
	const (
		applications = `SELECT type FROM sqlite_schema WHERE name = ?1 AND type IN ('table', 'view')
AND name NOT IN (SELECT table_name FROM _agg2sql_collections WHERE collection <> ?1)`
		taken = `SELECT 1 FROM sqlite_schema WHERE name = ?1 COLLATE NOCASE
UNION ALL SELECT 1 FROM _agg2sql_collections WHERE table_name = ?1 COLLATE NOCASE AND collection <> ?2`
	)
	base := collection
	if folded := fold(base); strings.HasPrefix(folded, "sqlite_") || strings.HasPrefix(folded, ourPrefix) {
		base = "_" + base
	} else if kind, err := scalar(ctx, c.conn, applications, texts(base)...); err != nil {
		return "", err
	} else if !kind.IsMissing() {
		return "", fault.New(namespaceExists, "cannot write to %q: it is a %s that agg2sql did not create", collection, kind.Text())
	}
	base = harmlessTableName(base)
	for name, n := base, 2; ; name, n = base+"_"+strconv.Itoa(n), n+1 {
		if found, err := scalar(ctx, c.conn, taken, texts(name, collection)...); err != nil || found.IsMissing() {
			return name, err
		}
	}
}
