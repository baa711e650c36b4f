package pipeline

import "slices"

// Fields is a set of top-level fields. The zero Fields is empty.
type Fields struct {
	All   bool
	Names []string
}

// namesStoredID reports whether _id is read by name, and not only as a part of the whole document.
func (f Fields) namesStoredID() bool { return slices.Contains(f.Names, storedID) }

// Has reports whether the set holds a field.
func (f Fields) Has(name string) bool { return f.All || slices.Contains(f.Names, name) }

// mostNames keeps a set cheap to search. One that would have more holds all fields.
const mostNames = 1000

// add lists _id even when All is set, since the aggregate notation keeps _id only for stages that name it.
func (f *Fields) add(path FieldPath) {
	switch {
	case len(path) == 0 || path[0] != storedID && (f.All || len(f.Names) >= mostNames):
		f.All = true
	case !slices.Contains(f.Names, path[0]):
		f.Names = append(slices.Clip(f.Names), path[0])
	}
}

func (f *Fields) remove(name string) {
	f.Names = slices.DeleteFunc(slices.Clone(f.Names), func(kept string) bool { return kept == name })
}

func (f *Fields) addExpr(e Expr) {
	Walk(e, func(e Expr) {
		switch e := e.(type) {
		case *Path:
			if e.Variable == nil {
				f.add(e.Fields)
			}
		case *Call:
			f.addKeys(e.SortBy)
		}
	})
}

func (f *Fields) addBindings(let []Binding) {
	for _, binding := range let {
		f.addExpr(binding.Expr)
	}
}

func (f *Fields) addKeys(keys []SortKey) {
	for _, key := range keys {
		f.add(key.Path)
	}
}

func (f *Fields) addPredicate(p Predicate) {
	switch p := p.(type) {
	case *And:
		for _, term := range p.Terms {
			f.addPredicate(term)
		}
	case *Or:
		f.addPredicate(&And{p.Terms})
	case *Not:
		f.addPredicate(p.Term)
	case *ExprTest:
		f.addExpr(p.Expr)
	case *FieldTest:
		f.add(p.Path)
	case *ElemMatch:
		f.add(p.Path)
	case *Chance:
	default:
		f.All = true
	}
}

// Reads returns the fields of their input that stages need, to give whole documents.
func Reads(stages []Stage) Fields { return readsFor(stages, Fields{All: true}) }

// readsFor returns the fields of their input that stages need, to give the needed ones.
func readsFor(stages []Stage, needed Fields) Fields {
	for _, stage := range slices.Backward(stages) {
		needed = stage.Step.reads(needed)
	}
	return needed
}

func (m *Match) reads(needed Fields) Fields {
	needed.addPredicate(m.Predicate)
	return needed
}

func (s *Sort) reads(needed Fields) Fields {
	needed.addKeys(s.Keys)
	return needed
}

func (*Skip) reads(needed Fields) Fields  { return needed }
func (*Limit) reads(needed Fields) Fields { return needed }
func (*Count) reads(Fields) Fields        { return Fields{} }

// A field that is overwritten is still read, because its place in the document counts.
func (p *Project) reads(needed Fields) Fields {
	wanted := needed
	if p.Mode == Include {
		needed = Fields{}
	}
	for _, child := range p.Root.Children {
		switch {
		case p.Mode == Include && child.Expr == nil && wanted.Has(child.Name):
			needed.add(FieldPath{child.Name})
		case !child.IsLeaf() && child.Computes(): // once for each item, so its errors depend on the field
			needed.add(FieldPath{child.Name})
		case p.Mode == Exclude && child.IsLeaf():
			needed.remove(child.Name)
		}
	}
	p.Root.Leaves(func(_ FieldPath, leaf *Projection) { needed.addExpr(leaf.Expr) })
	return needed
}

func (w *Window) reads(needed Fields) Fields {
	needed.addExpr(w.PartitionBy)
	needed.addKeys(w.SortBy)
	for _, output := range w.Outputs {
		needed.addExpr(output.Call)
	}
	return needed
}
