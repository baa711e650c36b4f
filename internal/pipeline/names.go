package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
)

// FieldPath is a dotted path, split.
type FieldPath []string

func (path FieldPath) String() string { return strings.Join(path, ".") }

// Overlaps reports whether either path is the other or lies within it.
func (path FieldPath) Overlaps(other FieldPath) bool {
	shared := min(len(path), len(other))
	return slices.Equal(path[:shared], other[:shared])
}

const (
	maxPathDepth = 200

	codeEmptyPath       = 40352
	codePathEndsInDot   = 40353
	codeEmptyFieldName  = 15998
	codeDollarFieldName = 16410
	codeNULInFieldName  = 16411
	codeDotInFieldName  = 16412
)

// reservedFieldNames may begin with a dollar, because DBRefs and the server use them.
var reservedFieldNames = []string{"$ref", "$id", "$db", "$recordId", "$sortKey"}

func parsePath(dotted string) (FieldPath, error) {
	if dotted == "" {
		return nil, fault.New(codeEmptyPath, "a field path cannot be empty")
	}
	if strings.HasSuffix(dotted, ".") {
		return nil, fault.New(codePathEndsInDot, "the field path %q cannot end with a dot", dotted)
	}
	path, err := splitPath(dotted)
	if err != nil {
		return nil, err
	}
	for _, name := range path {
		if err := checkFieldName(name); err != nil {
			return nil, fault.InField(err, dotted)
		}
	}
	return path, nil
}

// parsePathWithin parses a path that is written inside the object at prefix, and returns the whole.
func parsePathWithin(prefix FieldPath, dotted string) (FieldPath, error) {
	path, err := parsePath(dotted)
	if err != nil {
		return nil, err
	}
	return slices.Concat(prefix, path), checkPathDepth(len(prefix) + len(path))
}

// splitPath takes any names, as a query does.
func splitPath(dotted string) (FieldPath, error) {
	if err := checkPathDepth(strings.Count(dotted, ".") + 1); err != nil {
		return nil, err
	}
	return strings.Split(dotted, "."), nil
}

func checkPathDepth(parts int) error {
	if parts > maxPathDepth {
		return fault.New(fault.Overflow, "a field path has at most %d parts, found %d", maxPathDepth, parts)
	}
	return nil
}

func checkFieldName(name string) error {
	switch {
	case name == "":
		return fault.New(codeEmptyFieldName, "a field name cannot be empty")
	case isOperatorName(name) && !slices.Contains(reservedFieldNames, name):
		return fault.New(codeDollarFieldName, "the field name %q cannot begin with $; $getField and $setField reach such fields", name)
	case strings.Contains(name, "\x00"):
		return fault.New(codeNULInFieldName, "the field name %q cannot contain NUL", name)
	case strings.Contains(name, "."):
		return fault.New(codeDotInFieldName, "the field name %q cannot contain a dot here", name)
	}
	return nil
}

func isOperatorName(name string) bool { return strings.HasPrefix(name, "$") }
