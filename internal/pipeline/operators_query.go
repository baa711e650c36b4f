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
		{Name: "$eq", query: comparing("$eq")},
		{Name: "$ne", query: negated(comparing("$eq"))},
		{Name: "$gt", query: comparing("$gt")},
		{Name: "$gte", query: comparing("$gte")},
		{Name: "$lt", query: comparing("$lt")},
		{Name: "$lte", query: comparing("$lte")},
		{Name: "$in", query: inSyntax},
		{Name: "$nin", query: negated(inSyntax)},
		{Name: "$exists", query: existsSyntax},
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
	if !isOperatorObject(clause.operand) {
		return nil, fault.New(fault.BadValue, "expected an object of query operators, found %s", clause.operand.Describe())
	}
	term, err := p.fieldQuery(clause.path, clause.operand)
	return &Not{term}, err
}

func exprSyntax(p *parser, clause fieldClause) (Predicate, error) {
	e, err := p.expression(clause.operand)
	return &ExprTest{e}, err
}

func comparing(name string) querySyntax {
	return func(_ *parser, clause fieldClause) (Predicate, error) {
		return clause.test(name, clause.operand), checkOperand(clause.operand)
	}
}

func checkOperand(operand value.Value) error {
	switch operand.Kind() {
	case value.Undefined:
		return fault.New(fault.BadValue, "cannot compare with undefined")
	case value.Regex:
		return fault.New(fault.NotSupported, "regular expressions are not supported in a query")
	}
	return nil
}

func inSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	if clause.operand.Kind() != value.Array {
		return nil, fault.New(fault.BadValue, "expected an array, found %s", clause.operand.Describe())
	}
	for _, item := range clause.operand.Array() {
		if isOperatorObject(item) && !isDBRef(item.Document()) {
			return nil, fault.New(fault.BadValue, "the array holds values, not operators such as %s", item.Document()[0].Name)
		}
		if err := checkOperand(item); err != nil {
			return nil, err
		}
	}
	return clause.test("$in", clause.operand), nil
}

func existsSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	test := clause.test("$exists", value.OfBool(true))
	if clause.operand.Truthy() {
		return test, nil
	}
	return &Not{test}, nil
}
