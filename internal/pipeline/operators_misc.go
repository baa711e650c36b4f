package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func bitwiseOperators() []Operator {
	return []Operator{
		{Name: "$bitAnd", syntax: anyNumber},
		{Name: "$bitNot", syntax: exactly(1)},
		{Name: "$bitOr", syntax: anyNumber},
		{Name: "$bitXor", syntax: anyNumber},
	}
}

func miscellaneousOperators() []Operator {
	return []Operator{
		{Name: "$binarySize", syntax: exactly(1)},
		{Name: "$bsonSize", syntax: exactly(1)},
		{Name: "$rand", syntax: randSyntax, Volatile: true},
		{Name: "$toHashedIndexKey", syntax: single},
	}
}

const codeRandArguments = 3040501

func randSyntax(_ *parser, _ *Call, spec value.Value) error {
	const expected = "expected {}, found %s"
	switch {
	case !spec.Is(anObject | anArray):
		return fault.New(codeExpectedObject, expected, spec.Describe())
	case len(spec.Document())+len(spec.Array()) > 0:
		return fault.New(codeRandArguments, expected, spec.Describe())
	}
	return nil
}
