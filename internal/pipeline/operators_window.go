package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// frameRule is what a window function asks of `window` and `sortBy`.
type frameRule struct {
	oneSortKey int  // the code when it needs exactly one sort key
	sorted     bool // it needs some sort key
	noWindow   int  // the code when it takes no window
	check      func(output *WindowOutput, windowGiven bool) error
}

const (
	codeLinearFillSortKeys = 605001
	codeRankHasWindow      = 5371601
	codeRankSortKeys       = 5371602
	codeRankArgument       = 5371603
	codeUnitTooLong        = 5490710
)

func windowOperators() []Operator {
	rank := frameRule{oneSortKey: codeRankSortKeys, noWindow: codeRankHasWindow}
	return []Operator{
		{Name: "$covariancePop", syntax: single},
		{Name: "$covarianceSamp", syntax: single},
		{Name: "$denseRank", syntax: rankSyntax, frame: rank},
		{Name: "$derivative", syntax: calculusSyntax, frame: frameRule{oneSortKey: fault.FailedToParse, check: needsWindow}},
		{Name: "$documentNumber", syntax: rankSyntax, frame: rank},
		{Name: "$expMovingAvg", syntax: expMovingAvgSyntax, frame: frameRule{sorted: true, noWindow: fault.FailedToParse}},
		{Name: "$integral", syntax: calculusSyntax, frame: frameRule{oneSortKey: fault.FailedToParse}},
		{Name: "$linearFill", syntax: single, frame: frameRule{oneSortKey: codeLinearFillSortKeys, noWindow: fault.FailedToParse}},
		{Name: "$locf", syntax: single, frame: frameRule{noWindow: fault.FailedToParse}},
		{Name: "$minMaxScaler", syntax: minMaxScalerSyntax, frame: frameRule{check: holdsCurrent}},
		{Name: "$rank", syntax: rankSyntax, frame: rank},
		{Name: "$shift", syntax: shiftSyntax, frame: frameRule{sorted: true, noWindow: fault.FailedToParse, check: frameOfShift}},
	}
}

func addAccumulatorsAsWindowFunctions() {
	for name, op := range table[AccumulatorRole] {
		if name != "$mergeObjects" {
			table[WindowRole][name] = &Operator{Name: name, Role: WindowRole, Family: "Window functions", syntax: op.syntax}
		}
	}
}

// parsing is the syntax of arguments whose every mistake has one code.
func parsing(params ...param) named {
	return named{notObject: fault.FailedToParse, unknown: fault.FailedToParse, params: params}
}

func required(name string) param { return param{name: name, missing: fault.FailedToParse} }

func rankSyntax(_ *parser, _ *Call, spec value.Value) error {
	if spec.Kind() != value.Object || len(spec.Document()) > 0 {
		return fault.New(codeRankArgument, "expected {}, found %s", spec.Describe())
	}
	return nil
}

// calculusSyntax gives the input and, if there is a unit, its milliseconds.
func calculusSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := parsing(required("input"), param{name: "unit"}).read(spec)
	if err != nil {
		return err
	}
	call.Args = make([]Expr, 2)
	if call.Args[0], err = p.expression(args[0]); err != nil || args[1].IsMissing() {
		return err
	}
	unit, err := timeUnit(args[1])
	if err != nil {
		return err
	}
	millis, fixed := unit.Millis()
	if !fixed {
		return fault.New(codeUnitTooLong, "the unit must be a week or shorter, found %s", args[1])
	}
	call.Args[1] = &Constant{Value: value.OfLong(millis)}
	return nil
}

func timeUnit(spec value.Value) (calendar.Unit, error) {
	unit, known := calendar.ParseUnit(spec.Text())
	if spec.Kind() != value.String || !known {
		return unit, fault.New(fault.FailedToParse, `expected a unit of time such as "hour", found %s`, spec.Describe())
	}
	return unit, nil
}

