package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeNotNumber = 28765

func notNumber(code int, v value.Value) error {
	return fault.New(code, "expected a number, found %s", v.Describe())
}

// ofNumber makes an operator of a function of one number. Nullish gives null.
func ofNumber(apply func(v value.Value) (value.Value, error)) operator {
	return unary(func(v value.Value) (value.Value, error) {
		switch {
		case v.IsNumber():
			return apply(v)
		case v.IsNullish():
			return value.OfNull(), nil
		}
		return v, notNumber(codeNotNumber, v)
	})
}

// ofNumbers is [ofNumber] for two, with the code for each being of another type.
func ofNumbers(firstCode, secondCode int, apply func(a, b value.Value) (value.Value, error)) operator {
	return binary(func(a, b value.Value) (value.Value, error) {
		switch {
		case a.IsNumber() && b.IsNumber():
			return apply(a, b)
		case a.IsNullish() || b.IsNullish():
			return value.OfNull(), nil
		case !a.IsNumber():
			return a, notNumber(firstCode, a)
		}
		return b, notNumber(secondCode, b)
	})
}

func infallible(apply func(v value.Value) value.Value) func(value.Value) (value.Value, error) {
	return func(v value.Value) (value.Value, error) { return apply(v), nil }
}

const codeAbsOverflow = 28680

func absolute(v value.Value) (value.Value, error) {
	if size, ok := arith.Abs(v); ok {
		return size, nil
	}
	return v, fault.New(codeAbsOverflow, "the absolute value of %s does not fit a long", v)
}

const codeSqrtNegative = 28714

func squareRoot(v value.Value) (value.Value, error) {
	if arith.Sign(v) < 0 {
		return v, fault.New(codeSqrtNegative, "expected a number that is not negative, found %s", v)
	}
	return arith.Sqrt(v), nil
}

const (
	codeLogNotNumber     = 28756
	codeLogBaseNotNumber = 28757
	codeLogNotPositive   = 28758
	codeLogBadBase       = 28759
	codeLog10NotPositive = 28761
	codeLnNotPositive    = 28766
)

// ofPositive guards a logarithm. That of NaN is a double, even for a decimal.
func ofPositive(code int, apply func(v value.Value) value.Value) func(value.Value) (value.Value, error) {
	return func(v value.Value) (value.Value, error) {
		switch {
		case v.IsNaN():
			return value.OfDouble(v.Float64()), nil
		case arith.Sign(v) <= 0:
			return v, fault.New(code, "expected a positive number, found %s", v)
		}
		return apply(v), nil
	}
}

func logarithm(v, base value.Value) (value.Value, error) {
	switch {
	case arith.Sign(v) <= 0:
		return v, fault.New(codeLogNotPositive, "expected a positive number, found %s", v)
	case arith.Sign(base) <= 0 || value.Compare(base, value.OfInt(1)) == 0:
		return v, fault.New(codeLogBadBase, "expected a positive base other than 1, found %s", base)
	case v.IsNaN():
		return value.OfDouble(v.Float64()), nil
	case base.IsNaN():
		return value.OfDouble(base.Float64()), nil
	}
	return arith.Log(v, base), nil
}

const (
	codePowBaseNotNumber     = 28762
	codePowExponentNotNumber = 28763
	codePowZeroToNegative    = 28764
)

func power(base, exponent value.Value) (value.Value, error) {
	if arith.Sign(base) == 0 && arith.Sign(exponent) < 0 {
		return base, fault.New(codePowZeroToNegative, "cannot raise zero to the negative power %s", exponent)
	}
	return arith.Pow(base, exponent), nil
}

// sigmoid is 1 / (1 + e^-v), with the types that those operators give.
func sigmoid(v value.Value) (value.Value, error) {
	if !v.IsNumber() {
		return v, notNumber(fault.TypeMismatch, v)
	}
	one := value.OfInt(1)
	return arith.Divide(one, arith.Add(one, arith.Exp(arith.Multiply(value.OfInt(-1), v)))), nil
}

const (
	codePlacesNotNumber  = 16004
	codePlacesNotLong    = 31109
	codeRoundOverflow    = 51080
	codeRoundNotNumber   = 51081
	codePlacesNotWhole   = 51082
	codePlacesOutOfRange = 51083

	fewestPlaces = -20
	mostPlaces   = 100
)

// toPlaces makes $round or $trunc. The places are not computed for a nullish number.
func toPlaces(round func(v value.Value, places int) (value.Value, bool)) operator {
	return func(c call) (evaluator, error) {
		number, placesArg := c.args[0], constant(value.OfInt(0))
		if len(c.args) > 1 {
			placesArg = c.args[1]
		}
		return func(doc value.Document) (value.Value, error) {
			v, err := number(doc)
			if err != nil || v.IsNullish() {
				return value.OfNull(), err
			}
			if !v.IsNumber() {
				return c.fail(notNumber(codeRoundNotNumber, v))
			}
			given, err := placesArg(doc)
			if err != nil || given.IsNullish() {
				return value.OfNull(), err
			}
			places, err := decimalPlaces(given)
			if err != nil {
				return c.fail(err)
			}
			if rounded, ok := round(v, places); ok {
				return rounded, nil
			}
			return c.fail(fault.New(codeRoundOverflow, "%s rounded to %d places does not fit a long", v, places))
		}, nil
	}
}

func decimalPlaces(v value.Value) (int, error) {
	places, whole := v.Integral32()
	if whole && places >= fewestPlaces && places <= mostPlaces {
		return places, nil
	}
	code := codePlacesNotWhole
	switch _, fits := v.Truncated(); {
	case whole:
		code = codePlacesOutOfRange
	case !v.IsNumber():
		code = codePlacesNotNumber
	case !fits && v.Kind() == value.Double:
		code = codePlacesNotLong
	}
	return 0, fault.New(code, "expected a whole number of places from %d to %d, found %s", fewestPlaces, mostPlaces, v.Describe())
}
