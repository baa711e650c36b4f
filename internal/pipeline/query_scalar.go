package pipeline

import (
	"math"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/regex"
	"github.com/agg2sql/agg2sql/internal/value"
)

func typeTestSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	types := []value.Value{clause.operand}
	if clause.operand.Kind() == value.Array {
		types = clause.operand.Array()
	}
	var all value.Kinds
	for _, item := range types {
		kinds, err := kindsOfType(item)
		if err != nil {
			return nil, err
		}
		all |= kinds
	}
	if all == 0 {
		return nil, fault.New(fault.FailedToParse, "expected at least one type, found an empty array")
	}
	return clause.test("$type", value.OfLong(int64(all))), nil
}

func kindsOfType(spec value.Value) (value.Kinds, error) {
	if spec.Kind() == value.String {
		return kindsOfAlias(spec.Text())
	}
	if !spec.IsNumber() {
		return 0, fault.New(fault.TypeMismatch, "expected the name or number of a type, found %s", spec.Describe())
	}
	// Type numbers are signed bytes: that of minKey is -1.
	if n, ok := spec.Integral(); ok && n >= math.MinInt8 && n <= math.MaxInt8 {
		if kind, known := value.KindOfWire(bson.Type(n)); known {
			return value.SetOf(kind), nil
		}
	}
	return 0, fault.New(fault.BadValue, "there is no type with the number %s", spec)
}

func kindsOfAlias(name string) (value.Kinds, error) {
	switch kind, known := value.KindNamed(name); {
	case name == "number":
		return value.Numbers, nil
	case !known:
		return 0, fault.New(fault.BadValue, "there is no type named %q", name)
	case kind == value.Missing:
		return 0, fault.New(fault.BadValue, `"missing" is not a type; test for it with {$exists: false}`)
	default:
		return value.SetOf(kind), nil
	}
}

func modTestSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	if len(clause.operand.Array()) != 2 {
		return nil, fault.New(fault.BadValue, "expected [divisor, remainder], found %s", clause.operand.Describe())
	}
	longs := make([]value.Value, 2)
	for i, item := range clause.operand.Array() {
		n, ok := item.Truncated()
		if !ok {
			return nil, fault.New(fault.BadValue, "the divisor and the remainder must be numbers that fit 64 bits, found %s", item.Describe())
		}
		longs[i] = value.OfLong(n)
	}
	if longs[0].Int64() == 0 {
		return nil, fault.New(fault.BadValue, "the divisor's whole part cannot be 0")
	}
	return clause.test("$mod", value.OfArray(longs)), nil
}

func bitTestSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	positions, err := bitPositions(clause.operand)
	return clause.test(clause.name, value.OfArray(positions)), err
}

func bitPositions(spec value.Value) (positions []value.Value, err error) {
	addMask := func(first int, mask uint64) {
		for position := first; mask != 0; position, mask = position+1, mask>>1 {
			if mask&1 != 0 {
				positions = append(positions, value.OfInteger(int64(position)))
			}
		}
	}
	switch {
	case spec.IsNumber():
		mask, ok := spec.Integral()
		if !ok || mask < 0 {
			return nil, fault.New(fault.FailedToParse, "a mask must be a 64-bit integer that is not negative, found %s", spec.Describe())
		}
		addMask(0, uint64(mask))
	case spec.Kind() == value.Binary:
		for i, mask := range []byte(spec.BinaryPayload()) {
			addMask(8*i, uint64(mask))
		}
	case spec.Kind() == value.Array:
		for _, item := range spec.Array() {
			position, ok := item.Integral32()
			if !ok || position < 0 {
				return nil, fault.New(fault.BadValue, "a position must be a 32-bit integer that is not negative, found %s", item.Describe())
			}
			positions = append(positions, value.OfInteger(int64(position)))
		}
	default:
		return nil, fault.New(fault.BadValue, "expected a number, binary data or an array of positions, found %s", spec.Describe())
	}
	return positions, nil
}

const (
	codeFlagsAfterOptions = 51074
	codeOptionsAfterFlags = 51075
)

func regexTestSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	const twice = "options are given both in the regular expression and in $options"
	var pattern, options string
	for _, field := range clause.siblings {
		switch v := field.Value; {
		case field.Name == "$regex" && v.Kind() == value.String:
			pattern = v.Text()
		case field.Name == "$regex" && v.Kind() == value.Regex:
			var flags string
			if pattern, flags = v.Regex(); flags != "" && options != "" {
				return nil, fault.New(codeFlagsAfterOptions, twice)
			}
			options += flags
		case field.Name == "$regex":
			return nil, fault.New(fault.BadValue, "expected a string or a regular expression, found %s", v.Describe())
		case field.Name != "$options":
		case v.Kind() != value.String:
			return nil, fault.New(fault.BadValue, "$options must be a string, found %s", v.Describe())
		case options != "":
			return nil, fault.New(codeOptionsAfterFlags, twice)
		default:
			options = v.Text()
		}
	}
	return clause.patternTest(pattern, options)
}

func (c fieldClause) patternTest(pattern, options string) (Predicate, error) {
	if _, err := compileQueryPattern(pattern, options); err != nil {
		return nil, err
	}
	return c.test("$regex", value.OfRegex(pattern, options)), nil
}

func compileQueryPattern(pattern, options string) (*regex.Regex, error) {
	if strings.ContainsRune(pattern, 0) {
		return nil, fault.New(fault.BadValue, "a regular expression cannot hold a NUL character")
	}
	return regex.Compile(pattern, options)
}
