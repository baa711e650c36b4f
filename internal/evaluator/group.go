package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) group(step *pipeline.Group) (transform, error) {
	key, err := c.groupKey(step.Key)
	if err != nil {
		return nil, fault.InField(err, step.KeyName)
	}
	fields, err := c.groupFields(step.Fields)
	return blocking(func(input value.Stream) (value.Stream, error) {
		const keySize, fieldSize = 160, 96
		share := c.budget() / 2
		table := &groupTable{fields: fields, kept: c.holding(), entrySize: int64(keySize + fieldSize*len(fields))}
		defer table.kept.release()
		// What the table has no room for is sorted by key, and then grouped one key at a time.
		others := &sorter{compiler: c, order: ordering{{}}, reserved: share}
		err := input.Each(func(doc value.Document) error {
			v, err := key(doc)
			if err != nil {
				return pipeline.WithGroupCode(fault.InField(err, step.KeyName))
			}
			if v = v.OrNull(); !table.admits(v, share) {
				return others.add([]value.Value{keptKey(v)}, doc)
			}
			return pipeline.WithGroupCode(table.add(v, doc))
		})
		if err != nil {
			return nil, err
		}
		next, err := others.sorted()
		if err != nil {
			return nil, err
		}
		return c.finishGroups(table, next, step.KeyName)
	}), err
}

// groupKey compiles a key whose value lasts only until the next is computed; see [keptKey].
// Most documents are of a known group, so building an object for each would be a waste.
func (c *compiler) groupKey(key pipeline.Expr) (evaluator, error) {
	compound, ok := key.(*pipeline.Object)
	if !ok {
		return c.expression(key)
	}
	values, err := compileEach(pipeline.Children(compound), c.subexpression)
	var fields value.Document
	return c.outermost(c.metered(func(doc value.Document) (_ value.Value, err error) {
		fields, err = appendMembers(fields[:0], compound.Members, values, doc)
		return value.OfDocument(fields), err
	}, "")), err
}

func keptKey(key value.Value) value.Value {
	if key.Kind() == value.Object {
		return value.OfDocument(key.Document().Clone())
	}
	return key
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

// accumulate adds a document to the states of its group, which it starts if the group is new.
// It returns by how much they have grown.
func accumulate(fields []groupField, states []accumulator, isNew bool, key value.Value, doc value.Document) (growth int64, err error) {
	for i := range fields {
		field := &fields[i]
		if isNew {
			if states[i], err = field.start(key); err != nil {
				return 0, field.place(err)
			}
		}
		v, err := field.input(doc)
		if err != nil {
			return 0, field.place(err)
		}
		grown, err := addToState(states[i], v)
		if err != nil {
			return 0, field.place(err)
		}
		growth += grown
	}
	return growth, nil
}
