package evaluator

import (
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeGetFieldName = 3041704

func getField(c call) (evaluator, error) {
	if path, ok := c.tree.Args[1].(*pipeline.Path); ok && path.Variable == nil && len(path.Fields) == 0 {
		// Only a field is kept, so the document needs no copy.
		c.args[1] = func(doc value.Document) (value.Value, error) { return value.OfDocument(doc), nil }
	}
	return binary(func(name, input value.Value) (value.Value, error) {
		switch {
		case name.Kind() != value.String:
			return name, fault.New(codeGetFieldName, `"field" must be a string, found %s`, name.Describe())
		case input.IsNullish() && !input.IsMissing():
			return value.OfNull(), nil
		}
		return input.Get(name.Text()), nil
	})(c)
}

const codeSetFieldNonObject = 4161105

// setField removes the field if there is no value.
func setField(c call) (evaluator, error) {
	name, _ := pipeline.ConstantOf(c.tree.Args[0])
	replacement := constant(value.Value{})
	if len(c.args) > 2 {
		replacement = c.args[2]
	}
	return func(doc value.Document) (value.Value, error) {
		input, err := c.args[1](doc)
		if err != nil || input.IsNullish() {
			return value.OfNull(), err
		}
		if input.Kind() != value.Object {
			return c.fail(fault.New(codeSetFieldNonObject, `"input" must be an object, found %s`, input.Describe()))
		}
		v, err := replacement(doc)
		fields := append(make(value.Document, 0, len(input.Document())+1), input.Document()...)
		return value.OfDocument(fields.Set(name.Text(), v)), err
	}, nil
}

const codeEntriesOfNonObject = 40390

func objectToArray(v value.Value) (value.Value, error) {
	if v.Kind() != value.Object {
		return v, fault.New(codeEntriesOfNonObject, "expected an object, found %s", v.Describe())
	}
	entries := make([]value.Value, len(v.Document()))
	for i, field := range v.Document() {
		entries[i] = value.OfDocument(value.Document{{Name: "k", Value: value.OfString(field.Name)}, {Name: "v", Value: field.Value}})
	}
	return value.OfArray(entries), nil
}

const (
	codeEntriesNotArray = 40386
	codeEntryNotObject  = 40391
	codeEntrySize       = 40392
	codeEntryNames      = 40393
	codeEntryKeyType    = 40394
	codePairKeyType     = 40395
	codePairNotArray    = 40396
	codePairSize        = 40397
	codeEntryUnknown    = 40398
	codePairKeyNUL      = 4940400
	codeEntryKeyNUL     = 4940401
)

// arrayToObject takes the form of every item from the first.
func arrayToObject(v value.Value) (value.Value, error) {
	items := v.Array()
	if len(items) == 0 {
		return value.OfDocument(nil), checkArray(v, codeEntriesNotArray)
	}
	read := fieldOfEntry
	if first := items[0]; first.Kind() == value.Array {
		read = fieldOfPair
	} else if first.Kind() != value.Object {
		return v, fault.New(codeEntryUnknown, "expected items such as [name, value] or {k: name, v: value}, found %s", first.Describe())
	}
	built := merger{fields: make(value.Document, 0, len(items))}
	for _, item := range items {
		field, err := read(item)
		if err != nil {
			return v, err
		}
		built.set(field)
	}
	return value.OfDocument(built.fields), nil
}

func fieldOfPair(item value.Value) (value.Field, error) {
	const expected = "expected [name, value], found %s"
	switch {
	case item.Kind() != value.Array:
		return value.Field{}, fault.New(codePairNotArray, expected, item.Describe())
	case len(item.Array()) != 2:
		return value.Field{}, fault.New(codePairSize, expected, item.Describe())
	}
	return fieldNamedBy(item.Array()[0], item.Array()[1], codePairKeyType, codePairKeyNUL)
}

func fieldOfEntry(item value.Value) (value.Field, error) {
	const expected = "expected {k: name, v: value}, found %s"
	name, v := item.Get("k"), item.Get("v")
	switch {
	case item.Kind() != value.Object:
		return value.Field{}, fault.New(codeEntryNotObject, expected, item.Describe())
	case len(item.Document()) != 2:
		return value.Field{}, fault.New(codeEntrySize, expected, item.Describe())
	case name.IsMissing() || v.IsMissing():
		return value.Field{}, fault.New(codeEntryNames, expected, item.Describe())
	}
	return fieldNamedBy(name, v, codeEntryKeyType, codeEntryKeyNUL)
}

func fieldNamedBy(name, v value.Value, notString, hasNUL int) (value.Field, error) {
	switch {
	case name.Kind() != value.String:
		return value.Field{}, fault.New(notString, "a field name must be a string, found %s", name.Describe())
	case strings.Contains(name.Text(), "\x00"):
		return value.Field{}, fault.New(hasNUL, "the field name %s cannot contain NUL", name)
	}
	return value.Field{Name: name.Text(), Value: v}, nil
}
