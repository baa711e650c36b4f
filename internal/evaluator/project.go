package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// projection is a compiled [pipeline.Projection].
type projection struct {
	name, path string
	mode       pipeline.ProjectMode
	evaluate   evaluator
	children   []*projection
	computes   bool
}

func (c *compiler) project(step *pipeline.Project) (transform, error) {
	root, err := c.projection(step.Mode, step.Root, nil)
	return mapping(func(buffer, doc value.Document) (value.Document, error) {
		return root.object(buffer, doc, doc)
	}), err
}

func (c *compiler) projection(mode pipeline.ProjectMode, tree *pipeline.Projection, path pipeline.FieldPath) (*projection, error) {
	evaluate, err := c.expression(tree.Expr)
	if err != nil {
		return nil, fault.InField(err, path.String())
	}
	node := &projection{name: tree.Name, path: path.String(), mode: mode, evaluate: evaluate, computes: tree.Computes()}
	for _, subtree := range tree.Children {
		child, err := c.projection(mode, subtree, append(slices.Clip(path), subtree.Name))
		if err != nil {
			return nil, err
		}
		node.children = append(node.children, child)
	}
	return node, nil
}

func (p *projection) child(name string) *projection {
	for _, child := range p.children {
		if child.name == name {
			return child
		}
	}
	return nil
}

// object appends the projection of input to out. Expressions read root.
func (p *projection) object(out, input, root value.Document) (value.Document, error) {
	if p.mode == pipeline.Add {
		out = append(out, input...)
	} else {
		out = p.kept(out, input)
	}
	for _, child := range p.children {
		if !child.computes {
			continue
		}
		var v value.Value
		var err error
		if child.evaluate != nil {
			v, err = child.evaluate(root)
		} else {
			v, err = child.branch(input.Get(child.name), root)
		}
		if err != nil {
			return nil, fault.InField(err, child.path)
		}
		if out = out.Set(child.name, v); v.Size() > notableSize {
			if err := checkDocument(out); err != nil {
				return nil, fault.InField(err, child.path)
			}
		}
	}
	return out, nil
}

// kept appends the fields that are included, or not excluded. A branch that computes
// only holds its place here.
func (p *projection) kept(out, input value.Document) value.Document {
	for _, field := range input {
		switch child := p.child(field.Name); {
		case child == nil && p.mode == pipeline.Include:
			continue
		case child == nil:
		case child.children == nil && (p.mode == pipeline.Exclude || child.computes):
			continue
		case child.children != nil && !child.computes:
			if field.Value, _ = child.branch(field.Value, nil); field.Value.IsMissing() { // only expressions fail
				continue
			}
		}
		out = out.Append(field.Name, field.Value)
	}
	return out
}

func (p *projection) branch(v value.Value, root value.Document) (value.Value, error) {
	switch {
	case v.Kind() == value.Array:
		items := make([]value.Value, 0, len(v.Array()))
		var size int64
		for _, item := range v.Array() {
			item, err := p.branch(item, root)
			if size += item.Size(); err == nil && p.computes {
				err = checkSize(size, fault.ExceededMemory)
			}
			if err != nil {
				return item, err
			}
			if !item.IsMissing() {
				items = append(items, item)
			}
		}
		return value.OfArray(items), nil
	case v.Kind() == value.Object || p.computes:
		fields, err := p.object(nil, v.Document(), root)
		return value.OfDocument(fields), err
	case p.mode == pipeline.Exclude:
		return v, nil
	}
	return value.Value{}, nil
}
