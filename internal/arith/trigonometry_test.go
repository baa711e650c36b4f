package arith

import (
	"bytes"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
)

func checkIdentical(t *testing.T, call string, got, want value.Value) {
	t.Helper()
	if got.Kind() != want.Kind() || !bytes.Equal(got.AppendBSON(nil), want.AppendBSON(nil)) && (!got.IsNaN() || !want.IsNaN()) {
		t.Errorf("%s = %s, want %s", call, got, want)
	}
}

// The wanted values are those of arbitrary-precision arithmetic, rounded once.
func TestTrigonometry(t *testing.T) {
	for _, test := range []struct {
		apply         func(value.Value) value.Value
		name, x, want string
	}{
		{Sin, "sin", "0.5235987755982988d", "0.49999999999999994d"},
		{Sin, "sin", "3.141592653589793d", "1.2246467991473532e-16d"},
		{Sin, "sin", "-100.5d", "0.030959966783271346d"},
		{Sin, "sin", "1e10d", "-0.4875060250875107d"},
		{Sin, "sin", "0.5m", "0.4794255386042030002732879352155714m"},
		{Sin, "sin", "-7m", "-0.6569865987187890903969990915936352m"},
		{Sin, "sin", "1E+6000m", "-0.7249266534376325863453460198136025m"},
		{Sin, "sin", "3.141592653589793238462643383279503m", "-1.158028306006248941790250554076922E-34m"},
		{Cos, "cos", "1.0471975511965976d", "0.5000000000000001d"},
		{Cos, "cos", "1.5707963267948966d", "6.123233995736766e-17d"},
		{Cos, "cos", "4d", "-0.6536436208636119d"},
		{Cos, "cos", "1m", "0.5403023058681397174009366074429766m"},
		{Cos, "cos", "-2m", "-0.4161468365471423869975682295007622m"},
		{Tan, "tan", "0.7853981633974483d", "0.9999999999999999d"},
		{Tan, "tan", "1.5707963267948966d", "1.633123935319537e+16d"},
		{Tan, "tan", "-2d", "2.185039863261519d"},
		{Tan, "tan", "1m", "1.557407724654902230506974807458360m"},
		{Asin, "asin", "0.5d", "0.5235987755982989d"},
		{Asin, "asin", "0.9999999d", "1.5703491131957876d"},
		{Asin, "asin", "-1d", "-1.5707963267948966d"},
		{Asin, "asin", "0.5m", "0.5235987755982988730771072305465838m"},
		{Asin, "asin", "-1m", "-1.570796326794896619231321691639751m"},
		{Acos, "acos", "0.5d", "1.0471975511965979d"},
		{Acos, "acos", "0.9999999d", "0.00044721359910904126d"},
		{Acos, "acos", "-1d", "3.141592653589793d"},
		{Acos, "acos", "0.9999m", "0.01414225347751287759624022581765611m"},
		{Acos, "acos", "-1m", "3.141592653589793238462643383279503m"},
		{Atan, "atan", "1d", "0.7853981633974483d"},
		{Atan, "atan", "-1e5d", "-1.570786326794897d"},
		{Atan, "atan", "0.3d", "0.2914567944778671d"},
		{Atan, "atan", "1m", "0.7853981633974483096156608458198757m"},
		{Atan, "atan", "-50m", "-1.550798992821746086170568494738155m"},
		{Atan, "atan", "1.234E-15m", "1.233999999999999999999999999999374E-15m"},
		{Sinh, "sinh", "710d", "1.1169973830808555e+308d"},
		{Sinh, "sinh", "-30d", "-5343237290762.231d"},
		{Sinh, "sinh", "1m", "1.175201193643801456882381850595601m"},
		{Sinh, "sinh", "-1.5E-15m", "-1.500000000000000000000000000000562E-15m"},
		{Cosh, "cosh", "-710d", "1.1169973830808555e+308d"},
		{Cosh, "cosh", "2m", "3.762195691083631459562213477773746m"},
		{Tanh, "tanh", "0.5m", "0.4621171572600097585023184836436725m"},
		{Tanh, "tanh", "-3m", "-0.9950547536867304513318801852554885m"},
		{Asinh, "asinh", "-2m", "-1.443635475178810342493276740273105m"},
		{Asinh, "asinh", "1E+6000m", "13816.20370514483404941736596022764m"},
		{Acosh, "acosh", "2m", "1.316957896924816708625046347307968m"},
		{Atanh, "atanh", "-0.5m", "-0.5493061443340548456976226184612629m"},
		{Sin, "sin", "-0d", "-0d"},
		{Tan, "tan", "-0d", "-0d"},
		{Asin, "asin", "-0d", "-0d"},
		{Cos, "cos", "0", "1d"},
		{Acos, "acos", "1", "0d"},
		{Sin, "sin", "0m", "0m"},
		{Cos, "cos", "0m", "1m"},
		{Acos, "acos", "1m", "0m"},
		{Acosh, "acosh", "1m", "0m"},
		{Atan, "atan", "Infd", "1.5707963267948966d"},
		{Atan, "atan", "NaNd", "NaNd"},
		{Atan, "atan", "-Infinitym", "-1.570796326794896619231321691639751m"},
		{Atanh, "atanh", "-1", "-Infd"},
		{Atanh, "atanh", "1m", "Infinitym"},
		{Sinh, "sinh", "-Infinitym", "-Infinitym"},
		{Sinh, "sinh", "-1E+10m", "-Infinitym"},
		{Cosh, "cosh", "800", "Infd"},
		{Cosh, "cosh", "-Infinitym", "Infinitym"},
		{Tanh, "tanh", "NaNm", "NaNm"},
		{Radians, "radians", "180", "3.141592653589793d"},
		{Degrees, "degrees", "3.141592653589793d", "180d"},
		{Radians, "radians", "1m", "0.01745329251994329576923690768488613m"},
	} {
		checkIdentical(t, test.name+" "+test.x, test.apply(number(t, test.x)), number(t, test.want))
	}
}

func TestAtan2(t *testing.T) {
	for _, test := range [][3]string{
		{"1", "-1", "2.356194490192345d"},
		{"-0d", "-1", "-3.141592653589793d"},
		{"0", "0", "0d"},
		{"1", "Infd", "0d"},
		{"1", "-Infd", "3.141592653589793d"},
		{"-1m", "0", "-1.570796326794896619231321691639751m"},
		{"0m", "-2", "3.141592653589793238462643383279503m"},
		{"Infinitym", "Infd", "0.7853981633974483096156608458198757m"},
	} {
		checkIdentical(t, "atan2 "+test[0]+" "+test[1], Atan2(number(t, test[0]), number(t, test[1])), number(t, test[2]))
	}
}