func needsWindow(_ *WindowOutput, given bool) error {
	if !given {
		return fault.New(fault.FailedToParse, "it needs a window, such as {documents: [-1, 0]}")
	}
	return nil
}

func holdsCurrent(output *WindowOutput, _ bool) error {
	if output.Frame.Lower.Float64() > 0 || output.Frame.Upper.Float64() < 0 {
		return fault.New(fault.FailedToParse, "the window must include the current document")
	}
	return nil
}

// expMovingAvgSyntax gives the input, N and alpha, of which one is nil.
func expMovingAvgSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := parsing(required("input"), param{name: "N"}, param{name: "alpha"}).read(spec)
	if err != nil {
		return err
	}
	call.Args = make([]Expr, 3)
	switch n, alpha := args[1], args[2]; {
	case n.IsMissing() == alpha.IsMissing():
		return fault.New(fault.FailedToParse, "give either N or alpha")
	case alpha.IsMissing():
		if count, whole := n.Integral(); !whole || count < 1 {
			return fault.New(fault.FailedToParse, "N must be a whole number from 1, found %s", n.Describe())
		}
		call.Args[1] = &Constant{Value: n}
	case !alpha.IsNumber() || value.Compare(alpha, value.OfInt(0)) <= 0 || value.Compare(alpha, value.OfInt(1)) >= 0:
		return fault.New(fault.FailedToParse, "alpha must be between 0 and 1, found %s", alpha.Describe())
	default:
		call.Args[2] = &Constant{Value: alpha}
	}
	call.Args[0], err = p.expression(args[0])
	return err
}

// shiftSyntax gives the output, the distance, and the default.
func shiftSyntax(p *parser, call *Call, spec value.Value) error {
	if err := parsing(required("output"), required("by"), param{name: "default"}).syntax(p, call, spec); err != nil {
		return err
	}
	by := spec.Get("by")
	if written, constant := ConstantOf(call.Args[1]); constant {
		by = written
	}
	if _, whole := by.Integral32(); !whole && !p.awaitsParameter(call.Args[1]) {
		return fault.New(fault.FailedToParse, "by must be a whole number, found %s", by.Describe())
	}
	if call.Args[2] == nil {
		call.Args[2] = &Constant{Value: value.OfNull()}
	}
	if _, constant := ConstantOf(call.Args[2]); !constant && !p.awaitsParameter(call.Args[2]) {
		return fault.New(fault.FailedToParse, "the default must be a constant")
	}
	return nil
}

func frameOfShift(output *WindowOutput, _ bool) error {
	by, _ := ConstantOf(output.Call.Args[1])
	n, _ := by.Integral()
	output.Frame = Frame{Lower: value.OfLong(n), Upper: value.OfLong(n)}
	return nil
}

// minMaxScalerSyntax gives the input, and the constant bounds of the result.
func minMaxScalerSyntax(p *parser, call *Call, spec value.Value) (err error) {
	if spec.Kind() != value.Object || isOperatorObject(spec) {
		spec = value.OfDocument(value.Document{{Name: "input", Value: spec}})
	}
	if err := parsing(required("input"), param{name: "min"}, param{name: "max"}).syntax(p, call, spec); err != nil {
		return err
	}
	if call.Args[1] == nil && call.Args[2] == nil {
		call.Args[1], call.Args[2] = &Constant{Value: value.OfInt(0)}, &Constant{Value: value.OfInt(1)}
	}
	if p.awaitsParameter(call.Args[1]) || p.awaitsParameter(call.Args[2]) {
		return nil
	}
	low, _ := ConstantOf(call.Args[1])
	high, _ := ConstantOf(call.Args[2])
	if !low.IsNumber() || !high.IsNumber() || value.Compare(low, high) >= 0 {
		return fault.New(fault.FailedToParse, "give both min and max as constant numbers, with min below max, or neither")
	}
	return nil
}
