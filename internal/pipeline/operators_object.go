package pipeline

func objectOperators() []Operator {
	return []Operator{
		{Name: "$mergeObjects", syntax: anyNumber},
	}
}
