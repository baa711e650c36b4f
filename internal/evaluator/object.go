package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func objectOperators() map[string]operator {
	return map[string]operator{
		"$getField":      getField,
		"$mergeObjects":  overArguments[argumentMerger],
		"$objectToArray": unary(orNull(objectToArray)),
		"$setField":      setField,
		"$unsetField":    setField,
	}
}

const (
	codeMergeArgument    = 40400
	codeMergeAccumulated = 5911200
)

// merger gives each field its last value, at the place where it first appeared.
type merger struct {
	fields value.Document
	places map[string]int // of the fields, once there are too many to search
	bytes  int64
}

func (m *merger) add(v value.Value) error { return m.merge(v, codeMergeAccumulated) }

func (m *merger) result() value.Value { return value.OfDocument(m.fields.Clone()) }

func (m *merger) size() int64 { return m.bytes }

func (m *merger) merge(v value.Value, code int) error {
	if v.Kind() != value.Object && !v.IsNullish() {
		return fault.New(code, "expected an object, found %s", v.Describe())
	}
	for _, field := range v.Document() {
		m.set(field)
	}
	return checkSize(m.bytes, fault.ExceededMemory)
}

func (m *merger) set(field value.Field) {
	if i := m.place(field.Name); i >= 0 {
		m.bytes += field.Value.Size() - m.fields[i].Value.Size()
		m.fields[i] = field
	} else {
		m.bytes += value.Document{field}.Size()
		m.fields = append(m.fields, field)
	}
}

func (m *merger) place(name string) int {
	const searchable = 32
	if len(m.fields) <= searchable {
		return m.fields.Index(name)
	}
	if m.places == nil {
		m.places = map[string]int{}
	}
	for i := len(m.places); i < len(m.fields); i++ {
		m.places[m.fields[i].Name] = i
	}
	if i, found := m.places[name]; found {
		return i
	}
	return -1
}

// argumentMerger is the expression, which has an error code of its own.
type argumentMerger struct{ merger }

func (m *argumentMerger) add(v value.Value) error { return m.merge(v, codeMergeArgument) }
