package pipeline

import (
	"maps"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const parametersVariable = "parameters"

// meansParameters reports whether a $$name is the parameters. A variable of that name hides them.
func (p *parser) meansParameters(name string) bool {
	return name == parametersVariable && !slices.ContainsFunc(p.scope, func(v *Variable) bool { return v.Name == name })
}

func (p *parser) isParameter(v value.Value) bool {
	return v.Kind() == value.String && strings.HasPrefix(v.Text(), "$$"+parametersVariable+".") && p.meansParameters(parametersVariable)
}

// takesParameters is false for a plain MongoDB pipeline, in whose queries every string is itself.
func (p *parser) takesParameters() bool {
	return p.notation || p.CheckOnly || len(p.Parameters)+len(p.defaults) > 0
}

// parameter parses "parameters.name.path".
func (p *parser) parameter(dotted string) (Expr, error) {
	path, err := parsePath(dotted)
	if err != nil {
		return nil, err
	}
	if len(path) == 1 {
		return nil, fault.New(codeUndefinedVariable, "name one of the parameters, as in $$parameters.name")
	}
	name := path[1]
	p.parameterNames[name] = true
	v := p.Parameters.Get(name)
	if v.IsMissing() {
		v = p.defaults[name]
	}
	switch {
	case !v.IsMissing():
		variable := fixedVariable(parametersVariable, v)
		variable.input = p.parameterInput(name)
		return p.read(&Path{Variable: variable, Fields: path[2:]})
	case p.CheckOnly:
		return &Path{Variable: &Variable{Name: parametersVariable}, Fields: path[1:]}, nil
	}
	known := slices.AppendSeq(namesOf(p.Parameters), maps.Keys(p.defaults))
	return nil, fault.New(codeUndefinedVariable, "the parameter %q has no value%s", name, fault.Suggest(name, slices.Values(known)))
}

func namesOf(doc value.Document) (names []string) {
	for _, field := range doc {
		names = append(names, field.Name)
	}
	return names
}

// awaitsParameter reports whether e may become a constant once parameters have values.
func (p *parser) awaitsParameter(e Expr) bool {
	_, isConstant := ConstantOf(e)
	return p.CheckOnly && e != nil && !isConstant && !ReadsDocument(e)
}

// substituted puts the values of parameters in a spec that is not an expression. It is
// not known after an error, or when a check meets a parameter that has no value yet.
func (p *parser) substituted(spec value.Value) (_ value.Value, known bool, err error) {
	if p.isParameter(spec) {
		e, err := p.reference(spec.Text())
		v, known := ConstantOf(e)
		return v.OrNull(), known && err == nil, err
	}
	known = true
	switch spec.Kind() {
	case value.Array:
		items := slices.Clone(spec.Array())
		for i := 0; i < len(items) && known; i++ {
			items[i], known, err = p.substituted(items[i])
		}
		spec = value.OfArray(items)
	case value.Object:
		fields := spec.Document().Clone()
		for i := 0; i < len(fields) && known; i++ {
			fields[i].Value, known, err = p.substituted(fields[i].Value)
		}
		spec = value.OfDocument(fields)
	}
	return spec, known, err
}

// withCount gives the stages that take a number of documents its value from a parameter.
func (p *parser) withCount(stage value.Field) (value.Value, error) {
	count := func(spec value.Value) (value.Value, error) {
		v, known, err := p.substituted(spec)
		if !known {
			return value.OfInt(1), err // any valid count lets the check go on
		}
		return v, nil
	}
	switch name := strings.TrimPrefix(stage.Name, "$"); {
	case name == "limit", name == "skip":
		return count(stage.Value)
	case name == "sample" && p.isParameter(stage.Value.Get("size")):
		size, err := count(stage.Value.Get("size"))
		return value.OfDocument(stage.Value.Document().Clone().Set("size", size)), err
	}
	return stage.Value, nil
}

// checkParametersKnown refuses a value that nothing declares or uses, which is probably a slip.
func (p *parser) checkParametersKnown() error {
	if p.CheckOnly || len(p.Parameters) == 0 {
		return nil
	}
	known := slices.Concat(p.AlsoVariables, slices.Collect(maps.Keys(p.defaults)), slices.Collect(maps.Keys(p.parameterNames)))
	for _, given := range p.Parameters {
		if !slices.Contains(known, given.Name) {
			return fault.New(fault.BadValue, "there is no parameter %q%s", given.Name, fault.Suggest(given.Name, slices.Values(known)))
		}
	}
	return nil
}
