package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func arithmeticOperators() map[string]operator {
	return map[string]operator{
		"$abs":      ofNumber(absolute),
		"$add":      addAll,
		"$ceil":     ofNumber(infallible(arith.Ceil)),
		"$divide":   ofNumbers(fault.TypeMismatch, fault.TypeMismatch, divide),
		"$exp":      ofNumber(infallible(arith.Exp)),
		"$floor":    ofNumber(infallible(arith.Floor)),
		"$ln":       ofNumber(ofPositive(codeLnNotPositive, arith.Ln)),
		"$log":      ofNumbers(codeLogNotNumber, codeLogBaseNotNumber, logarithm),
		"$log10":    ofNumber(ofPositive(codeLog10NotPositive, arith.Log10)),
		"$mod":      ofNumbers(codeModNotNumber, codeModNotNumber, modulo),
		"$multiply": multiplyAll,
		"$pow":      ofNumbers(codePowBaseNotNumber, codePowExponentNotNumber, power),
		"$round":    toPlaces(arith.Round),
		"$sigmoid":  unary(orNull(sigmoid)),
		"$sqrt":     ofNumber(squareRoot),
		"$subtract": binary(subtract),
		"$trunc":    toPlaces(arith.Trunc),
	}
}

const codeTwoDates = 16612

func addAll(c call) (evaluator, error) {
	return func(doc value.Document) (value.Value, error) {
		total, widest := value.OfLong(0), value.Int
		for _, arg := range c.args {
			v, err := arg(doc)
			switch {
			case err != nil || v.IsNullish():
				return value.OfNull(), err
			case v.Kind() == value.Date && total.Kind() == value.Date:
				err = fault.New(codeTwoDates, "expected at most one date, found a second: %s", v)
			case v.Kind() == value.Date:
				total, err = shiftDate(v, total, arith.AddInt64)
			case !v.IsNumber():
				err = fault.New(fault.TypeMismatch, "expected a number or a date, found %s", v.Describe())
			case total.Kind() == value.Date:
				total, err = shiftDate(total, v, arith.AddInt64)
			default:
				total, widest = arith.Add(total, v), max(widest, v.Kind())
			}
			if err != nil {
				return c.fail(err)
			}
		}
		if total.Kind() == value.Long {
			return arith.Integer(widest, total.Int64()), nil
		}
		return total, nil
	}, nil
}

func shiftDate(date, millis value.Value, combine func(a, b int64) (int64, bool)) (value.Value, error) {
	if n, ok := arith.Nearest(millis); ok {
		if shifted, ok := combine(date.Int64(), n); ok {
			return value.OfDate(shifted), nil
		}
	}
	return date, fault.New(fault.Overflow, "moving %s by %s milliseconds leaves the range of dates", date, millis)
}

func subtract(a, b value.Value) (value.Value, error) {
	switch {
	case a.IsNumber() && b.IsNumber():
		return arith.Subtract(a, b), nil
	case a.IsNullish() || b.IsNullish():
		return value.OfNull(), nil
	case a.Kind() == value.Date && b.IsNumber():
		return shiftDate(a, b, arith.SubtractInt64)
	case a.Kind() == value.Date && b.Kind() == value.Date:
		if millis, ok := arith.SubtractInt64(a.Int64(), b.Int64()); ok {
			return value.OfLong(millis), nil
		}
		return a, fault.New(fault.Overflow, "the milliseconds between %s and %s do not fit a long", a, b)
	}
	return a, fault.New(fault.TypeMismatch, "expected two numbers, two dates, or a date and then a number, found %s and %s", a.Describe(), b.Describe())
}

func multiplyAll(c call) (evaluator, error) {
	return func(doc value.Document) (value.Value, error) {
		// MongoDB keeps a product in doubles from the start, and turns to it on overflow.
		product, inDoubles, widest := value.OfLong(1), 1.0, value.Int
		for _, arg := range c.args {
			v, err := arg(doc)
			if err != nil || v.IsNullish() {
				return value.OfNull(), err
			}
			if !v.IsNumber() {
				return c.fail(notNumber(fault.TypeMismatch, v))
			}
			product, widest = arith.Multiply(product, v), max(widest, v.Kind())
			if widest != value.Decimal {
				inDoubles *= v.Float64()
			}
			if product.Kind() == value.Double {
				product = value.OfDouble(inDoubles)
			}
		}
		if product.Kind() == value.Long {
			return arith.Integer(widest, product.Int64()), nil
		}
		return product, nil
	}, nil
}

func divide(a, b value.Value) (value.Value, error) {
	if arith.Sign(b) == 0 {
		return a, fault.New(fault.BadValue, "cannot divide %s by zero", a)
	}
	return arith.Divide(a, b), nil
}

const (
	codeModByZero        = pipeline.CodeModByZero
	codeModNotNumber     = 16611
	codeDecimalModByZero = 5733415
)

func modulo(a, b value.Value) (value.Value, error) {
	if arith.Sign(b) != 0 {
		return arith.Mod(a, b), nil
	}
	code := codeModByZero
	if arith.Widest(a, b) == value.Decimal {
		code = codeDecimalModByZero
	}
	return a, fault.New(code, "cannot divide %s by zero", a)
}
