package value

import "slices"

// Field is a named value. Inside a document its value is never Missing.
type Field struct {
	Name  string
	Value Value
}

// Document is an ordered list of fields.
type Document []Field

// Index returns the position of the first field with that name, or -1.
func (d Document) Index(name string) int {
	for i := range d {
		if d[i].Name == name {
			return i
		}
	}
	return -1
}

// Get returns the first field with that name, or Missing.
func (d Document) Get(name string) Value {
	for i := range d {
		if d[i].Name == name {
			return d[i].Value
		}
	}
	return Value{}
}

// Lookup follows a path through objects only. An array on the way gives Missing.
func (d Document) Lookup(path []string) Value {
	v := d.Get(path[0])
	for _, name := range path[1:] {
		v = v.Get(name)
	}
	return v
}

// Set changes d in place, like append: an existing field keeps its position, a new
// one goes last, and a Missing value removes the field.
func (d Document) Set(name string, v Value) Document {
	switch i := d.Index(name); {
	case i >= 0 && v.IsMissing():
		return slices.Delete(d, i, i+1)
	case i >= 0:
		d[i].Value = v
	case !v.IsMissing():
		return d.Append(name, v)
	}
	return d
}

// SetPath is [Document.Set] at a nested path. It copies the objects on the way, and
// replaces anything else on the way with a new object.
func (d Document) SetPath(path []string, v Value) Document {
	if len(path) > 1 {
		v = OfDocument(d.Get(path[0]).Document().Clone().SetPath(path[1:], v))
	}
	return d.Set(path[0], v)
}

// Clone copies the list of fields. The values are immutable, so they are shared.
func (d Document) Clone() Document { return slices.Clone(d) }

// Append adds a field without looking for one of that name. It writes the parts in place,
// which is faster than copying a whole Field that was just built.
func (d Document) Append(name string, v Value) Document {
	n := len(d)
	if n == cap(d) {
		d = slices.Grow(d, 1)
	}
	d = d[:n+1]
	d[n].Name, d[n].Value = name, v
	return d
}
