package pipeline

// Sample keeps up to N documents, chosen and ordered at random.
type Sample struct{ N int64 }

func (*Sample) reads(needed Fields) Fields { return needed }
