package pipeline

import (
	"maps"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Role is the place in a pipeline where a name has a meaning. One name may have several,
// as $sum is an expression, an accumulator and a window function.
type Role int

// The roles.
const (
	StageRole Role = iota
	QueryRole
	ExpressionRole
	AccumulatorRole
	WindowRole
	roleCount
)

// Operator is a row of the operator table, which drives validation, both engines,
// suggestions and the support page.
type Operator struct {
	Name   string
	Role   Role
	Family string

	// Volatile is set when equal arguments may give different results.
	Volatile bool

	stage  stageSyntax
	query  querySyntax
	syntax callSyntax // of expressions, accumulators and window functions
	frame  frameRule
}

type (
	stageSyntax func(p *parser, spec value.Value) ([]Step, error)
	querySyntax func(p *parser, test fieldClause) (Predicate, error)
	callSyntax  func(p *parser, call *Call, spec value.Value) error
)

// family is a group of rows, declared beside their syntax.
type family struct {
	name      string
	role      Role
	operators []Operator
}

var table [roleCount]map[string]*Operator

// The table is filled here because the syntax of its rows refers back to it.
func init() {
	for role := range table {
		table[role] = map[string]*Operator{}
	}
	for _, f := range families() {
		for _, op := range f.operators {
			op.Role, op.Family = f.role, f.name
			table[f.role][op.Name] = &op
		}
	}
	addAccumulatorsAsWindowFunctions()
}

func families() []family {
	return []family{
		{"Stages", StageRole, stageOperators()},
		{"Stages of the aggregate notation", StageRole, notationStages()},
		{"Query operators", QueryRole, queryOperators()},
		{"Array", ExpressionRole, arrayOperators()},
		{"Arithmetic", ExpressionRole, arithmeticOperators()},
		{"Bitwise", ExpressionRole, bitwiseOperators()},
		{"Boolean", ExpressionRole, booleanOperators()},
		{"Comparison", ExpressionRole, comparisonOperators()},
		{"Conditional", ExpressionRole, conditionalOperators()},
		{"Date", ExpressionRole, dateOperators()},
		{"Miscellaneous", ExpressionRole, miscellaneousOperators()},
		{"Object", ExpressionRole, objectOperators()},
		{"Selection", ExpressionRole, selectionExpressions()},
		{"Set", ExpressionRole, setOperators()},
		{"Statistics", ExpressionRole, statisticOperators()},
		{"String", ExpressionRole, stringOperators()},
		{"Trigonometry", ExpressionRole, trigonometryOperators()},
		{"Type", ExpressionRole, typeOperators()},
		{"Variable", ExpressionRole, variableOperators()},
		{"Accumulators", AccumulatorRole, accumulatorOperators()},
		{"Accumulators", AccumulatorRole, selectionAccumulators()},
		{"Window functions", WindowRole, windowOperators()},
	}
}

func stageOperators() []Operator {
	return []Operator{
		{Name: "$addFields", stage: one((*parser).addFields)},
		{Name: "$bucket", stage: one((*parser).bucket)},
		{Name: "$bucketAuto", stage: one((*parser).bucketAuto)},
		{Name: "$count", stage: one((*parser).count)},
		{Name: "$documents", stage: one((*parser).documents)},
		{Name: "$densify", stage: one((*parser).densify)},
		{Name: "$facet", stage: one((*parser).facet)},
		{Name: "$fill", stage: (*parser).fill},
		{Name: "$graphLookup", stage: one((*parser).graphLookup)},
		{Name: "$group", stage: one(func(p *parser, spec value.Value) (*Group, error) { return p.group(spec, "_id") })},
		{Name: "$limit", stage: one((*parser).limit)},
		{Name: "$lookup", stage: one((*parser).lookup)},
		{Name: "$match", stage: one((*parser).match)},
		{Name: "$merge", stage: one((*parser).merge)},
		{Name: "$out", stage: one((*parser).out)},
		{Name: "$project", stage: one((*parser).project)},
		{Name: "$redact", stage: one((*parser).redact)},
		{Name: "$replaceRoot", stage: one((*parser).replaceRoot)},
		{Name: "$replaceWith", stage: one((*parser).replaceWith)},
		{Name: "$sample", stage: one((*parser).sample)},
		{Name: "$set", stage: one((*parser).addFields)},
		{Name: "$setWindowFields", stage: one((*parser).setWindowFields)},
		{Name: "$skip", stage: one((*parser).skip)},
		{Name: "$sort", stage: one((*parser).sort)},
		{Name: "$sortByCount", stage: (*parser).sortByCount},
		{Name: "$unionWith", stage: one((*parser).unionWith)},
		{Name: "$unset", stage: one((*parser).unset)},
		{Name: "$unwind", stage: one((*parser).unwind)},
	}
}

// OperatorNamed returns the operator of that name, or nil.
func OperatorNamed(role Role, name string) *Operator { return table[role][name] }

// Operators lists a role's operators by name.
func Operators(role Role) []*Operator {
	return slices.SortedFunc(maps.Values(table[role]), func(a, b *Operator) int { return strings.Compare(a.Name, b.Name) })
}

func suggest(role Role, mistyped string) string {
	return fault.Suggest(mistyped, maps.Keys(table[role]))
}
