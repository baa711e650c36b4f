package pipeline

import "slices"

// Project reshapes each document: $project, $addFields, $set and $unset.
type Project struct {
	Mode ProjectMode
	Root *Projection
}

// ProjectMode says what happens to the fields that a projection does not name.
type ProjectMode int

// The modes.
const (
	Include ProjectMode = iota // they are dropped
	Exclude                    // they are kept, and the named ones are dropped
	Add                        // they are kept, and the named ones are computed
)

// Projection is a tree of field names. A leaf without Expr is included or excluded.
//
// Fields that are kept stay in the document's order. Computed ones follow in the tree's
// order, unless they replace a field that is kept. A branch applies to each item of an array.
type Projection struct {
	Name     string
	Expr     Expr
	Children []*Projection
}

// IsLeaf reports whether the node stands for a whole field.
func (n *Projection) IsLeaf() bool { return n.Children == nil }

// Child returns the node of that name, or nil.
func (n *Projection) Child(name string) *Projection {
	for _, child := range n.Children {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// Computes reports whether there is an expression at or below the node.
func (n *Projection) Computes() bool {
	return n.Expr != nil || slices.ContainsFunc(n.Children, (*Projection).Computes)
}

// Leaves calls visit for each leaf below the node, with its path.
func (n *Projection) Leaves(visit func(FieldPath, *Projection)) { n.leaves(nil, visit) }

func (n *Projection) leaves(prefix FieldPath, visit func(FieldPath, *Projection)) {
	for _, child := range n.Children {
		path := append(slices.Clip(prefix), child.Name)
		if child.IsLeaf() {
			visit(path, child)
		}
		child.leaves(path, visit)
	}
}

// collision is how a path clashes with one that a projection already has.
type collision int

const (
	noCollision     collision = iota
	belowLeaf                 // "a.b" after "a"
	sameOrAboveLeaf           // "a" after "a" or "a.b"
)

func (n *Projection) add(path FieldPath, e Expr) collision {
	child := n.Child(path[0])
	switch {
	case child != nil && len(path) == 1:
		return sameOrAboveLeaf
	case child != nil && child.IsLeaf():
		return belowLeaf
	case child == nil:
		child = &Projection{Name: path[0]}
		n.Children = append(n.Children, child)
	}
	if len(path) == 1 {
		child.Expr = e
		return noCollision
	}
	return child.add(path[1:], e)
}
