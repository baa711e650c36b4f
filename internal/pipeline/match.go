package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Match keeps the documents that satisfy a predicate.
type Match struct{ Predicate Predicate }

// Predicate is a condition of the query language.
type Predicate interface{ predicate() }

// And holds when all its terms do, so also when it has none.
type And struct{ Terms []Predicate }

// Or holds when one of its terms does.
type Or struct{ Terms []Predicate }

// Not holds when its term does not. $ne, $nin and $nor are written with it.
type Not struct{ Term Predicate }

// ExprTest holds when an expression is true.
type ExprTest struct{ Expr Expr }

// FieldTest holds when a query operator accepts any value that the path reaches or, except for
// $size, an item of one. The operators and their operands are:
//
//	$eq, $gt, $gte, $lt, $lte  any value
//	$in                        an array, none of whose items is a pattern
//	$exists                    true
//	$regex                     a regular expression
//	$type                      a long that holds a [value.Kinds]
//	$size                      an int
//	$mod                       two longs: the divisor and the remainder
//	$bitsAllSet and its like   an array of ints, the positions of the bits
type FieldTest struct {
	Path    FieldPath // empty within $elemMatch, for the item itself and never the item's own items
	Op      *Operator
	Operand value.Value
	Input   *Input // the caller's value that the operand of a comparison is, if any
}

// ElemMatch holds when the path reaches an array with an item that satisfies a predicate.
type ElemMatch struct {
	Path      FieldPath // empty as in a FieldTest
	Predicate Predicate // has no ExprTest

	// OnObjects is set when the predicate tests the item's fields, and not the item itself. Then only
	// objects and arrays can match, an array as an object whose names are its positions.
	OnObjects bool
}

// Chance holds at random, for a share of the documents.
type Chance struct{ Rate float64 }

func (*And) predicate()       {}
func (*Or) predicate()        {}
func (*Not) predicate()       {}
func (*ExprTest) predicate()  {}
func (*FieldTest) predicate() {}
func (*ElemMatch) predicate() {}
func (*Chance) predicate()    {}
func (*Schema) predicate()    {}

const codeMatchNotObject = 15959

func (p *parser) match(spec value.Value) (*Match, error) {
	if spec.Kind() != value.Object {
		return nil, fault.New(codeMatchNotObject, "expected an object of conditions, found %s", spec.Describe())
	}
	predicate, err := p.query(spec.Document())
	return &Match{predicate}, err
}

// allOf avoids an And around one term.
func allOf(terms []Predicate) Predicate {
	if len(terms) == 1 {
		return terms[0]
	}
	return &And{terms}
}

// anyOf avoids an Or around one term.
func anyOf(terms []Predicate) Predicate {
	if len(terms) == 1 {
		return terms[0]
	}
	return &Or{terms}
}

func (p *parser) query(spec value.Document) (Predicate, error) {
	terms := make([]Predicate, len(spec))
	for i, field := range spec {
		var err error
		if isOperatorName(field.Name) && !isDBRefField(field.Name) {
			terms[i], err = p.queryOperator(fieldClause{name: field.Name, operand: field.Value})
		} else {
			terms[i], err = p.fieldQuery(field)
		}
		if err != nil {
			return nil, err
		}
	}
	return allOf(terms), nil
}

func isDBRefField(name string) bool { return name == "$ref" || name == "$id" || name == "$db" }

// fieldClause is one operator of a query, with the field that it tests.
type fieldClause struct {
	path     FieldPath // nil at the top level of a query
	name     string
	operand  value.Value
	siblings value.Document // the object that holds the operator
}

func (c fieldClause) test(name string, operand value.Value) *FieldTest {
	return &FieldTest{Path: c.path, Op: OperatorNamed(QueryRole, name), Operand: operand}
}

func (p *parser) fieldQuery(field value.Field) (Predicate, error) {
	path, err := splitPath(field.Name)
	if err != nil {
		return nil, err
	}
	predicate, err := p.fieldCondition(path, field.Value)
	return predicate, fault.InField(err, field.Name)
}

func (p *parser) fieldCondition(path FieldPath, spec value.Value) (Predicate, error) {
	switch {
	case spec.Kind() == value.Regex:
		return fieldClause{path: path}.patternTest(spec.Regex())
	case !isOperatorObject(spec) || isDBRef(spec.Document()):
		return p.queryOperator(fieldClause{path: path, name: "$eq", operand: spec})
	}
	return p.fieldOperators(path, spec.Document())
}

func (p *parser) fieldOperators(path FieldPath, spec value.Document) (Predicate, error) {
	terms, regexAt := make([]Predicate, 0, len(spec)), spec.Index("$regex")
	for i, field := range spec {
		if regexAt >= 0 && i != regexAt && (field.Name == "$options" || field.Name == "$regex") {
			continue // the first $regex reads them all
		}
		term, err := p.queryOperator(fieldClause{path, field.Name, field.Value, spec})
		if err != nil {
			return nil, err
		}
		terms = append(terms, term)
	}
	return allOf(terms), nil
}

func isDBRef(doc value.Document) bool { return doc.Index("$ref") >= 0 && doc.Index("$id") >= 0 }

var topLevelQueryOperators = []string{
	"$and", "$or", "$nor", "$expr", "$comment", "$jsonSchema", "$sampleRate", "$alwaysTrue", "$alwaysFalse",
}

func unsupportedQuery(name string) error {
	switch name {
	case "$geoWithin", "$geoIntersects", "$within", "$near", "$nearSphere", "$geoNear", "$minDistance", "$maxDistance":
		return fault.New(fault.NotSupported, "geospatial queries such as %s are not supported", name)
	case "$text":
		return fault.New(fault.NotSupported, "text search with $text is not supported; $regex finds text in a field")
	case "$where":
		return fault.New(fault.NotSupported, "JavaScript in $where is not supported; write the condition with $expr")
	}
	return nil
}

func (p *parser) queryOperator(clause fieldClause) (Predicate, error) {
	if predicate, err := p.computedClause(clause); predicate != nil || err != nil {
		return predicate, fault.InOperator(err, clause.name)
	}
	if err := unsupportedQuery(clause.name); err != nil {
		return nil, err
	}
	op := OperatorNamed(QueryRole, clause.name)
	switch topLevel := slices.Contains(topLevelQueryOperators, clause.name); {
	case clause.name == "$options":
		return nil, fault.New(fault.BadValue, "$options needs a $regex beside it")
	case op == nil:
		return nil, fault.New(fault.BadValue, "there is no query operator %s%s", clause.name, suggest(QueryRole, clause.name))
	case topLevel && clause.path != nil:
		return nil, fault.New(fault.BadValue, "%s goes at the top level of a query, not under a field", clause.name)
	case !topLevel && clause.path == nil:
		return nil, fault.New(fault.BadValue, "%s tests a field: write {field: {%[1]s: …}}, or put it inside $expr", clause.name)
	}
	predicate, err := op.query(p, clause)
	return predicate, fault.InOperator(err, op.Name)
}
