package sheet

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
)

// field is a place in the documents: a column, or an object that dotted headers share.
type field struct {
	name     string
	column   int // for an object, the first column inside it
	children []*field
}

// nest arranges the columns by their dotted names.
func nest(columns []column) ([]*field, error) {
	type place struct {
		parent *field
		name   string
	}
	root, known := &field{}, map[place]*field{}
	for i := range columns {
		name := columns[i].name
		path := strings.SplitN(name, ".", value.MaxDepth)
		// The dots in "No." and "Max. speed" are punctuation.
		if slices.ContainsFunc(path, func(part string) bool { return part == "" || part != trim(part) }) {
			path = []string{name}
		}
		if len(path) >= value.MaxDepth {
			return nil, value.TooDeep()
		}
		parent := root
		for depth, part := range path {
			child := known[place{parent, part}]
			switch {
			case child == nil && len(known) == mostCells:
				return nil, fmt.Errorf("the header names more than %d fields, which is the limit", mostCells)
			case child == nil:
				child = &field{name: part, column: i}
				known[place{parent, part}] = child
				parent.children = append(parent.children, child)
			case columns[child.column].name == name:
				return nil, fmt.Errorf("columns %d and %d are both named %q; rename one, or give --header-line if this is not the header",
					child.column+1, i+1, name)
			case child.children == nil || depth == len(path)-1:
				return nil, fmt.Errorf("columns %q and %q conflict: %q cannot be both a value and an object; rename one",
					columns[child.column].name, name, part)
			}
			parent = child
		}
	}
	return root.children, nil
}

func assemble(doc value.Document, fields []*field, values []value.Value) value.Document {
	for _, f := range fields {
		if f.children == nil {
			if v := values[f.column]; !v.IsMissing() {
				doc = append(doc, value.Field{Name: f.name, Value: v})
			}
		} else if inner := assemble(make(value.Document, 0, len(f.children)), f.children, values); len(inner) > 0 {
			doc = append(doc, value.Field{Name: f.name, Value: value.OfDocument(inner)})
		}
	}
	return doc
}
