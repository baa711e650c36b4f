package pipeline

import (
	"fmt"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeWrongArgumentCount = 16020
	codeArgumentCountRange = 28667
)

// anyNumber takes an array of arguments, or one argument without the brackets.
func anyNumber(p *parser, call *Call, spec value.Value) (err error) {
	specs := spec.Array()
	if spec.Kind() != value.Array {
		specs = []value.Value{spec}
	}
	call.Args, err = p.expressions(specs)
	return err
}

// counted takes from least to most arguments.
func counted(least, most, code int, wanted string) callSyntax {
	return func(p *parser, call *Call, spec value.Value) error {
		if err := anyNumber(p, call, spec); err != nil {
			return err
		}
		if n := len(call.Args); n < least || n > most {
			return fault.New(code, "expected %s, found %d", wanted, n)
		}
		return nil
	}
}

func exactly(n int) callSyntax {
	if n == 1 {
		return counted(1, 1, codeWrongArgumentCount, "1 argument")
	}
	return counted(n, n, codeWrongArgumentCount, fmt.Sprintf("%d arguments", n))
}

// single takes one expression, which may itself be an array.
func single(p *parser, call *Call, spec value.Value) error {
	arg, err := p.expression(spec)
	call.Args = []Expr{arg}
	return err
}

// named describes an object of named arguments, with MongoDB's code for each mistake.
type named struct {
	notObject int
	unknown   int
	repeated  int // 0 if the last one counts
	params    []param
}

type param struct {
	name    string
	missing int         // 0 if optional
	kinds   value.Kinds // what a setting, which is no expression, must be; 0 for anything
}

// settings is the syntax of most newer stages, whose codes do not vary.
func settings(params ...param) named {
	return named{fault.FailedToParse, fault.UnexpectedArgument, fault.DuplicateArgument, params}
}

// read returns the arguments in the order of n.params, Missing where not given.
func (n named) read(spec value.Value) ([]value.Value, error) {
	names := make([]string, len(n.params))
	for i, param := range n.params {
		names[i] = param.name
	}
	if spec.Kind() != value.Object {
		return nil, fault.New(n.notObject, "expected an object with the arguments %v, found %s", names, spec.Describe())
	}
	args := make([]value.Value, len(n.params))
	for _, field := range spec.Document() {
		i := slices.Index(names, field.Name)
		switch {
		case i < 0:
			return nil, fault.New(n.unknown, "there is no argument %q%s", field.Name, fault.Suggest(field.Name, slices.Values(names)))
		case n.repeated != 0 && !args[i].IsMissing():
			return nil, fault.New(n.repeated, "the argument %q is given twice", field.Name)
		case n.params[i].kinds != 0 && field.Value.Kind() == value.Null:
			continue // a setting that is null counts as not given
		case n.params[i].kinds != 0 && !field.Value.Is(n.params[i].kinds):
			return nil, fault.New(fault.TypeMismatch, "%q must be of type %s, found %s", field.Name, n.params[i].kinds, field.Value.Describe())
		}
		args[i] = field.Value
	}
	for i, param := range n.params {
		if param.missing != 0 && args[i].IsMissing() {
			return nil, fault.New(param.missing, "the argument %q is required", param.name)
		}
	}
	return args, nil
}

// syntax parses every argument as an expression.
func (n named) syntax(p *parser, call *Call, spec value.Value) error {
	args, err := n.read(spec)
	call.Args = make([]Expr, len(args))
	for i := 0; i < len(args) && err == nil; i++ {
		call.Args[i], err = p.optional(args[i])
	}
	return err
}

// optional parses an argument that may not have been given.
func (p *parser) optional(spec value.Value) (Expr, error) {
	if spec.IsMissing() {
		return nil, nil
	}
	return p.expression(spec)
}

// Sets of kinds for settings.
var (
	anObject = value.SetOf(value.Object)
	anArray  = value.SetOf(value.Array)
	aString  = value.SetOf(value.String)
)
