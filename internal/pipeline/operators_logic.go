package pipeline

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/value"
)

func booleanOperators() []Operator {
	return []Operator{
		{Name: "$and", syntax: anyNumber},
		{Name: "$not", syntax: exactly(1)},
		{Name: "$or", syntax: anyNumber},
	}
}

func comparisonOperators() []Operator {
	return []Operator{
		{Name: "$cmp", syntax: exactly(2)},
		{Name: "$eq", syntax: exactly(2)},
		{Name: "$gt", syntax: exactly(2)},
		{Name: "$gte", syntax: exactly(2)},
		{Name: "$lt", syntax: exactly(2)},
		{Name: "$lte", syntax: exactly(2)},
		{Name: "$ne", syntax: exactly(2)},
	}
}

const codeIfNullTooFew = 1257300

func conditionalOperators() []Operator {
	return []Operator{
		{Name: "$cond", syntax: condSyntax},
		{Name: "$ifNull", syntax: counted(2, math.MaxInt, codeIfNullTooFew, "at least 2 arguments")},
	}
}

func condSyntax(p *parser, call *Call, spec value.Value) error {
	if spec.Kind() != value.Object {
		return exactly(3)(p, call, spec)
	}
	return named{unknown: 17083, params: []param{
		{name: "if", missing: 17080},
		{name: "then", missing: 17081},
		{name: "else", missing: 17082},
	}}.syntax(p, call, spec)
}
