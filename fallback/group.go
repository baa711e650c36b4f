package fallback

import (
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) group(step *pipeline.Group) (transform, error) {
	key, err := c.expression(step.Key)
	if err != nil {
		return nil, fault.InField(err, step.KeyName)
	}
	fields, err := c.groupFields(step.Fields)
	return blocking(func(input value.Stream) (value.Stream, error) {
		table := &groupTable{fields: fields}
		err := input.Each(func(doc value.Document) error {
			v, err := key(doc)
			if err != nil {
				return pipeline.WithGroupCode(fault.InField(err, step.KeyName))
			}
			return pipeline.WithGroupCode(table.add(v.OrNull(), doc))
		})
		if err != nil {
			return nil, err
		}
		return table.sorted(step.KeyName), nil
	}), err
}

// groupField is a field that is computed for each group.
type groupField struct {
	accumulation
	tree pipeline.Accumulation
}

func (c *compiler) groupFields(trees []pipeline.Accumulation) ([]groupField, error) {
	fields := make([]groupField, len(trees))
	for i, tree := range trees {
		compiled, err := c.accumulation(tree.Call)
		if err != nil {
			return nil, fault.InField(err, tree.Name)
		}
		fields[i] = groupField{compiled, tree}
	}
	return fields, nil
}

func (f *groupField) place(err error) error {
	return fault.InField(fault.InOperator(err, f.tree.Call.Op.Name), f.tree.Name)
}

// groupTable holds the state of every group.
type groupTable struct {
	fields []groupField
	keys   value.Set
	states []accumulator // one for each field, for each key in turn
}

func (t *groupTable) add(key value.Value, doc value.Document) error {
	position, isNew := t.keys.Add(key)
	for i := range t.fields {
		field := &t.fields[i]
		if isNew {
			state, err := field.start(key)
			if err != nil {
				return field.place(err)
			}
			t.states = append(t.states, state)
		}
		v, err := field.input(doc)
		if err == nil {
			err = t.states[position*len(t.fields)+i].add(v)
		}
		if err != nil {
			return field.place(err)
		}
	}
	return nil
}

// sorted gives a document for each group, in the order of the keys.
func (t *groupTable) sorted(keyName string) value.Stream {
	keys := t.keys.Items()
	positions := positionsBelow(len(keys))
	slices.SortFunc(positions, func(a, b int) int { return value.Compare(keys[a], keys[b]) })
	var doc value.Document
	return func() (value.Document, error) {
		if len(positions) == 0 {
			return nil, io.EOF
		}
		position := positions[0]
		positions = positions[1:]
		doc = append(doc[:0], value.Field{Name: keyName, Value: keys[position]})
		for i := range t.fields {
			doc = append(doc, value.Field{Name: t.fields[i].tree.Name, Value: t.states[position*len(t.fields)+i].result()})
		}
		return doc, nil
	}
}
