package pipeline

// Identity presents a document as the aggregate notation sees it: `id` comes first,
// takes the value of `_id` where it is missing, and `_id` is removed.
type Identity struct{}

func (*Identity) reads(needed Fields) Fields {
	needed.add(FieldPath{"id"})
	needed.add(FieldPath{"_id"})
	return needed
}
