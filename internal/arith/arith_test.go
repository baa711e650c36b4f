package arith

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// number reads an int, or with the suffix L, d or m a long, a double or a decimal.
func number(t *testing.T, text string) value.Value {
	t.Helper()
	must := func(v value.Value, err error) value.Value {
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	switch digits := text[:len(text)-1]; text[len(text)-1] {
	case 'L':
		n, err := strconv.ParseInt(digits, 10, 64)
		return must(value.OfLong(n), err)
	case 'd':
		f, err := strconv.ParseFloat(digits, 64)
		return must(value.OfDouble(f), err)
	case 'm':
		d, err := bson.ParseDecimal128(digits)
		return must(value.OfDecimal(d), err)
	}
	n, err := strconv.ParseInt(text, 10, 32)
	return must(value.OfInt(int32(n)), err)
}

func TestResults(t *testing.T) {
	places := func(round func(value.Value, int) (value.Value, bool)) func(a, b value.Value) value.Value {
		return func(a, b value.Value) value.Value {
			v, _ := round(a, int(b.Int64()))
			return v
		}
	}
	ofOne := map[string]func(value.Value) value.Value{
		"ceil": Ceil, "floor": Floor, "sqrt": Sqrt, "exp": Exp, "ln": Ln, "log10": Log10,
	}
	ofTwo := map[string]func(a, b value.Value) value.Value{
		"+": Add, "-": Subtract, "*": Multiply, "/": Divide, "%": Mod, "^": Pow,
		"log": Log, "round": places(Round), "trunc": places(Trunc),
	}
	for _, line := range []string{
		"2147483647 + 1 = 2147483648L",
		"9223372036854775807L + 1 = 9223372036854775808d",
		"0.1d + 1m = 1.100000000000000m",
		"-9223372036854775808L - 1 = -9223372036854775808d",
		"-4611686018427387904L * 2 = -9223372036854775808L",
		"4611686018427387904L * 2 = 9223372036854775808d",
		"9E+6144m * 10 = Infinitym",
		"1E-6176m * 0.5m = 0E-6176m",
		"5 / 2 = 2.5d",
		"1.00m / 4 = 0.25m",
		"2m / 3 = 0.6666666666666666666666666666666667m",
		"-7 % 3 = -1",
		"-9223372036854775808L % -1 = 0L",
		"7.5d % 2 = 1.5d",
		"1E+100m % 3 = 1m",
		"2 ^ 31 = 2147483648L",
		"-2 ^ 63 = -9223372036854775808L",
		"2 ^ 63 = 9223372036854775808d",
		"-1 ^ -3 = -1",
		"10 ^ -2 = 0.01d",
		"10 ^ 23 = 1e23d",
		"10 ^ 308 = 1e308d",
		"2 ^ -1074 = 5e-324d",
		"-2d ^ 1025 = -Infd",
		"-8 ^ 0.5d = NaNd",
		"-3m ^ 3 = -27.00000000000000000000000000000000m",
		"8 log 2 = 3d",
		"2.5d round 0 = 2d",
		"2.675d round 2 = 2.67d",
		"0.125d round 2 = 0.12d",
		"-0.001d round 2 = -0d",
		"1250 round -2 = 1200",
		"2147483647 round -1 = 2147483650L",
		"1.5m round 3 = 1.500m",
		"0.29d trunc 2 = 0.28d",
		"-1999L trunc -3 = -1000L",
		"ceil -0.5d = -0d",
		"ceil 1E-6000m = 1m",
		"floor -1.1m = -2m",
		"sqrt 2.25m = 1.5m",
		"sqrt 2m = 1.414213562373095048801688724209698m",
		"exp 1 = 2.718281828459045d",
		"exp 710 = Infd",
		"exp 1m = 2.718281828459045235360287471352662m",
		"ln 1 = 0d",
		"ln 10m = 2.302585092994045684017991454684364m",
		"log10 1000 = 3d",
		"log10 1e15d = 15d",
		"log10 1000m = 3m",
	} {
		var got value.Value
		words := strings.Fields(line)
		if apply, ok := ofOne[words[0]]; ok {
			got = apply(number(t, words[1]))
		} else {
			got = ofTwo[words[1]](number(t, words[0]), number(t, words[2]))
		}
		if want := number(t, words[len(words)-1]); got.Describe() != want.Describe() {
			t.Errorf("%s, got %s", line, got.Describe())
		}
	}
}

func TestOverflowIsReported(t *testing.T) {
	if _, ok := Abs(value.OfLong(math.MinInt64)); ok {
		t.Error("the least long has an absolute value")
	}
	if _, ok := Round(value.OfLong(math.MaxInt64), -1); ok {
		t.Error("the greatest long rounds up")
	}
	edges := []int64{math.MinInt64, math.MinInt64 + 1, -1 << 32, -1, 0, 1, 1 << 31, 3037000500, math.MaxInt64}
	for _, a := range edges {
		for _, b := range edges {
			check := func(name string, checked func(a, b int64) (int64, bool), exact func(z, a, b *big.Int) *big.Int) {
				want := exact(new(big.Int), big.NewInt(a), big.NewInt(b))
				if got, ok := checked(a, b); ok != want.IsInt64() || ok && got != want.Int64() {
					t.Errorf("%d %s %d = %d, %t; want %s", a, name, b, got, ok, want)
				}
			}
			check("+", AddInt64, (*big.Int).Add)
			check("-", SubtractInt64, (*big.Int).Sub)
			check("*", multiplyInt64, (*big.Int).Mul)
		}
	}
}

func TestDoublesAreCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	precise := apd.BaseContext.WithPrecision(40)
	for range 150 {
		x, y := math.Exp2(random.Float64()*16-8), random.Float64()*100-50
		exactX, exactY := value.OfDouble(x).BigDecimal(), value.OfDouble(y).BigDecimal()
		steps := apd.MakeErrDecimal(precise)
		check := func(name string, got float64, exact *apd.Decimal) {
			if want, err := exact.Float64(); err != nil || got != want {
				t.Errorf("%s with x = %v, y = %v: got %v, want %v (%v)", name, x, y, got, want, err)
			}
		}
		check("exp y", expFloat(y), steps.Exp(new(apd.Decimal), exactY))
		check("ln x", lnFloat(x), steps.Ln(new(apd.Decimal), exactX))
		check("log10 x", log10Float(x), steps.Log10(new(apd.Decimal), exactX))
		check("x^y", powFloat(x, y), steps.Pow(new(apd.Decimal), exactX, exactY))
	}
}

