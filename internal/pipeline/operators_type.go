package pipeline

import "github.com/agg2sql/agg2sql/internal/fault"

const codeConversionArgumentCount = 50723

func typeOperators() []Operator {
	conversion := counted(1, 1, codeConversionArgumentCount, "1 argument")
	convert := named{notObject: fault.FailedToParse, unknown: fault.FailedToParse, params: []param{
		{name: "input", missing: fault.FailedToParse},
		{name: "to", missing: fault.FailedToParse},
		{name: "byteOrder"},
		{name: "format"},
		{name: "onError"},
		{name: "onNull"},
	}}
	return []Operator{
		{Name: "$convert", syntax: convert.syntax},
		{Name: "$isNumber", syntax: exactly(1)},
		{Name: "$toBool", syntax: conversion},
		{Name: "$toDate", syntax: conversion},
		{Name: "$toDecimal", syntax: conversion},
		{Name: "$toDouble", syntax: conversion},
		{Name: "$toInt", syntax: conversion},
		{Name: "$toLong", syntax: conversion},
		{Name: "$toObjectId", syntax: conversion},
		{Name: "$toString", syntax: conversion},
		{Name: "$toUUID", syntax: conversion},
		{Name: "$type", syntax: exactly(1)},
	}
}
