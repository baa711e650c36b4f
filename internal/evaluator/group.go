package evaluator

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
		// Once the table is full, the documents of any other key are sorted by it instead.
		const keySize, fieldSize = 160, 96
		share := c.budget / 2
		room, others := int(share)/(keySize+fieldSize*len(fields)), &sorter{compiler: c, order: ordering{{}}, reserved: share}
		err := input.Each(func(doc value.Document) error {
			v, err := key(doc)
			if err != nil {
				return pipeline.WithGroupCode(fault.InField(err, step.KeyName))
			}
			if v = v.OrNull(); len(table.keys.Items()) >= room && !table.keys.Has(v) {
				return others.add([]value.Value{v}, doc)
			}
			return pipeline.WithGroupCode(table.add(v, doc))
		})
		if err != nil {
			return nil, err
		}
		if len(table.keys.Items()) < room {
			return table.sorted(step.KeyName), nil
		}
		next, err := others.sorted()
		return mergedByKey(table.sorted(step.KeyName), groupsOfSorted(next, fields, step.KeyName)), err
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
	if isNew {
		t.states = append(t.states, make([]accumulator, len(t.fields))...)
	}
	return accumulate(t.fields, t.states[position*len(t.fields):], isNew, key, doc)
}

// accumulate adds a document to the states of its group, which it starts if the group is new.
func accumulate(fields []groupField, states []accumulator, isNew bool, key value.Value, doc value.Document) (err error) {
	for i := range fields {
		field := &fields[i]
		if isNew {
			if states[i], err = field.start(key); err != nil {
				return field.place(err)
			}
		}
		v, err := field.input(doc)
		if err == nil {
			err = states[i].add(v)
		}
		if err != nil {
			return field.place(err)
		}
	}
	return nil
}

func appendGroup(doc value.Document, key value.Field, fields []groupField, states []accumulator) value.Document {
	doc = append(doc, key)
	for i := range fields {
		doc = append(doc, value.Field{Name: fields[i].tree.Name, Value: states[i].result()})
	}
	return doc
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
		doc = appendGroup(doc[:0], value.Field{Name: keyName, Value: keys[position]}, t.fields, t.states[position*len(t.fields):])
		return doc, nil
	}
}
