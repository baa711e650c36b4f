package value

import (
	"math"
	"math/big"
	"strconv"

	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// Float64 returns any number as the nearest double.
func (v Value) Float64() float64 {
	switch v.kind {
	case Double:
		return math.Float64frombits(v.bits)
	case Int, Long:
		return float64(int64(v.bits))
	case Decimal:
		return decimalToFloat(v.BigDecimal())
	default:
		return 0
	}
}

func decimalToFloat(d *apd.Decimal) float64 {
	if d.Form == apd.NaN {
		return math.NaN()
	}
	// Out of range, ParseFloat returns the infinity that is wanted along with its error.
	f, _ := strconv.ParseFloat(d.String(), 64)
	return f
}

// IsNaN reports whether the value is a double or decimal NaN.
func (v Value) IsNaN() bool {
	return v.kind == Double && math.IsNaN(v.Float64()) || v.kind == Decimal && v.Decimal128().IsNaN()
}

// IsInf reports whether the value is a double or decimal infinity.
func (v Value) IsInf() bool {
	return v.kind == Double && math.IsInf(v.Float64(), 0) || v.kind == Decimal && v.Decimal128().IsInf() != 0
}

// Integral returns a number of any kind that is exactly a 64-bit integer.
func (v Value) Integral() (n int64, ok bool) {
	n, ok = v.Truncated()
	if !ok || compareNumbers(v, OfLong(n)) != 0 {
		return 0, false
	}
	return n, true
}

// Integral32 returns a number of any kind that is exactly a 32-bit integer.
func (v Value) Integral32() (n int, ok bool) {
	wide, ok := v.Integral()
	if !ok || wide != int64(int32(wide)) {
		return 0, false
	}
	return int(wide), true
}

// Truncated returns a number of any kind without its fraction, if that fits 64 bits.
func (v Value) Truncated() (n int64, ok bool) {
	switch v.kind {
	case Int, Long:
		return int64(v.bits), true
	case Double:
		if f := v.Float64(); f >= math.MinInt64 && f < -math.MinInt64 {
			return int64(f), true
		}
	case Decimal:
		if d := v.BigDecimal(); d.Form == apd.Finite {
			var whole apd.Decimal
			d.Modf(&whole, nil)
			n, err := whole.Int64()
			return n, err == nil
		}
	default:
	}
	return 0, false
}

// The fields of the IEEE 754 decimal128 encoding, within its high word.
const (
	decimalSign          = 1 << 63
	decimalExponentShift = 49
	decimalExponentMask  = 1<<14 - 1
	decimalExponentBias  = 6176
	decimalInfinity      = 0x78 << 56
	decimalNaN           = 0x7c << 56
	decimalDigits        = 34
)

// BigDecimal returns any number exactly, as a new decimal of unlimited precision.
func (v Value) BigDecimal() *apd.Decimal {
	switch v.kind {
	case Decimal:
		return unpackDecimal(v.Decimal128().GetBytes())
	case Double:
		return exactDouble(v.Float64())
	default:
		return apd.New(v.Int64(), 0)
	}
}

func unpackDecimal(high, low uint64) *apd.Decimal {
	d := &apd.Decimal{Negative: high&decimalSign != 0}
	switch {
	case high&decimalNaN == decimalNaN:
		d.Form = apd.NaN
	case high&decimalInfinity == decimalInfinity:
		d.Form = apd.Infinite
	case high>>61&3 == 3: // the coefficient would pass 34 digits, which the standard reads as zero
		d.Exponent = int32(high>>(decimalExponentShift-2)&decimalExponentMask) - decimalExponentBias
	default:
		d.Exponent = int32(high>>decimalExponentShift&decimalExponentMask) - decimalExponentBias
		d.Coeff.SetUint64(high & (1<<decimalExponentShift - 1))
		d.Coeff.Lsh(&d.Coeff, 64).Or(&d.Coeff, new(apd.BigInt).SetUint64(low))
		if d.NumDigits() > decimalDigits {
			d.Coeff.SetUint64(0)
		}
	}
	return d
}

func exactDouble(f float64) *apd.Decimal {
	d := &apd.Decimal{Negative: math.Signbit(f)}
	switch {
	case math.IsNaN(f):
		d.Form = apd.NaN
	case math.IsInf(f, 0):
		d.Form = apd.Infinite
	default:
		// n / 2^k is n * 5^k / 10^k.
		ratio := new(big.Rat).SetFloat64(math.Abs(f))
		k := int64(ratio.Denom().BitLen() - 1)
		scale := new(big.Int).Exp(big.NewInt(5), big.NewInt(k), nil)
		d.Coeff.SetMathBigInt(scale.Mul(scale, ratio.Num()))
		d.Exponent = int32(-k)
	}
	return d
}

// PackDecimal encodes d, which must already have at most 34 digits and an exponent
// from -6176 to 6111.
func PackDecimal(d *apd.Decimal) Value {
	var high, low uint64
	switch d.Form {
	case apd.NaN, apd.NaNSignaling:
		return OfDecimal(bson.NewDecimal128(decimalNaN, 0))
	case apd.Infinite:
		high = decimalInfinity
	case apd.Finite:
		low = new(apd.BigInt).And(&d.Coeff, new(apd.BigInt).SetUint64(math.MaxUint64)).Uint64()
		high = new(apd.BigInt).Rsh(&d.Coeff, 64).Uint64() | uint64(d.Exponent+decimalExponentBias)<<decimalExponentShift
	}
	if d.Negative {
		high |= decimalSign
	}
	return OfDecimal(bson.NewDecimal128(high, low))
}
