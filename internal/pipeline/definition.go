package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Definition is an aggregate: a named pipeline whose results are a read-only collection.
type Definition struct {
	Name       string // the output type
	Input      string
	Parameters value.Document // the defaults
	Pipeline   value.Value
	Attributes value.Document // all of the above, as written
}

const definitionType = "core.aggregate"

// ReadDefinition reads a definition, bare or as a JSON:API document. [CheckDefinition]
// validates its pipeline.
func ReadDefinition(spec value.Value) (*Definition, error) {
	if data := spec.Get("data"); !data.IsMissing() {
		if kind := data.Get("type"); kind.Kind() != value.String || kind.Text() != definitionType {
			return nil, fault.New(fault.BadValue, "data.type of a definition must be %q, found %s", definitionType, kind.Describe())
		}
		spec = data.Get("attributes")
	}
	args, err := settings(
		param{name: "input-type", missing: fault.MissingArgument, kinds: aString},
		param{name: "output-type", missing: fault.MissingArgument, kinds: aString},
		param{name: "parameters", kinds: anObject},
		param{name: "pipeline", missing: fault.MissingArgument, kinds: anArray},
	).read(spec)
	if err != nil {
		return nil, err
	}
	d := &Definition{
		Input: args[0].Text(), Name: args[1].Text(), Parameters: args[2].Document(), Pipeline: args[3],
		Attributes: spec.Document(),
	}
	if d.Input == "" || d.Name == "" {
		return nil, fault.New(fault.InvalidNamespace, "neither input-type nor output-type can be empty")
	}
	if err := checkWidth(len(d.Parameters), "parameters"); err != nil {
		return nil, err
	}
	for i, parameter := range d.Parameters {
		if err := checkFieldName(parameter.Name); err != nil {
			return nil, fault.InField(err, parametersVariable)
		}
		if d.Parameters.Index(parameter.Name) < i {
			return nil, fault.New(fault.DuplicateArgument, "the parameter %q is given twice", parameter.Name)
		}
	}
	return d, nil
}

// CheckDefinition validates d together with the aggregates beneath it, as if it were stored.
func CheckDefinition(d *Definition, options Options) error {
	stored := options.Resolve
	options.CheckOnly = true
	options.Resolve = func(name string) (*Definition, error) {
		switch {
		case name == d.Name:
			return d, nil
		case stored == nil:
			return nil, nil
		}
		return stored(name)
	}
	_, err := newParser(options).source(d.Name)
	return err
}

// Inputs returns the names of the collections and aggregates that d itself reads.
// Of a definition that is not valid, it returns those that come before the mistake.
func Inputs(d *Definition, options Options) (names []string) {
	options.Resolve = func(name string) (*Definition, error) {
		names = append(names, name)
		return nil, nil
	}
	_ = CheckDefinition(d, options) // a mistake must not stop other aggregates from being dropped
	return names
}
