package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func queryOperators() []Operator {
	return []Operator{
		{Name: "$and", query: logical(allOf)},
		{Name: "$or", query: logical(func(terms []Predicate) Predicate { return &Or{terms} })},
		{Name: "$nor", query: logical(func(terms []Predicate) Predicate { return &Not{&Or{terms}} })},
		{Name: "$not", query: notSyntax},
		{Name: "$expr", query: exprSyntax},
		{Name: "$comment", query: func(*parser, fieldClause) (Predicate, error) { return &And{}, nil }},
		{Name: "$eq", query: equalSyntax},
		{Name: "$ne", query: negated(comparing("$eq"))},
		{Name: "$gt", query: comparing("$gt")},
		{Name: "$gte", query: comparing("$gte")},
		{Name: "$lt", query: comparing("$lt")},
		{Name: "$lte", query: comparing("$lte")},
		{Name: "$in", query: inSyntax},
		{Name: "$nin", query: negated(inSyntax)},
		{Name: "$exists", query: existsSyntax},
		{Name: "$type", query: typeTestSyntax},
		{Name: "$mod", query: modTestSyntax},
		{Name: "$regex", query: regexTestSyntax},
		{Name: "$bitsAllSet", query: bitTestSyntax},
		{Name: "$bitsAllClear", query: bitTestSyntax},
		{Name: "$bitsAnySet", query: bitTestSyntax},
		{Name: "$bitsAnyClear", query: bitTestSyntax},
		{Name: "$all", query: allSyntax},
		{Name: "$elemMatch", query: elemMatchSyntax},
		{Name: "$size", query: sizeTestSyntax},
		{Name: "$jsonSchema", query: jsonSchemaSyntax},
		{Name: "$sampleRate", query: sampleRateSyntax},
		{Name: "$alwaysTrue", query: alwaysSyntax},
		{Name: "$alwaysFalse", query: negated(alwaysSyntax)},
	}
}

func logical(combine func([]Predicate) Predicate) querySyntax {
	return func(p *parser, clause fieldClause) (Predicate, error) {
		if len(clause.operand.Array()) == 0 {
			return nil, fault.New(fault.BadValue, "expected an array of at least one condition, found %s", clause.operand.Describe())
		}
		terms := make([]Predicate, len(clause.operand.Array()))
		for i, item := range clause.operand.Array() {
			if item.Kind() != value.Object {
				return nil, fault.New(fault.BadValue, "each condition must be an object, found %s", item.Describe())
			}
			var err error
			if terms[i], err = p.query(item.Document()); err != nil {
				return nil, err
			}
		}
		return combine(terms), nil
	}
}

func negated(syntax querySyntax) querySyntax {
	return func(p *parser, clause fieldClause) (Predicate, error) {
		term, err := syntax(p, clause)
		return &Not{term}, err
	}
}

func notSyntax(p *parser, clause fieldClause) (Predicate, error) {
	if clause.operand.Kind() == value.Regex {
		term, err := clause.patternTest(clause.operand.Regex())
		return &Not{term}, err
	}
	if !isOperatorObject(clause.operand) {
		return nil, fault.New(fault.BadValue,
			"expected an object of query operators or a regular expression, found %s", clause.operand.Describe())
	}
	term, err := p.fieldOperators(clause.path, clause.operand.Document())
	return &Not{term}, err
}

func exprSyntax(p *parser, clause fieldClause) (Predicate, error) {
	e, err := p.expression(clause.operand)
	return exprTest(e), err
}

func alwaysSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	if n, ok := clause.operand.Integral(); !ok || n != 1 {
		return nil, fault.New(fault.FailedToParse, "expected 1, found %s", clause.operand.Describe())
	}
	return &And{}, nil
}

func sampleRateSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	switch rate := clause.operand.Float64(); {
	case !clause.operand.IsNumber() || clause.operand.IsNaN() || rate < 0 || rate > 1:
		return nil, fault.New(fault.BadValue, "expected a number from 0 to 1, found %s", clause.operand.Describe())
	case rate == 0:
		return &Not{&And{}}, nil
	case rate == 1:
		return &And{}, nil
	default:
		return &Chance{rate}, nil
	}
}

// equalSyntax takes a regular expression as a value to find, not as a pattern.
func equalSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	return clause.test("$eq", clause.operand), checkOperand(clause.operand)
}

func comparing(name string) querySyntax {
	return func(_ *parser, clause fieldClause) (Predicate, error) {
		if clause.operand.Kind() == value.Regex {
			return nil, fault.New(fault.BadValue, "cannot compare with a regular expression; match it with $regex or $not")
		}
		return clause.test(name, clause.operand), checkOperand(clause.operand)
	}
}

func checkOperand(operand value.Value) error {
	if operand.Kind() == value.Undefined {
		return fault.New(fault.BadValue, "cannot compare with undefined")
	}
	return nil
}

func inSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	if clause.operand.Kind() != value.Array {
		return nil, fault.New(fault.BadValue, "expected an array, found %s", clause.operand.Describe())
	}
	var values []value.Value
	var terms []Predicate
	for _, item := range clause.operand.Array() {
		if isOperatorObject(item) && !isDBRef(item.Document()) {
			return nil, operatorAmongValues(item)
		}
		if err := checkOperand(item); err != nil {
			return nil, err
		}
		if item.Kind() != value.Regex {
			values = append(values, item)
			continue
		}
		term, err := clause.patternTest(item.Regex())
		if err != nil {
			return nil, err
		}
		terms = append(terms, term)
	}
	if len(values) > 0 || len(terms) == 0 {
		terms = append([]Predicate{clause.test("$in", value.OfArray(values))}, terms...)
	}
	return anyOf(terms), nil
}

func operatorAmongValues(item value.Value) error {
	return fault.New(fault.BadValue, "the array holds values, not operators such as %s", item.Document()[0].Name)
}

func existsSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	test := clause.test("$exists", value.OfBool(true))
	if clause.operand.Truthy() {
		return test, nil
	}
	return &Not{test}, nil
}
