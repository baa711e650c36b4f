package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func dateOperators() []Operator {
	shift := named{notObject: 5166400, unknown: 5166401, params: []param{
		{name: "startDate", missing: 5166402}, {name: "unit", missing: 5166402}, {name: "amount", missing: 5166402}, {name: "timezone"},
	}}
	operators := []Operator{
		{Name: "$dateAdd", syntax: shift.syntax},
		{Name: "$dateDiff", syntax: named{notObject: 5166301, unknown: 5166302, params: []param{
			{name: "startDate", missing: 5166303}, {name: "endDate", missing: 5166304}, {name: "unit", missing: 5166305},
			{name: "timezone"}, {name: "startOfWeek"},
		}}.syntax},
		{Name: "$dateFromParts", syntax: dateFromPartsSyntax},
		{Name: "$dateFromString", syntax: named{notObject: 40540, unknown: 40541, params: []param{
			{name: "dateString", missing: 40542}, {name: "format"}, {name: "timezone"}, {name: "onError"}, {name: "onNull"},
		}}.syntax},
		{Name: "$dateSubtract", syntax: shift.syntax},
		{Name: "$dateToParts", syntax: named{notObject: 40524, unknown: 40520, params: []param{
			{name: "date", missing: 40522}, {name: "timezone"}, {name: "iso8601"},
		}}.syntax},
		{Name: "$dateToString", syntax: named{notObject: 18629, unknown: 18534, params: []param{
			{name: "date", missing: 18628}, {name: "format"}, {name: "timezone"}, {name: "onNull"},
		}}.syntax},
		{Name: "$dateTrunc", syntax: named{notObject: 5439007, unknown: 5439008, params: []param{
			{name: "date", missing: 5439009}, {name: "unit", missing: 5439010}, {name: "binSize"}, {name: "timezone"}, {name: "startOfWeek"},
		}}.syntax},
		{Name: "$tsIncrement", syntax: exactly(1)},
		{Name: "$tsSecond", syntax: exactly(1)},
	}
	for _, name := range []string{
		"$dayOfMonth", "$dayOfWeek", "$dayOfYear", "$hour", "$isoDayOfWeek", "$isoWeek", "$isoWeekYear",
		"$millisecond", "$minute", "$month", "$second", "$week", "$year",
	} {
		operators = append(operators, Operator{Name: name, syntax: datePartSyntax})
	}
	return operators
}

const codeNotOneDate = 40536

// datePartSyntax takes a date, alone or in brackets, or {date, timezone}.
func datePartSyntax(p *parser, call *Call, spec value.Value) error {
	switch {
	case spec.Kind() == value.Object && !isOperatorObject(spec):
		return named{unknown: 40535, params: []param{{name: "date", missing: 40539}, {name: "timezone"}}}.syntax(p, call, spec)
	case spec.Kind() == value.Array && len(spec.Array()) != 1:
		return fault.New(codeNotOneDate, "expected 1 argument, found %d", len(spec.Array()))
	}
	err := anyNumber(p, call, spec)
	call.Args = append(call.Args, nil)
	return err
}

const (
	codeISOPartsWithYear     = 40489
	codeNoYear               = 40516
	codeCalendarPartsWithISO = 40525
)

func dateFromPartsSyntax(p *parser, call *Call, spec value.Value) error {
	err := named{notObject: 40519, unknown: 40518, params: []param{
		{name: "year"}, {name: "month"}, {name: "day"},
		{name: "isoWeekYear"}, {name: "isoWeek"}, {name: "isoDayOfWeek"},
		{name: "hour"}, {name: "minute"}, {name: "second"}, {name: "millisecond"}, {name: "timezone"},
	}}.syntax(p, call, spec)
	if err != nil {
		return err
	}
	given := func(e Expr) bool { return e != nil }
	switch civil, iso := call.Args[:3], call.Args[3:6]; {
	case civil[0] == nil && iso[0] == nil:
		return fault.New(codeNoYear, `the argument "year" or "isoWeekYear" is required`)
	case civil[0] != nil && slices.ContainsFunc(iso, given):
		return fault.New(codeISOPartsWithYear, `"year" does not go with the parts of an ISO week date`)
	case iso[0] != nil && slices.ContainsFunc(civil, given):
		return fault.New(codeCalendarPartsWithISO, `"isoWeekYear" does not go with "month" or "day"`)
	}
	return nil
}
