package pipeline

// Unwind gives a document for each item of an array.
type Unwind struct {
	Path      FieldPath
	IndexPath FieldPath // nil for none
	Preserve  bool      // keep a document whose array is empty, null or missing
}

func (u *Unwind) reads(needed Fields) Fields {
	needed.add(u.Path)
	return needed
}
