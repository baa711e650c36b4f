package pipeline

import (
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func objectOperators() []Operator {
	return []Operator{
		{Name: "$getField", syntax: getFieldSyntax},
		{Name: "$mergeObjects", syntax: anyNumber},
		{Name: "$objectToArray", syntax: exactly(1)},
		{Name: "$setField", syntax: changeField(param{name: "value", missing: 4161103})},
		{Name: "$unsetField", syntax: changeField()},
	}
}

// getFieldSyntax gives field and input, which is $$CURRENT in the short form.
func getFieldSyntax(p *parser, call *Call, spec value.Value) (err error) {
	if spec.Kind() != value.Object || isOperatorObject(spec) {
		call.Args, err = p.expressions([]value.Value{spec, value.OfString("$$CURRENT")})
		return err
	}
	return named{unknown: 3041701, params: []param{
		{name: "field", missing: 3041702},
		{name: "input", missing: 3041703},
	}}.syntax(p, call, spec)
}

const (
	codeFieldNotConstant = 4161106
	codeFieldNotString   = 4161107
	codeFieldIsPath      = 4161108
	codeFieldInputAbsent = 4161109
	codeFieldHasNUL      = 9534700
)

// changeField gives field, which is a constant string, input and any more arguments.
func changeField(more ...param) callSyntax {
	arguments := named{notObject: 4161100, unknown: 4161101, params: append([]param{
		{name: "field", missing: 4161102},
		{name: "input"}, // its absence is reported last
	}, more...)}
	return func(p *parser, call *Call, spec value.Value) error {
		if err := arguments.syntax(p, call, spec); err != nil {
			return err
		}
		if call.Args[1] == nil {
			return fault.New(codeFieldInputAbsent, `the argument "input" is required`)
		}
		written := spec.Get("field")
		isQuoted := !written.Get("$literal").IsMissing() || !written.Get("$const").IsMissing()
		switch name, _ := ConstantOf(call.Args[0]); {
		case written.Kind() == value.String && isOperatorName(written.Text()):
			return fault.New(codeFieldIsPath, `"field" cannot be a path; write {$literal: %s} for the name`, written)
		case written.Kind() == value.Array, len(written.Document()) > 0 && !isQuoted:
			return fault.New(codeFieldNotConstant, `"field" must be a constant, found %s`, written)
		case name.Kind() != value.String:
			return fault.New(codeFieldNotString, `"field" must be a string, found %s`, name.Describe())
		case strings.Contains(name.Text(), "\x00"):
			return fault.New(codeFieldHasNUL, "the field name %s cannot contain NUL", name)
		}
		return nil
	}
}
