package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// filter is $match, in which operands and whole conditions may be expressions.
func (p *parser) filter(spec value.Value) (*Match, error) {
	p.inFilter = true
	defer func() { p.inFilter = false }()
	return p.match(spec)
}

var comparingQueryOperators = []string{"$eq", "$ne", "$gt", "$gte", "$lt", "$lte", "$in", "$nin"}

// computedClause parses the clauses that MongoDB's query language lacks: those with an
// expression in a filter, or with a parameter. It returns nil for any other.
func (p *parser) computedClause(clause fieldClause) (Predicate, error) {
	switch {
	case clause.path == nil:
		return p.expressionClause(clause)
	case !slices.Contains(comparingQueryOperators, clause.name):
	case p.inFilter && holds(clause.operand, isComputed):
		operand, err := p.expression(clause.operand)
		if err != nil {
			return nil, err
		}
		return clause.comparedWith(operand)
	case p.takesParameters() && !p.CheckOnly && p.isParameter(clause.operand):
		operand, err := p.reference(clause.operand.Text())
		if err != nil {
			return nil, err
		}
		return clause.comparedWith(operand)
	case p.takesParameters() && holds(clause.operand, p.isParameter):
		operand, known, err := p.substituted(clause.operand)
		if !known {
			return &And{}, err
		}
		return clause.comparedWith(&Constant{Value: operand})
	}
	return nil, nil
}

func isComputed(v value.Value) bool {
	return v.Kind() == value.String && isOperatorName(v.Text()) || isOperatorObject(v) && !isDBRef(v.Document())
}

// holds reports whether v, or anything within it, passes the test.
func holds(v value.Value, test func(value.Value) bool) bool {
	return test(v) ||
		slices.ContainsFunc(v.Array(), func(item value.Value) bool { return holds(item, test) }) ||
		slices.ContainsFunc(v.Document(), func(field value.Field) bool { return holds(field.Value, test) })
}

// expressionClause parses {$not: CONDITION}, and an operator such as {$gt: ["$a", "$b"]}.
func (p *parser) expressionClause(clause fieldClause) (Predicate, error) {
	if !p.inFilter || slices.Contains(topLevelQueryOperators, clause.name) || OperatorNamed(ExpressionRole, clause.name) == nil {
		return nil, nil
	}
	condition := clause.operand
	if items := condition.Array(); len(items) == 1 {
		condition = items[0]
	}
	if clause.name == "$not" && condition.Kind() == value.Object {
		term, err := p.query(condition.Document())
		return &Not{term}, err
	}
	e, err := p.operator(value.Document{{Name: clause.name, Value: clause.operand}})
	return exprTest(e), err
}

func (c fieldClause) comparedWith(operand Expr) (Predicate, error) {
	if positive, negates := map[string]string{"$ne": "$eq", "$nin": "$in"}[c.name]; negates {
		c.name = positive
		term, err := c.comparedWith(operand)
		return &Not{term}, err
	}
	if constant, ok := operand.(*Constant); ok {
		test, err := c.comparedWithData(constant.Value.OrNull())
		if err != nil {
			return nil, err
		}
		if c.name != "$in" {
			test.Input = constant.compared()
		}
		return test, nil
	}
	path, err := parsePath(c.path.String())
	return &ExprTest{newCall(c.name, &Path{Fields: path}, operand)}, err
}

// comparedWithData never reads the operand as operators or a pattern.
func (c fieldClause) comparedWithData(operand value.Value) (*FieldTest, error) {
	compared := []value.Value{operand}
	if c.name == "$in" {
		if compared = operand.Array(); operand.Kind() != value.Array {
			return nil, fault.New(fault.BadValue, "expected an array, found %s", operand.Describe())
		}
	}
	for _, v := range compared {
		if v.Kind() == value.Regex || v.Kind() == value.Undefined {
			return nil, fault.New(fault.BadValue, "a computed operand cannot be %s", v.Describe())
		}
	}
	return c.test(c.name, operand), nil
}
