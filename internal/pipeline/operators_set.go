package pipeline

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func setOperators() []Operator {
	return []Operator{
		{Name: "$allElementsTrue", syntax: exactly(1)},
		{Name: "$anyElementTrue", syntax: exactly(1)},
		{Name: "$setDifference", syntax: exactly(2)},
		{Name: "$setEquals", syntax: setEqualsSyntax},
		{Name: "$setIntersection", syntax: anyNumber},
		{Name: "$setIsSubset", syntax: exactly(2)},
		{Name: "$setUnion", syntax: anyNumber},
	}
}

const (
	codeSetEqualsTooFew   = 17045
	codeSetEqualsConstant = 5887502
)

func setEqualsSyntax(p *parser, call *Call, spec value.Value) error {
	if err := counted(2, math.MaxInt, codeSetEqualsTooFew, "at least 2 arguments")(p, call, spec); err != nil {
		return err
	}
	for _, arg := range call.Args {
		if v, constant := ConstantOf(arg); constant && v.Kind() != value.Array {
			return fault.New(codeSetEqualsConstant, "expected an array, found %s", v.Describe())
		}
	}
	return nil
}
