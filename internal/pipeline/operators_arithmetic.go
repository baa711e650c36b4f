package pipeline

func arithmeticOperators() []Operator {
	withPlaces := counted(1, 2, codeArgumentCountRange, "1 or 2 arguments")
	return []Operator{
		{Name: "$abs", syntax: exactly(1)},
		{Name: "$add", syntax: anyNumber},
		{Name: "$ceil", syntax: exactly(1)},
		{Name: "$divide", syntax: exactly(2)},
		{Name: "$exp", syntax: exactly(1)},
		{Name: "$floor", syntax: exactly(1)},
		{Name: "$ln", syntax: exactly(1)},
		{Name: "$log", syntax: exactly(2)},
		{Name: "$log10", syntax: exactly(1)},
		{Name: "$mod", syntax: exactly(2)},
		{Name: "$multiply", syntax: anyNumber},
		{Name: "$pow", syntax: exactly(2)},
		{Name: "$round", syntax: withPlaces},
		{Name: "$sigmoid", syntax: single},
		{Name: "$sqrt", syntax: exactly(1)},
		{Name: "$subtract", syntax: exactly(2)},
		{Name: "$trunc", syntax: withPlaces},
	}
}
