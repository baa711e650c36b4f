package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeSortByCountObject = 40147
	codeSortByCountString = 40148
	codeSortByCountType   = 40149

	expectedGroupBy = `expected a field path such as "$price" or an operator to group by, found %s`
)

func specOf(name string, v value.Value) value.Value {
	return value.OfDocument(value.Document{{Name: name, Value: v}})
}

func callSpec(name string, args ...value.Value) value.Value { return specOf(name, value.OfArray(args)) }

// countOutput is what a stage that groups computes, unless it is told otherwise.
func countOutput() value.Value { return specOf("count", specOf("$sum", value.OfInt(1))) }

func isPathOrOperator(spec value.Value) bool {
	return isOperatorObject(spec) || spec.Kind() == value.String && isOperatorName(spec.Text())
}

func (p *parser) groupOf(key, output value.Value) (*Group, error) {
	return p.group(value.OfDocument(append(value.Document{{Name: storedID, Value: key}}, output.Document()...)), storedID)
}

func (p *parser) sortByCount(spec value.Value) ([]Step, error) {
	switch {
	case isPathOrOperator(spec):
		group, err := p.groupOf(spec, countOutput())
		return []Step{group, &Sort{Keys: []SortKey{{Path: FieldPath{"count"}, Descending: true}}}}, err
	case spec.Kind() == value.Object:
		return nil, fault.New(codeSortByCountObject, expectedGroupBy, spec.Describe())
	case spec.Kind() == value.String:
		return nil, fault.New(codeSortByCountString, expectedGroupBy, spec.Describe())
	}
	return nil, fault.New(codeSortByCountType, expectedGroupBy, spec.Describe())
}

const (
	codeBoundaryNotConstant = 40191
	codeTooFewBoundaries    = 40192
	codeBoundaryTypes       = 40193
	codeBoundaryOrder       = 40194
	codeDefaultNotConstant  = 40195
	codeBucketOutput        = 40196
	codeBucketUnknown       = 40197
	codeBucketIncomplete    = 40198
	codeDefaultInRange      = 40199
	codeBoundariesNotArray  = 40200
	codeBucketNotObject     = 40201
	codeBucketGroupBy       = 40202
)

var bucketArguments = named{notObject: codeBucketNotObject, unknown: codeBucketUnknown, params: []param{
	{name: "groupBy", missing: codeBucketIncomplete},
	{name: "boundaries", missing: codeBucketIncomplete},
	{name: "default"},
	{name: "output"},
}}

// readInOrder gives visit each argument as written, because MongoDB reports the first
// mistake that it comes to. Then it checks what read does.
func (n named) readInOrder(spec value.Value, visit func(name string, v value.Value) error) error {
	for _, field := range spec.Document() {
		if !slices.ContainsFunc(n.params, func(known param) bool { return known.name == field.Name }) {
			break
		}
		if err := visit(field.Name, field.Value); err != nil {
			return fault.InField(err, field.Name)
		}
	}
	_, err := n.read(spec)
	return err
}

// bucket gives a group whose key is a $switch over the ranges.
func (p *parser) bucket(spec value.Value) (*Group, error) {
	var groupBy, other value.Value
	var boundaries []value.Value
	output := countOutput()
	err := bucketArguments.readInOrder(spec, func(name string, v value.Value) (err error) {
		switch name {
		case "groupBy":
			if groupBy = v; !isPathOrOperator(v) {
				err = fault.New(codeBucketGroupBy, expectedGroupBy, v.Describe())
			}
		case "boundaries":
			boundaries, err = p.boundaries(v)
		case "default":
			other, err = p.bucketConstant(v, codeDefaultNotConstant)
		case "output":
			output, err = v, checkOutput(v, codeBucketOutput)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	lowest, highest := boundaries[0], boundaries[len(boundaries)-1]
	if !other.IsMissing() && !lowest.IsMissing() && value.Compare(other, lowest) >= 0 && value.Compare(other, highest) < 0 {
		return nil, fault.New(codeDefaultInRange, "the default must be below %s or at least %s, found %s", lowest, highest, other)
	}
	if err := p.totals.addCopies(groupBy, 2*(len(boundaries)-1)); err != nil { // as bucketKey repeats it
		return nil, err
	}
	return p.groupOf(bucketKey(groupBy, boundaries, other), output)
}

func checkOutput(spec value.Value, code int) error {
	if spec.Kind() != value.Object {
		return fault.New(code, "expected an object with the fields to compute, found %s", spec.Describe())
	}
	return nil
}

func bucketKey(groupBy value.Value, boundaries []value.Value, other value.Value) value.Value {
	branches := make([]value.Value, len(boundaries)-1)
	for i := range branches {
		from, to := specOf("$literal", boundaries[i]), specOf("$literal", boundaries[i+1])
		within := callSpec("$and", callSpec("$gte", groupBy, from), callSpec("$lt", groupBy, to))
		branches[i] = value.OfDocument(value.Document{{Name: "case", Value: within}, {Name: "then", Value: from}})
	}
	arguments := value.Document{{Name: "branches", Value: value.OfArray(branches)}}
	if !other.IsMissing() {
		arguments = arguments.Set("default", specOf("$literal", other))
	}
	return specOf("$switch", value.OfDocument(arguments))
}

// bucketConstant gives Missing for a parameter that has no value yet.
func (p *parser) bucketConstant(spec value.Value, code int) (value.Value, error) {
	e, err := p.expression(spec)
	v, isConstant := ConstantOf(e)
	if err == nil && (spec.Text() == "$$NOW" || !isConstant && !p.awaitsParameter(e)) {
		err = fault.New(code, "expected a constant, found %s", spec)
	}
	return v, err
}

func (p *parser) boundaries(spec value.Value) ([]value.Value, error) {
	if spec.Kind() != value.Array {
		return nil, fault.New(codeBoundariesNotArray, "expected an array, found %s", spec.Describe())
	}
	boundaries := make([]value.Value, len(spec.Array()))
	for i, item := range spec.Array() {
		var err error
		if boundaries[i], err = p.bucketConstant(item, codeBoundaryNotConstant); err != nil {
			return nil, err
		}
	}
	if len(boundaries) < 2 {
		return nil, fault.New(codeTooFewBoundaries, "expected at least 2 boundaries, found %d", len(boundaries))
	}
	for i, upper := range boundaries[1:] {
		switch lower := boundaries[i]; {
		case p.CheckOnly && (lower.IsMissing() || upper.IsMissing()):
		case lower.Kind().Rank() != upper.Kind().Rank():
			return nil, fault.New(codeBoundaryTypes, "expected values of one type, found %s and %s", lower.Describe(), upper.Describe())
		case value.Compare(lower, upper) >= 0:
			return nil, fault.New(codeBoundaryOrder, "expected rising values, found %s after %s", upper, lower)
		}
	}
	return boundaries, nil
}
