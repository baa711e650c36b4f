package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// expression records that an expression should have some kinds, and returns its usage.
func (a *assumer) expression(e pipeline.Expr, kinds value.Kinds) *usage {
	result := computed()
	if !a.afford(expressionWork) {
		return result
	}
	switch e := e.(type) {
	case *pipeline.Constant:
		result.kinds = suggestedBy(e.Value) &^ arrays
		if e.Value.Kind() == value.Array && len(e.Value.Array()) > 0 {
			result.items().kinds = suggestedBy(e.Value.Array()[0]) &^ arrays
		}
		return result
	case *pipeline.Path:
		if e.Variable == nil {
			result = a.doc
		} else if bound := a.variables[e.Variable]; bound != nil {
			result = bound
		}
		result = a.at(result, e.Fields)
	case *pipeline.Object:
		for _, member := range e.Members {
			result.set(member.Name, a.expression(member.Expr, 0))
		}
	case *pipeline.Array:
		for _, item := range e.Items {
			result.item = a.expression(item, kinds&^arrays)
		}
	case *pipeline.Call:
		result = a.call(e, kinds)
	}
	return result.demand(kinds)
}

func (a *assumer) call(call *pipeline.Call, wanted value.Kinds) *usage {
	a.sortKeys(call.SortBy)
	name, args := call.Op.Name, make([]*usage, len(call.Args))
	for i, arg := range call.Args {
		args[i] = a.expression(arg, argumentKinds(call, i, wanted))
		switch {
		case name == "$let" && i < len(call.Binds):
			a.variables[call.Binds[i]] = args[i]
		case i == 0 && len(call.Binds) > 0:
			a.variables[call.Binds[0]] = args[0].items()
		}
	}
	if len(args) == 0 {
		return computed()
	}
	first, last := args[0], args[len(args)-1]
	switch {
	case call.Op.Family == "Comparison":
		first.comparedWith(last)
	case name == "$in":
		first.comparedWith(last.items())
	case name == "$ifNull":
		first.comparedWith(last)
		return first
	case name == "$toString":
		if a.afford(len(first.members)) {
			first.prefer(assumedKeys)
		}
	case name == "$let":
		return last
	case name == "$map":
		return &usage{item: last}
	case name == "$push", name == "$addToSet":
		return &usage{item: first}
	case call.Op.Family == "Array" && slices.Contains(itemFunctions, name):
		return first.items()
	case slices.Contains(passingFunctions, name):
		return first
	}
	return computed()
}

var (
	// These give an item of their first argument, or something like that argument itself.
	itemFunctions    = []string{"$arrayElemAt", "$first", "$last"}
	passingFunctions = []string{
		"$first", "$last", "$min", "$max", "$locf", "$linearFill", "$shift",
		"$filter", "$slice", "$reverseArray", "$sortArray", "$concatArrays",
	}
	numericFunctions = []string{
		"$sum", "$avg", "$stdDevPop", "$stdDevSamp", "$covariancePop", "$covarianceSamp",
		"$linearFill", "$derivative", "$integral", "$expMovingAvg",
	}
)

// argumentsOf lists the kinds of the arguments that their operator's family does not tell.
var argumentsOf = map[string][]value.Kinds{
	"$dateAdd":        {dates, texts, assumedIntegers, texts},
	"$dateSubtract":   {dates, texts, assumedIntegers, texts},
	"$dateDiff":       {dates, dates, texts, texts, texts},
	"$dateTrunc":      {dates, texts, assumedIntegers, texts, texts},
	"$dateFromString": {texts, texts, texts},
	"$substr":         {texts, assumedIntegers, assumedIntegers},
	"$substrBytes":    {texts, assumedIntegers, assumedIntegers},
	"$substrCP":       {texts, assumedIntegers, assumedIntegers},
	"$indexOfBytes":   {texts, texts, assumedIntegers, assumedIntegers},
	"$indexOfCP":      {texts, texts, assumedIntegers, assumedIntegers},
	"$arrayElemAt":    {arrays, assumedIntegers},
	"$slice":          {arrays, assumedIntegers, assumedIntegers},
	"$range":          {assumedIntegers, assumedIntegers, assumedIntegers},
	"$in":             {0, arrays},
	"$objectToArray":  {objects},
}

// argumentKinds returns what an argument usually is, when the result should have the wanted kinds.
func argumentKinds(call *pipeline.Call, i int, wanted value.Kinds) value.Kinds {
	switch name, family := call.Op.Name, call.Op.Family; {
	case i < len(argumentsOf[name]):
		return argumentsOf[name][i]
	case name == "$ifNull", name == "$cond" && i > 0:
		return wanted
	case name == "$dateFromParts", family == "Bitwise":
		return assumedIntegers
	case family == "Date" && i == 0:
		return dates
	case family == "Set", name == "$concatArrays", family == "Array" && i == 0:
		return arrays
	case (name == "$add" || name == "$subtract") && i == 0 && wanted == dates && !slices.ContainsFunc(call.Args, isConstantDate):
		return dates
	case name == "$subtract" && slices.ContainsFunc(call.Args, isConstantDate):
		return dates
	case family == "Arithmetic", family == "Trigonometry", slices.Contains(numericFunctions, name):
		return assumedNumbers
	case family == "String":
		return texts
	case name == "$mergeObjects":
		return objects
	}
	return 0
}

func isConstantDate(e pipeline.Expr) bool {
	v, _ := pipeline.ConstantOf(e)
	return v.Kind() == value.Date
}
