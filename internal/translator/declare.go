package translator

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// plainTable describes a table with a column for each field, and no other.
func plainTable(name string, documents *shape.Type) (*table.Table, error) {
	t := &table.Table{Collection: name, Name: name, Plain: true, Shape: documents}
	taken := map[string]bool{}
	for _, field := range documents.Fields {
		switch folded := strings.ToLower(field.Name); {
		case folded == "rowid":
			return nil, fmt.Errorf("field %q: it would hide the rowid, which orders the rows", field.Name)
		case taken[folded]:
			return nil, fmt.Errorf("field %q: the names of columns must differ by more than case", field.Name)
		default:
			taken[folded] = true
		}
		t.Columns = append(t.Columns, table.Column{Name: field.Name})
	}
	return t, nil
}

// DeclaredTable reads the notation of columns that translate.SQL describes.
func DeclaredTable(name, declaration string) (*table.Table, error) {
	fields, err := syntax.Parse(declaration)
	if err != nil {
		return nil, err
	}
	if fields.Kind() != value.Object {
		return nil, fmt.Errorf("expected an object of columns, found %s", fields.Describe())
	}
	documents, err := declaredObject(fields.Document())
	if err != nil {
		return nil, err
	}
	documents.Traits = 0 // a row is not JSON text
	for _, column := range documents.Fields {
		if column.Type.Kinds.Has(value.Missing) {
			return nil, fmt.Errorf("field %q: a column cannot be missing; its NULL is null", column.Name)
		}
	}
	return plainTable(name, documents)
}

func declaredObject(fields value.Document) (*shape.Type, error) {
	object := &shape.Type{Kinds: objects, Traits: shape.LooseJSON}
	for _, field := range fields {
		name, nullable := strings.CutSuffix(field.Name, "?")
		if slices.ContainsFunc(object.Fields, func(f shape.Field) bool { return f.Name == name }) {
			return nil, fmt.Errorf("field %q is declared twice", name)
		}
		t, err := declaredType(field.Value)
		if err != nil {
			return nil, fmt.Errorf("field %q: %w", name, err)
		}
		if nullable {
			t = t.With(value.Null)
		}
		object.Fields = append(object.Fields, shape.Field{Name: name, Type: t})
	}
	return object, nil
}

func declaredType(v value.Value) (*shape.Type, error) {
	switch v.Kind() {
	case value.String:
		return declaredKinds(v.Text())
	case value.Object:
		return declaredObject(v.Document())
	case value.Array:
		if len(v.Array()) != 1 {
			return nil, errors.New(`an array takes the one type of its items, as in ["string"]`)
		}
		item, err := declaredType(v.Array()[0])
		if err != nil {
			return nil, err
		}
		if item.Kinds.Has(value.Missing) {
			return nil, errors.New("an item cannot be missing")
		}
		return withTraits(shape.ArrayOf(item), shape.LooseJSON), nil
	default:
		return nil, fmt.Errorf("expected a string of kinds, an object or an array, found %s", v.Describe())
	}
}

func declaredKinds(text string) (*shape.Type, error) {
	const declarable = "int, long, double, string, bool, date, objectId, null and missing"
	var kinds []value.Kind
	for name := range strings.SplitSeq(text, "|") {
		kind, known := value.KindNamed(strings.TrimSpace(name))
		if !known || !(plainKinds &^ containers).Has(kind) {
			return nil, fmt.Errorf("there is no kind %q; the kinds are %s", name, declarable)
		}
		kinds = append(kinds, kind)
	}
	return shape.Of(kinds...), nil
}
