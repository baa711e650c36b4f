package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func arrayOperators() []Operator {
	twoOrThree := counted(2, 3, codeArgumentCountRange, "2 or 3 arguments")
	return []Operator{
		{Name: "$arrayElemAt", syntax: exactly(2)},
		{Name: "$arrayToObject", syntax: exactly(1)},
		{Name: "$concatArrays", syntax: anyNumber},
		{Name: "$filter", syntax: filterSyntax},
		{Name: "$first", syntax: exactly(1)},
		{Name: "$in", syntax: exactly(2)},
		{Name: "$indexOfArray", syntax: indexOfArraySyntax},
		{Name: "$isArray", syntax: exactly(1)},
		{Name: "$last", syntax: exactly(1)},
		{Name: "$map", syntax: mapSyntax},
		{Name: "$range", syntax: twoOrThree},
		{Name: "$reduce", syntax: reduceSyntax},
		{Name: "$reverseArray", syntax: exactly(1)},
		{Name: "$size", syntax: exactly(1)},
		{Name: "$slice", syntax: twoOrThree},
		{Name: "$sortArray", syntax: sortArraySyntax},
		{Name: "$zip", syntax: zipSyntax},
	}
}

// ArrayLengthLimit is the length that no new array may reach: MongoDB's 100 MiB, of which an item takes 16 bytes.
const ArrayLengthLimit = 100 << 20 / 16

// mapSyntax gives input and in, and binds the item.
func mapSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := named{notObject: 16878, unknown: 16879, params: []param{
		{name: "input", missing: 16880},
		{name: "as"},
		{name: "in", missing: 16882},
	}}.read(spec)
	if err != nil {
		return err
	}
	return p.overItems(call, args[0], args[1], args[2])
}

// filterSyntax gives input, cond and limit, and binds the item.
func filterSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := named{notObject: 28646, unknown: 28647, params: []param{
		{name: "input", missing: 28648},
		{name: "as"},
		{name: "cond", missing: 28650},
		{name: "limit"},
	}}.read(spec)
	if err != nil {
		return err
	}
	if err := p.overItems(call, args[0], args[1], args[2]); err != nil {
		return err
	}
	limit, err := p.optional(args[3])
	call.Args = append(call.Args, limit)
	return err
}

func (p *parser) overItems(call *Call, input, as, body value.Value) error {
	if err := single(p, call, input); err != nil {
		return err
	}
	if as.IsMissing() {
		as = value.OfString("this")
	}
	if as.Kind() != value.String {
		return fault.New(fault.FailedToParse, `"as" must be a variable's name, found %s`, as.Describe())
	}
	if err := checkVariableName(as.Text()); err != nil {
		return err
	}
	call.Binds = []*Variable{{Name: as.Text()}}
	return p.appendBody(call, body)
}

// reduceSyntax gives input, initialValue and in, and binds $$this and $$value.
func reduceSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := named{notObject: 40075, unknown: 40076, params: []param{
		{name: "input", missing: 40077},
		{name: "initialValue", missing: 40078},
		{name: "in", missing: 40079},
	}}.read(spec)
	if err != nil {
		return err
	}
	if call.Args, err = p.expressions(args[:2]); err != nil {
		return err
	}
	call.Binds = []*Variable{{Name: "this"}, {Name: "value"}}
	return p.appendBody(call, args[2])
}

const codeIndexOfConstantNonArray = 50809

func indexOfArraySyntax(p *parser, call *Call, spec value.Value) error {
	if err := counted(2, 4, codeArgumentCountRange, "2 to 4 arguments")(p, call, spec); err != nil {
		return err
	}
	list, known := ConstantOf(call.Args[0])
	if known && !list.Is(value.Nullish|anArray) && !isFixed(call, nil) && !p.unreachable {
		return fault.New(codeIndexOfConstantNonArray, "expected an array, found %s", list.Describe())
	}
	return nil
}

const (
	codeSortPatternInvalid = 2942505
	codeSortDirection      = 2942506
	codeSortPatternType    = 2942507
)

// sortArraySyntax gives input, and sortBy as a constant.
func sortArraySyntax(p *parser, call *Call, spec value.Value) error {
	args, err := named{notObject: 2942500, unknown: 2942501, params: []param{
		{name: "input", missing: 2942502},
		{name: "sortBy", missing: 2942503},
	}}.read(spec)
	if err != nil {
		return err
	}
	if err := single(p, call, args[0]); err != nil {
		return err
	}
	call.Args = append(call.Args, &Constant{Value: args[1]})
	return checkSortPattern(args[1])
}

func checkSortPattern(pattern value.Value) error {
	const expected = `"sortBy" must be 1, -1 or an object such as {price: -1}, found %s`
	isDirection := func(v value.Value) bool { return v.Float64() == 1 || v.Float64() == -1 }
	isInvalid := func(key value.Field) bool {
		return !isDirection(key.Value) || slices.Contains(strings.Split(key.Name, "."), "")
	}
	switch {
	case isDirection(pattern):
		return nil
	case pattern.IsNumber():
		return fault.New(codeSortDirection, expected, pattern)
	case pattern.Kind() != value.Object:
		return fault.New(codeSortPatternType, expected, pattern.Describe())
	case len(pattern.Document()) == 0 || slices.ContainsFunc(pattern.Document(), isInvalid):
		return fault.New(codeSortPatternInvalid, expected, pattern)
	}
	return nil
}

const (
	codeZipInputsNotArray   = 34461
	codeZipDefaultsNotArray = 34462
	codeZipLongestNotBool   = 34463
	codeZipNoInputs         = 34465
	codeZipDefaultsUnused   = 34466
	codeZipDefaultsCount    = 34467
)

// zipSyntax gives the inputs, as many defaults, and useLongestLength as a constant.
func zipSyntax(p *parser, call *Call, spec value.Value) error {
	args, err := named{notObject: 34460, unknown: 34464, params: []param{
		{name: "inputs"}, {name: "useLongestLength"}, {name: "defaults"},
	}}.read(spec)
	if err != nil {
		return err
	}
	isNot := func(v value.Value, kind value.Kind) bool { return !v.IsMissing() && v.Kind() != kind }
	inputs, longest, defaults := args[0].Array(), args[1].Bool(), args[2].Array()
	switch {
	case isNot(args[0], value.Array):
		return fault.New(codeZipInputsNotArray, `"inputs" must be an array of expressions, found %s`, args[0].Describe())
	case isNot(args[1], value.Bool):
		return fault.New(codeZipLongestNotBool, `"useLongestLength" must be true or false, found %s`, args[1].Describe())
	case isNot(args[2], value.Array):
		return fault.New(codeZipDefaultsNotArray, `"defaults" must be an array of expressions, found %s`, args[2].Describe())
	case len(inputs) == 0:
		return fault.New(codeZipNoInputs, `"inputs" must have at least one array`)
	case len(defaults) == 0:
		defaults = slices.Repeat([]value.Value{value.OfNull()}, len(inputs))
	case !longest:
		return fault.New(codeZipDefaultsUnused, `"defaults" needs useLongestLength: true`)
	case len(defaults) != len(inputs):
		return fault.New(codeZipDefaultsCount, "expected a default for each of the %d inputs, found %d", len(inputs), len(defaults))
	}
	call.Args, err = p.expressions(slices.Concat(inputs, defaults, []value.Value{value.OfBool(longest)}))
	return err
}
