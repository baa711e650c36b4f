package pipeline

const codeConversionArgumentCount = 50723

func typeOperators() []Operator {
	conversion := counted(1, 1, codeConversionArgumentCount, "1 argument")
	return []Operator{
		{Name: "$toBool", syntax: conversion},
		{Name: "$toObjectId", syntax: conversion},
		{Name: "$toString", syntax: conversion},
	}
}
