package syntax

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/tdewolff/parse/v2/js"
)

// plainNumbers are the kinds that JavaScript's operators work on.
const plainNumbers = value.Integers | 1<<value.Double

// expression reads a value, or arithmetic on values such as 1000 * 60 * 60.
func (p *parser) expression() value.Value {
	v := p.product()
	if v.Kind() == value.String && p.at(js.AddToken) {
		return p.concatenation(v.Text())
	}
	for p.at(js.AddToken) || p.at(js.SubToken) {
		v = p.operation(v, p.product)
	}
	return v
}

func (p *parser) product() value.Value {
	v := p.signed()
	for p.at(js.MulToken) || p.at(js.DivToken) || p.at(js.ModToken) {
		v = p.operation(v, p.signed)
	}
	return v
}

// concatenation is allowed in data too, since mongosh prints a string of many lines as a sum.
func (p *parser) concatenation(first string) value.Value {
	parts := []string{first}
	for p.accept(js.AddToken) {
		start := p.token.offset
		part := p.product()
		if part.Kind() != value.String {
			p.failAt(start, "expected a string to add to a string, found %s", part.Describe())
		}
		parts = append(parts, part.Text())
	}
	return value.OfString(strings.Join(parts, ""))
}

func (p *parser) operation(left value.Value, readRight func() value.Value) value.Value {
	if p.data {
		p.failAt(p.token.offset, "expected the value to end before %q; text needs quotes", p.token.text)
	}
	operator := p.advance()
	v, err := calculate(left, operator.kind, readRight())
	return p.checked(operator.offset, v, err)
}

// signed reads an operand. Every recursion of the parser passes through here.
func (p *parser) signed() value.Value {
	p.nesting++
	defer func() { p.nesting-- }()
	if p.nesting > maxNesting {
		p.failTooDeep(p.token.offset)
	}
	if !p.at(js.AddToken) && !p.at(js.SubToken) {
		return p.withMethod(p.primary())
	}
	sign := p.advance()
	if js.IsNumeric(p.token.kind) {
		return p.number(sign.text)
	}
	v := p.signed()
	switch {
	case !v.Is(plainNumbers):
		p.failAt(sign.offset, "expected a number after %q, found %s", sign.text, v.Describe())
	case sign.kind == js.AddToken || v.IsNaN():
	case v.Kind() == value.Long && v.Int64() != math.MinInt64:
		return value.OfLong(-v.Int64())
	default:
		negated, err := calculate(v, js.MulToken, value.OfInt(-1))
		return p.checked(sign.offset, negated, err)
	}
	return v
}

// withMethod reads the .getTime() that may follow a date.
func (p *parser) withMethod(v value.Value) value.Value {
	if v.Kind() != value.Date || !p.accept(js.DotToken) {
		return v
	}
	if p.token.text != "getTime" {
		p.expected("getTime, the one supported method of a date")
	}
	p.advance()
	p.expect(js.OpenParenToken)
	p.expect(js.CloseParenToken)
	return value.OfInteger(v.Int64())
}

// calculate gives an integer where the operands are integers and the result is exactly one.
func calculate(a value.Value, operator js.TokenType, b value.Value) (value.Value, error) {
	if operator == js.SubToken {
		a, b = millisIfDate(a), millisIfDate(b)
	}
	if !a.Is(plainNumbers) || !b.Is(plainNumbers) {
		return value.Value{}, fmt.Errorf("expected numbers on both sides of %q, found %s and %s", operator, a.Kind(), b.Kind())
	}
	if a.Is(value.Integers) && b.Is(value.Integers) {
		if n := calculateExactly(big.NewInt(a.Int64()), operator, big.NewInt(b.Int64())); n != nil && n.IsInt64() {
			return value.OfInteger(n.Int64()), nil
		}
	}
	x, y := a.Float64(), b.Float64()
	switch operator {
	case js.AddToken:
		return value.OfDouble(x + y), nil
	case js.SubToken:
		return value.OfDouble(x - y), nil
	case js.MulToken:
		return value.OfDouble(x * y), nil
	case js.DivToken:
		return value.OfDouble(x / y), nil
	default:
		return value.OfDouble(math.Mod(x, y)), nil
	}
}

// calculateExactly returns nil when the result is no integer.
func calculateExactly(x *big.Int, operator js.TokenType, y *big.Int) *big.Int {
	switch {
	case operator == js.AddToken:
		return x.Add(x, y)
	case operator == js.SubToken:
		return x.Sub(x, y)
	case operator == js.MulToken:
		return x.Mul(x, y)
	case y.Sign() == 0:
		return nil
	case operator == js.ModToken:
		return x.Rem(x, y)
	}
	if quotient, remainder := x.QuoRem(x, y, new(big.Int)); remainder.Sign() == 0 {
		return quotient
	}
	return nil
}

func millisIfDate(v value.Value) value.Value {
	if v.Kind() == value.Date {
		return value.OfLong(v.Int64())
	}
	return v
}
