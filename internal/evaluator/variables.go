package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func variableOperators() map[string]operator {
	literal := func(c call) (evaluator, error) { return c.args[0], nil }
	return map[string]operator{
		"$let":     let,
		"$literal": literal,
		"$const":   literal,
	}
}

func let(c call) (evaluator, error) {
	cells := make([]*value.Value, len(c.tree.Binds))
	for i, variable := range c.tree.Binds {
		cells[i] = c.cell(variable)
	}
	body := c.args[len(cells)]
	return func(doc value.Document) (_ value.Value, err error) {
		defer func() {
			for _, cell := range cells {
				*cell = value.Value{} // which is no longer counted, and must not stay in memory
			}
		}()
		for i, cell := range cells {
			if *cell, err = c.args[i](doc); err != nil {
				return value.Value{}, err
			}
		}
		return body(doc)
	}, nil
}

// cell returns where a variable's value is kept. The operator that binds it stores there.
func (c *compiler) cell(variable *pipeline.Variable) *value.Value {
	if variable.Fixed != nil {
		return &variable.Fixed.Value
	}
	c.correlation.use(variable)
	if c.variables[variable] == nil {
		c.variables[variable] = new(value.Value)
	}
	return c.variables[variable]
}

func (c *compiler) path(e *pipeline.Path) evaluator {
	switch {
	case e.Variable != nil:
		cell := c.cell(e.Variable)
		return func(value.Document) (value.Value, error) { return follow(*cell, e.Fields), c.tickIfLarge(*cell) }
	case len(e.Fields) == 0:
		// The document is only lent, so a value made of it needs a copy.
		return func(doc value.Document) (value.Value, error) { return value.OfDocument(doc.Clone()), c.tick() }
	case len(e.Fields) == 1:
		name := e.Fields[0]
		return func(doc value.Document) (value.Value, error) {
			v := doc.Get(name)
			return v, c.tickIfLarge(v)
		}
	}
	return func(doc value.Document) (value.Value, error) {
		v := doc.Get(e.Fields[0])
		return follow(v, e.Fields[1:]), c.tickIfLarge(v)
	}
}

// follow reads a path within v. Through an array it gives what the objects there hold.
func follow(v value.Value, path pipeline.FieldPath) value.Value {
	for i, name := range path {
		if v.Kind() != value.Array {
			v = v.Get(name)
			continue
		}
		found := make([]value.Value, 0, len(v.Array()))
		for _, item := range v.Array() {
			if item.Kind() != value.Object {
				continue
			}
			if inner := follow(item, path[i:]); !inner.IsMissing() {
				found = append(found, inner)
			}
		}
		return value.OfArray(found)
	}
	return v
}
