package arith

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
)

// ParseDouble reads all of text as C's strtod does. It fails where that reports
// a number too large or too small for a double.
func ParseDouble(text string) (f float64, ok bool) {
	const leastNormal = 0x1p-1022
	lower := strings.ToLower(text)
	digits, exponentMark := withoutSign(lower), "e"
	if digits == "nan" {
		return math.NaN(), true
	}
	if rest, isHex := strings.CutPrefix(digits, "0x"); isHex {
		if digits, exponentMark = rest, "p"; !strings.Contains(rest, exponentMark) {
			text += "p0"
		}
	}
	f, err := strconv.ParseFloat(text, 64)
	digits, _, _ = strings.Cut(digits, exponentMark)
	underflows := math.Abs(f) < leastNormal && strings.Trim(digits, "0.") != ""
	return f, err == nil && !underflows && !strings.Contains(text, "_")
}

func withoutSign(text string) string {
	if text != "" && (text[0] == '+' || text[0] == '-') {
		return text[1:]
	}
	return text
}

var decimalSyntax = regexp.MustCompile(`^(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$`)

// ParseDecimal reads all of text, rounding towards zero as MongoDB's conversions do.
// It fails for a number too large or too small for a decimal.
func ParseDecimal(text string) (v value.Value, ok bool) {
	d := &apd.Decimal{Negative: strings.HasPrefix(text, "-")}
	switch text = withoutSign(text); strings.ToUpper(text) {
	case "NAN":
		d.Form = apd.NaN
	case "INF", "INFINITY":
		d.Form = apd.Infinite
	default:
		if !setDigits(d, text) {
			return v, false
		}
		v = Pack(d)
		return v, !v.IsInf()
	}
	return Pack(d), true
}

func setDigits(d *apd.Decimal, text string) bool {
	parts := decimalSyntax.FindStringSubmatch(text)
	if parts == nil || parts[1]+parts[2] == "" {
		return false
	}
	// An absent exponent gives 0, and one out of range gives the nearest in range.
	exponent, _ := strconv.ParseInt(parts[3], 10, 32)
	exponent -= int64(len(parts[2]))
	digits := strings.TrimLeft(parts[1]+parts[2], "0")
	if extra := len(digits) - decimalDigits; extra > 0 {
		digits, exponent = digits[:decimalDigits], exponent+int64(extra)
	}
	significant := strings.TrimRight(digits, "0")
	if significant != "" && exponent+int64(len(digits)-len(significant)) < minDecimalExponent {
		return false
	}
	d.Coeff.SetString("0"+digits, 10)
	d.Exponent = int32(min(max(exponent, 2*minDecimalExponent), 2*maxDecimalExponent))
	return true
}
