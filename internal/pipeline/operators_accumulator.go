package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func accumulatorOperators() []Operator {
	return []Operator{
		{Name: "$addToSet", syntax: single},
		{Name: "$avg", syntax: single},
		{Name: "$concatArrays", syntax: single},
		{Name: "$count", syntax: countSyntax},
		{Name: "$first", syntax: single},
		{Name: "$last", syntax: single},
		{Name: "$max", syntax: single},
		{Name: "$mergeObjects", syntax: single},
		{Name: "$min", syntax: single},
		{Name: "$push", syntax: single},
		{Name: "$setUnion", syntax: single},
		{Name: "$stdDevPop", syntax: single},
		{Name: "$stdDevSamp", syntax: single},
		{Name: "$sum", syntax: single},
	}
}

func countSyntax(_ *parser, _ *Call, spec value.Value) error {
	if spec.Kind() != value.Object || len(spec.Document()) > 0 {
		return fault.New(fault.TypeMismatch, "expected {}, found %s", spec.Describe())
	}
	return nil
}

// statisticOperators are accumulators used as expressions: over their arguments, or over
// the items of their only argument if that is an array.
func statisticOperators() []Operator {
	return []Operator{
		{Name: "$avg", syntax: anyNumber},
		{Name: "$max", syntax: anyNumber},
		{Name: "$min", syntax: anyNumber},
		{Name: "$stdDevPop", syntax: anyNumber},
		{Name: "$stdDevSamp", syntax: anyNumber},
		{Name: "$sum", syntax: anyNumber},
	}
}
