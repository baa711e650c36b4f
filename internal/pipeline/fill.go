package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeFillOutputNotObject = 6050200
	codeFillValueAndMethod  = 6050201
	codeFillUnknownMethod   = 6050202
	codeFillNoOutput        = 6050203
	codeFillTwoPartitions   = 6050204
)

var fillMethods = map[string]string{"locf": "$locf", "linear": "$linearFill"}

// fill becomes what it is in MongoDB: one window for all the methods, then one
// $addFields for all the values, which therefore see what the methods filled.
func (p *parser) fill(spec value.Value) ([]Step, error) {
	args, err := settings(
		param{name: "partitionBy", kinds: aString | anObject},
		param{name: "partitionByFields", kinds: anArray},
		param{name: "sortBy", kinds: anObject},
		param{name: "output", kinds: anObject, missing: fault.MissingArgument},
	).read(spec)
	if err != nil {
		return nil, err
	}
	partitionBy, partitionByFields, sortBy, outputs := args[0], args[1], args[2], args[3].Document()
	if len(outputs) == 0 {
		return nil, fault.New(codeFillNoOutput, "output must name at least one field to fill")
	}
	if err := checkWidth(len(outputs), "fields"); err != nil {
		return nil, err
	}
	if !partitionByFields.IsMissing() {
		if !partitionBy.IsMissing() {
			return nil, fault.New(codeFillTwoPartitions, "give partitionBy or partitionByFields, not both")
		}
		if partitionBy, err = partitionObject(partitionByFields.Array()); err != nil {
			return nil, err
		}
	}
	window, err := p.window(partitionBy, sortBy)
	if err != nil {
		return nil, err
	}
	values := &Project{Mode: Add, Root: &Projection{}}
	for _, output := range outputs {
		if err := p.fillOutput(output, window, values); err != nil {
			return nil, fault.InField(err, output.Name)
		}
	}
	var steps []Step
	if len(window.Outputs) > 0 {
		steps = append(steps, window)
	}
	if !values.Root.IsLeaf() {
		steps = append(steps, values)
	}
	return steps, nil
}

// partitionObject turns ["a", "m.id"] into {a: "$a", m: {id: "$m.id"}}.
func partitionObject(names []value.Value) (value.Value, error) {
	if err := checkWidth(len(names), "partition fields"); err != nil {
		return value.Value{}, err
	}
	var object value.Document
	for _, name := range names {
		if name.Kind() != value.String {
			return value.Value{}, fault.New(fault.TypeMismatch, "partitionByFields holds field names, found %s", name.Describe())
		}
		path, err := parsePath(name.Text())
		if err != nil {
			return value.Value{}, err
		}
		object = object.SetPath(path, value.OfString("$"+name.Text()))
	}
	return value.OfDocument(object), nil
}

func (p *parser) fillOutput(output value.Field, window *Window, values *Project) error {
	syntax := settings(param{name: "value"}, param{name: "method", kinds: aString})
	syntax.notObject = codeFillOutputNotObject
	args, err := syntax.read(output.Value)
	if err != nil {
		return err
	}
	path, err := parsePath(output.Name)
	if err != nil {
		return err
	}
	field := &Path{Fields: path}
	switch filler, method := args[0], args[1]; {
	case !filler.IsMissing() && !method.IsMissing():
		return fault.New(codeFillValueAndMethod, "give a value or a method, not both")
	case !filler.IsMissing():
		e, err := p.expression(filler)
		if err != nil {
			return err
		}
		return addComputed(values.Root, path, newCall("$ifNull", field, e))
	case !method.IsMissing():
		function, known := fillMethods[method.Text()]
		if !known {
			return fault.New(codeFillUnknownMethod, `the method must be "linear" or "locf", found %s`, method)
		}
		return window.add(WindowOutput{Path: path, Call: &Call{Op: OperatorNamed(WindowRole, function), Args: []Expr{field}}})
	}
	return nil
}
