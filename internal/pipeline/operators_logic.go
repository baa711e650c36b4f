package pipeline

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func booleanOperators() []Operator {
	return []Operator{
		{Name: "$and", syntax: decidedBy(false)},
		{Name: "$not", syntax: exactly(1)},
		{Name: "$or", syntax: decidedBy(true)},
	}
}

// decidedBy drops the other arguments, and so their errors, if a constant has the given truth.
func decidedBy(truth bool) callSyntax {
	return func(p *parser, call *Call, spec value.Value) error {
		err := anyNumber(p, call, spec)
		for _, arg := range call.Args {
			if v, known := ConstantOf(arg); known && v.Truthy() == truth {
				call.Args = []Expr{arg}
			}
		}
		return err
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
		{Name: "$switch", syntax: switchSyntax},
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

const (
	codeBranchesNotArray = 40061
	codeNoBranches       = 40068
	codeEveryCaseFalse   = 40069

	// CodeNoCaseHolds is the error of a $switch that needs its default and has none.
	CodeNoCaseHolds = 40066
)

// switchSyntax gives case, then, case, then and so on, and last the default or nil.
func switchSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := named{notObject: 40060, unknown: 40067, params: []param{
		{name: "branches", missing: codeNoBranches},
		{name: "default"},
	}}.read(spec)
	switch {
	case err != nil:
		return err
	case args[0].Kind() != value.Array:
		return fault.New(codeBranchesNotArray, `"branches" must be an array, found %s`, args[0].Describe())
	case len(args[0].Array()) == 0:
		return fault.New(codeNoBranches, "expected at least one branch")
	}
	mayHold, err := p.branches(call, args[0].Array())
	if err != nil {
		return err
	}
	otherwise, err := p.optional(args[1])
	call.Args = append(call.Args, otherwise)
	if err == nil && otherwise == nil && !mayHold && !p.unreachable {
		return fault.New(codeEveryCaseFalse, "every case is false, and there is no default")
	}
	return err
}

// branches ignores, as MongoDB does, what fails to fold in a branch that a constant case rules out.
func (p *parser) branches(call *Call, specs []value.Value) (mayHold bool, _ error) {
	passed := p.unreachable
	defer func(outer bool) { p.unreachable = outer }(passed)
	for _, spec := range specs {
		parts, err := named{notObject: 40062, unknown: 40063, params: []param{
			{name: "case", missing: 40064},
			{name: "then", missing: 40065},
		}}.read(spec)
		if err != nil {
			return false, err
		}
		p.unreachable = passed
		condition, err := p.expression(parts[0])
		if err != nil {
			return false, err
		}
		v, known := ConstantOf(condition)
		p.unreachable = passed || known && !v.Truthy()
		then, err := p.expression(parts[1])
		if err != nil {
			return false, err
		}
		call.Args = append(call.Args, condition, then)
		mayHold, passed = mayHold || !p.unreachable, passed || v.Truthy()
	}
	return mayHold, nil
}
