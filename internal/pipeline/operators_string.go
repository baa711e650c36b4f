package pipeline

func stringOperators() []Operator {
	return []Operator{
		{Name: "$concat", syntax: anyNumber},
	}
}
