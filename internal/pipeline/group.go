package pipeline

import (
	"errors"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Group gives one document for each distinct key, in the order of the keys. A missing
// key counts as null. Of keys that are equal, such as 1 and 1.0, the first one is kept.
type Group struct {
	KeyName string // the field that receives the key
	Key     Expr
	Fields  []Accumulation
}

// Accumulation is one field that a [Group] computes.
type Accumulation struct {
	Name string
	Call *Call
}

func (g *Group) reads(Fields) (needed Fields) {
	needed.addExpr(g.Key)
	for _, field := range g.Fields {
		needed.addExpr(field.Call)
	}
	return needed
}

const (
	codeGroupNotObject      = 15947
	codeGroupKeyTwice       = 15948
	codeUnknownAccumulator  = 15952
	codeGroupWithoutKey     = 15955
	codeGroupKeyIncludes    = 17390
	codeNotAccumulator      = 40234
	codeAccumulationDot     = 40235
	codeAccumulationDollar  = 40236
	codeAccumulatorArray    = 40237
	codeAccumulatorNotAlone = 40238
)

// group parses the body of $group, in which the field keyName holds the key.
func (p *parser) group(spec value.Value, keyName string) (*Group, error) {
	if spec.Kind() != value.Object {
		return nil, fault.New(codeGroupNotObject, "expected an object with %s and the fields to compute, found %s", keyName, spec.Describe())
	}
	if err := checkWidth(len(spec.Document()), "fields"); err != nil {
		return nil, err
	}
	group := &Group{KeyName: keyName}
	for i, field := range spec.Document() {
		var err error
		switch repeated := spec.Document().Index(field.Name) < i; {
		case repeated && field.Name == keyName:
			err = fault.New(codeGroupKeyTwice, "the key is given twice")
		case repeated:
			err = fault.New(codeRepeatedFieldName, "the field is given twice")
		case field.Name == keyName:
			group.Key, err = p.groupKey(field.Value)
		default:
			var computed Accumulation
			if computed, err = p.accumulation(field); err == nil {
				err = checkGroupN(computed.Call)
			}
			group.Fields = append(group.Fields, computed)
		}
		if err != nil {
			return nil, fault.InField(err, field.Name)
		}
	}
	if group.Key == nil {
		return nil, fault.New(codeGroupWithoutKey, "%s is required; make it null for a single group", keyName)
	}
	return group, nil
}

func (p *parser) groupKey(spec value.Value) (Expr, error) {
	if isOperatorObject(spec) {
		return p.expression(spec)
	}
	for _, field := range spec.Document() {
		if field.Value.IsNumber() || field.Value.Kind() == value.Bool {
			return nil, fault.New(codeGroupKeyIncludes,
				"a key cannot include fields as $project does; write %q in place of %s", "$"+field.Name, field.Value)
		}
	}
	// MongoDB groups by the member of an object that has only one, so there too missing is null.
	if members := spec.Document(); len(members) == 1 {
		orNull := value.Document{{Name: "$ifNull", Value: value.OfArray([]value.Value{members[0].Value, value.OfNull()})}}
		return p.object(value.Document{{Name: members[0].Name, Value: value.OfDocument(orNull)}})
	}
	return p.expression(spec)
}

// accumulation parses a field such as total: {$sum: "$price"}.
func (p *parser) accumulation(field value.Field) (Accumulation, error) {
	switch {
	case !isOperatorObject(field.Value):
		return Accumulation{}, fault.New(codeNotAccumulator, "expected an accumulator such as {$sum: 1}, found %s", field.Value.Describe())
	case strings.Contains(field.Name, "."):
		return Accumulation{}, fault.New(codeAccumulationDot, "the field name cannot contain a dot")
	case isOperatorName(field.Name):
		return Accumulation{}, fault.New(codeAccumulationDollar, "the field name cannot begin with $")
	case len(field.Value.Document()) > 1:
		return Accumulation{}, fault.New(codeAccumulatorNotAlone, "expected one accumulator, found %s", field.Value)
	}
	written := field.Value.Document()[0]
	if written.Value.Kind() == value.Array {
		return Accumulation{}, fault.New(codeAccumulatorArray, "%s takes one argument here, found %s", written.Name, written.Value.Describe())
	}
	if err := checkSupported(AccumulatorRole, written.Name); err != nil {
		return Accumulation{}, err
	}
	op := OperatorNamed(AccumulatorRole, written.Name)
	if op == nil {
		return Accumulation{}, fault.New(codeUnknownAccumulator,
			"there is no accumulator %s%s", written.Name, suggest(AccumulatorRole, written.Name))
	}
	call, err := p.call(op, written.Value)
	return Accumulation{field.Name, call}, err
}

const (
	// CodeModByZero is the code of a remainder by zero, outside a group.
	CodeModByZero = 16610

	codeGroupDivideByZero = 4848401
	codeGroupModByZero    = 4848403
	codeGroupNoCaseHolds  = 7158303
)

// WithGroupCode renumbers an error as MongoDB does, which runs $group in another engine.
func WithGroupCode(err error) error {
	switch e, coded := errors.AsType[*fault.Error](err); {
	case !coded:
	case e.Operator == "$divide" && e.Code == fault.BadValue:
		e.Code = codeGroupDivideByZero
	case e.Code == CodeModByZero:
		e.Code = codeGroupModByZero
	case e.Code == CodeNoCaseHolds:
		e.Code = codeGroupNoCaseHolds
	}
	return err
}
