package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func sizeTestSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	size, ok := clause.operand.Integral32()
	if !ok || size < 0 {
		return nil, fault.New(fault.BadValue, "expected a 32-bit integer that is not negative, found %s", clause.operand.Describe())
	}
	return clause.test("$size", value.OfInteger(int64(size))), nil
}

func allSyntax(p *parser, clause fieldClause) (Predicate, error) {
	if clause.operand.Kind() != value.Array {
		return nil, fault.New(fault.BadValue, "expected an array, found %s", clause.operand.Describe())
	}
	items := clause.operand.Array()
	if len(items) == 0 {
		return &Not{&And{}}, nil
	}
	terms := make([]Predicate, len(items))
	for i, item := range items {
		var err error
		switch name := firstName(item); {
		case (name == "$elemMatch") != (firstName(items[0]) == "$elemMatch"):
			err = fault.New(fault.BadValue, "either every item is an $elemMatch, or none is")
		case name == "$elemMatch":
			terms[i], err = p.queryOperator(fieldClause{path: clause.path, name: name, operand: item.Get(name)})
		case testsField(name):
			err = operatorAmongValues(item)
		case item.Kind() == value.Regex:
			terms[i], err = clause.patternTest(item.Regex())
		default:
			terms[i], err = p.queryOperator(fieldClause{path: clause.path, name: "$eq", operand: item})
		}
		if err != nil {
			return nil, err
		}
	}
	return allOf(terms), nil
}

func firstName(v value.Value) string {
	if len(v.Document()) == 0 {
		return ""
	}
	return v.Document()[0].Name
}

// testsField reports whether a name is that of an operator which goes under a field.
func testsField(name string) bool {
	return name == "$options" || OperatorNamed(QueryRole, name) != nil && !slices.Contains(topLevelQueryOperators, name)
}

func elemMatchSyntax(p *parser, clause fieldClause) (Predicate, error) {
	if clause.operand.Kind() != value.Object {
		return nil, fault.New(fault.BadValue, "expected an object of conditions, found %s", clause.operand.Describe())
	}
	spec := clause.operand.Document()
	test := &ElemMatch{
		Path: clause.path,
		OnObjects: !isOperatorObject(clause.operand) || slices.Contains(topLevelQueryOperators, spec[0].Name) ||
			slices.ContainsFunc(spec, func(field value.Field) bool { return isDBRefField(field.Name) }),
	}
	var err error
	if test.OnObjects {
		test.Predicate, err = p.query(spec)
	} else {
		test.Predicate, err = p.fieldOperators(FieldPath{}, spec)
	}
	if err == nil && needsDocument(test.Predicate) {
		err = fault.New(fault.BadValue, "expressions and $sampleRate apply to a whole document, not to an array's item")
	}
	return test, err
}

func needsDocument(p Predicate) bool {
	switch p := p.(type) {
	case *And:
		return slices.ContainsFunc(p.Terms, needsDocument)
	case *Or:
		return slices.ContainsFunc(p.Terms, needsDocument)
	case *Not:
		return needsDocument(p.Term)
	case *ExprTest, *Chance:
		return true
	}
	return false
}