func TestRoundingInBinaryMatchesDecimal(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 5000 {
		// Short decimals lie next to the halves and wholes that are hard to round.
		v := value.OfDouble(float64(random.IntN(40001)-20000) / math.Pow10(random.IntN(5)))
		places := random.IntN(5)
		for name, round := range map[string]func(value.Value, int) (value.Value, bool){"round": Round, "trunc": Trunc} {
			got, _ := round(v, places)
			want, _ := round(Pack(toDecimal34(v)), places)
			if math.Float64bits(got.Float64()) != math.Float64bits(want.Float64()) {
				t.Fatalf("%s %s to %d places: got %s, want %s", name, v, places, got, want)
			}
		}
	}
}

func TestParse(t *testing.T) {
	for text, want := range map[string]float64{"1.5e3": 1500, ".5": 0.5, "-0x10": -16, "0e-999": 0, "-inf": math.Inf(-1)} {
		if got, ok := ParseDouble(text); !ok || got != want {
			t.Errorf("ParseDouble(%q) = %v, %t; want %v", text, got, ok, want)
		}
	}
	nines := strings.Repeat("9", 34)
	for text, want := range map[string]string{"+1.50": "1.50", "5.": "5", "-Inf": "-Infinity", "0." + nines + "9": "0." + nines, "0E99999999999": "0E+6111"} {
		if got, ok := ParseDecimal(text); !ok || got.String() != want {
			t.Errorf("ParseDecimal(%q) = %s, %t; want %s", text, got, ok, want)
		}
	}
	for _, text := range []string{"", ".", " 1", "1e", "--1", "1_0", "+0x1_0", "1e7000", "1e-7000"} {
		_, isDouble := ParseDouble(text)
		_, isDecimal := ParseDecimal(text)
		if isDouble || isDecimal {
			t.Errorf("%q is read as a double (%t) or a decimal (%t)", text, isDouble, isDecimal)
		}
	}
}
