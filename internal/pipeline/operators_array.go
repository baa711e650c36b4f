package pipeline

func arrayOperators() []Operator {
	twoOrThree := counted(2, 3, codeArgumentCountRange, "2 or 3 arguments")
	return []Operator{
		{Name: "$arrayElemAt", syntax: exactly(2)},
		{Name: "$concatArrays", syntax: anyNumber},
		{Name: "$first", syntax: exactly(1)},
		{Name: "$in", syntax: exactly(2)},
		{Name: "$isArray", syntax: exactly(1)},
		{Name: "$last", syntax: exactly(1)},
		{Name: "$range", syntax: twoOrThree},
		{Name: "$reverseArray", syntax: exactly(1)},
		{Name: "$size", syntax: exactly(1)},
		{Name: "$slice", syntax: twoOrThree},
	}
}

// ArrayLengthLimit is the length that no new array may reach: MongoDB's 100 MiB, of which an item takes 16 bytes.
const ArrayLengthLimit = 100 << 20 / 16
