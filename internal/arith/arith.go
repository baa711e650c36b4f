// Package arith holds MongoDB's arithmetic. Its functions take numbers of any kind
// and return the widest: an int that overflows becomes a long, and a long a double.
package arith

import (
	"math"
	"math/bits"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Widest returns the kind in which two numbers are combined.
func Widest(a, b value.Value) value.Kind { return max(a.Kind(), b.Kind()) }

// Integer returns n as a long, or as an int if the operands were ints and n fits.
func Integer(operands value.Kind, n int64) value.Value {
	if operands == value.Int {
		return value.OfInteger(n)
	}
	return value.OfLong(n)
}

// Add returns a + b.
func Add(a, b value.Value) value.Value {
	switch kind := Widest(a, b); kind {
	case value.Decimal:
		return inDecimal(decimal128.Add, a, b)
	case value.Int, value.Long:
		if sum, ok := AddInt64(a.Int64(), b.Int64()); ok {
			return Integer(kind, sum)
		}
	}
	return value.OfDouble(a.Float64() + b.Float64())
}

// Subtract returns a - b.
func Subtract(a, b value.Value) value.Value {
	switch kind := Widest(a, b); kind {
	case value.Decimal:
		return inDecimal(decimal128.Sub, a, b)
	case value.Int, value.Long:
		if difference, ok := SubtractInt64(a.Int64(), b.Int64()); ok {
			return Integer(kind, difference)
		}
	}
	return value.OfDouble(a.Float64() - b.Float64())
}

// Multiply returns a × b.
func Multiply(a, b value.Value) value.Value {
	switch kind := Widest(a, b); kind {
	case value.Decimal:
		return inDecimal(decimal128.Mul, a, b)
	case value.Int, value.Long:
		if product, ok := multiplyInt64(a.Int64(), b.Int64()); ok {
			return Integer(kind, product)
		}
	}
	// The conversion keeps the compiler from fusing this with a later addition.
	return value.OfDouble(float64(a.Float64() * b.Float64()))
}

// Divide returns a ÷ b as a double or a decimal. The caller refuses a zero divisor.
func Divide(a, b value.Value) value.Value {
	if Widest(a, b) == value.Decimal {
		return inDecimal(quotient, a, b)
	}
	return value.OfDouble(a.Float64() / b.Float64())
}

// AddInt64 returns a + b, and whether that fits.
func AddInt64(a, b int64) (sum int64, ok bool) {
	sum = a + b
	return sum, (sum > a) == (b > 0)
}

// SubtractInt64 returns a - b, and whether that fits.
func SubtractInt64(a, b int64) (difference int64, ok bool) {
	difference = a - b
	return difference, (difference < a) == (b > 0)
}

// multiplyInt64 returns a × b, and whether that fits.
func multiplyInt64(a, b int64) (product int64, ok bool) {
	high, low := bits.Mul64(magnitude(a), magnitude(b))
	limit := uint64(math.MaxInt64)
	if (a < 0) != (b < 0) {
		limit++
	}
	return a * b, high == 0 && low <= limit
}

func magnitude(n int64) uint64 {
	if n < 0 {
		return -uint64(n)
	}
	return uint64(n)
}
