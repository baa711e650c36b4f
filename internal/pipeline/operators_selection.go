package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// selectionOperators pick some of many values, as accumulators and as expressions over an
// array. Their arguments are the input and then, if they have one, n or p.
func selectionOperators() []Operator {
	return []Operator{
		{Name: "$firstN", syntax: inputAndN(codeFirstNNotObject)},
		{Name: "$lastN", syntax: inputAndN(codeFirstNNotObject)},
		{Name: "$maxN", syntax: inputAndN(codeMinNNotObject)},
		{Name: "$minN", syntax: inputAndN(codeMinNNotObject)},
	}
}

// selectionAccumulators adds those that order documents. Their arguments are the output
// and then n. In a group, n reads the fields of the key in place of the document's.
func selectionAccumulators() []Operator {
	return append(selectionOperators(),
		Operator{Name: "$bottom", syntax: topSyntax()},
		Operator{Name: "$bottomN", syntax: topSyntax(topN)},
		Operator{Name: "$median", syntax: percentileSyntax(codeMedianNotObject)},
		Operator{Name: "$percentile", syntax: percentileSyntax(codePercentileNotObject, percentileP)},
		Operator{Name: "$top", syntax: topSyntax()},
		Operator{Name: "$topN", syntax: topSyntax(topN)},
	)
}

func selectionExpressions() []Operator {
	return append(selectionOperators(),
		Operator{Name: "$median", syntax: percentileSyntax(codeMedianExprNotObject)},
		Operator{Name: "$percentile", syntax: percentileSyntax(codePercentileExprNotObject, percentileP)},
	)
}

const (
	codeFirstNNotObject = 5787801
	codeMinNNotObject   = 5787900
	codeNNotNumber      = 5787902
	codeNNotWhole       = 5787903
	codeNNotPositive    = 5787908
	codeGroupBadN       = 7548606
)

func inputAndN(notObject int) callSyntax {
	return func(p *parser, call *Call, spec value.Value) error {
		err := named{notObject: notObject, unknown: 5787901, params: []param{
			{name: "n", missing: 5787906},
			{name: "input", missing: 5787907},
		}}.syntax(p, call, spec)
		if err == nil {
			call.Args[0], call.Args[1] = call.Args[1], call.Args[0]
		}
		return err
	}
}

// N returns the argument n of an operator such as $firstN or $topN, and nil for any other.
func (c *Call) N() Expr {
	switch c.Op.Name {
	case "$firstN", "$lastN", "$minN", "$maxN", "$topN", "$bottomN":
		return c.Args[1]
	}
	return nil
}

// CheckN returns the value of the argument n as a count.
func CheckN(v value.Value) (int64, error) {
	const expected = "n must be a whole number above 0, found %s"
	switch n, whole := v.Integral(); {
	case !v.IsNumber():
		return 0, fault.New(codeNNotNumber, expected, v.Describe())
	case !whole:
		return 0, fault.New(codeNNotWhole, expected, v.Describe())
	case n <= 0:
		return 0, fault.New(codeNNotPositive, expected, v.Describe())
	default:
		return n, nil
	}
}

// checkGroupN checks a constant n with the one code that $group has for it.
func checkGroupN(call *Call) error {
	v, isConstant := ConstantOf(call.N())
	if _, err := CheckN(v); !isConstant || err == nil {
		return nil
	}
	return fault.InOperator(fault.New(codeGroupBadN, "n must be a whole number above 0, found %s", v.Describe()), call.Op.Name)
}

const codeSortByNotObject = 10065

var topN = param{name: "n", missing: 5788003}

func topSyntax(n ...param) callSyntax {
	arguments := named{notObject: 5788001, unknown: 5788002}
	arguments.params = slices.Concat(n, []param{{name: "output", missing: 5788004}, {name: "sortBy", missing: 5788005}})
	return func(p *parser, call *Call, spec value.Value) error {
		args, err := arguments.read(spec)
		if err != nil {
			return err
		}
		output, sortBy := args[len(n)], args[len(n)+1]
		if sortBy.Kind() != value.Object {
			return fault.New(codeSortByNotObject, "sortBy must be an object such as {time: 1}, found %s", sortBy.Describe())
		}
		if call.SortBy, err = sortKeys(sortBy.Document()); err != nil {
			return err
		}
		call.Args, err = p.expressions(append([]value.Value{output}, args[:len(n)]...))
		return err
	}
}

const (
	codePercentileNotObject     = 7429703
	codeMedianNotObject         = 7436100
	codePercentileExprNotObject = 7436200
	codeMedianExprNotObject     = 7436201
	codePNotConstant            = 7750300
	codePNotArray               = 7750301
	codePNotNumber              = 7750302
	codePOutOfRange             = 7750303
)

var percentileP = param{name: "p", missing: fault.MissingArgument}

func percentileSyntax(notObject int, fractions ...param) callSyntax {
	arguments := settings(param{"method", fault.MissingArgument, aString}, param{name: "input", missing: fault.MissingArgument})
	arguments.notObject, arguments.params = notObject, append(arguments.params, fractions...)
	return func(p *parser, call *Call, spec value.Value) error {
		args, err := arguments.read(spec)
		if err != nil {
			return err
		}
		if args[0].Text() != "approximate" {
			return fault.New(fault.BadValue, `the method must be "approximate", found %s`, args[0])
		}
		if call.Args, err = p.expressions(args[1:]); err != nil || len(fractions) == 0 {
			return err
		}
		return p.checkFractions(call.Args[1])
	}
}

func (p *parser) checkFractions(e Expr) error {
	const expected = "p must be an array of numbers from 0 to 1, found %s"
	fractions, isConstant := ConstantOf(e)
	switch {
	case p.awaitsParameter(e):
		return nil
	case !isConstant:
		return fault.New(codePNotConstant, "p must be the same for every document")
	case len(fractions.Array()) == 0:
		return fault.New(codePNotArray, expected, fractions.Describe())
	}
	for _, fraction := range fractions.Array() {
		if !fraction.IsNumber() {
			return fault.New(codePNotNumber, expected, fraction.Describe())
		}
		if f := fraction.Float64(); f < 0 || f > 1 || fraction.IsNaN() {
			return fault.New(codePOutOfRange, expected, fraction)
		}
	}
	return nil
}
