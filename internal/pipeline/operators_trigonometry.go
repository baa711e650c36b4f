package pipeline

func trigonometryOperators() []Operator {
	return []Operator{
		{Name: "$acos", syntax: exactly(1)},
		{Name: "$acosh", syntax: exactly(1)},
		{Name: "$asin", syntax: exactly(1)},
		{Name: "$asinh", syntax: exactly(1)},
		{Name: "$atan", syntax: exactly(1)},
		{Name: "$atan2", syntax: exactly(2)},
		{Name: "$atanh", syntax: exactly(1)},
		{Name: "$cos", syntax: exactly(1)},
		{Name: "$cosh", syntax: exactly(1)},
		{Name: "$degreesToRadians", syntax: exactly(1)},
		{Name: "$radiansToDegrees", syntax: exactly(1)},
		{Name: "$sin", syntax: exactly(1)},
		{Name: "$sinh", syntax: exactly(1)},
		{Name: "$tan", syntax: exactly(1)},
		{Name: "$tanh", syntax: exactly(1)},
	}
}
