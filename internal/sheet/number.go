package sheet

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// traits are what a number's spelling says about its column.
type traits uint8

const (
	fractional traits = 1 << iota // needs a double
	marked                        // has a decimal mark
	grouped                       // has a point or comma between thousands
	codeLike                      // grouped as addresses and phone numbers are too
	wide                          // needs a long
	pastDouble                    // a whole number that a double would round
	verbatim                      // as a number it would lose something: 01067, +4930123456, 30 digits
)

type number struct {
	whole  int64
	real   float64
	traits traits
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func countDigits(s string) (n int) {
	for n < len(s) && isDigit(s[n]) {
		n++
	}
	return n
}

func parseNumber(s string, mark byte) (n number, ok bool) {
	switch s {
	case "NaN", "Infinity", "-Infinity":
		f, err := strconv.ParseFloat(s, 64)
		return number{real: f, traits: fractional}, err == nil
	case "":
		return n, false
	}
	var space [32]byte
	plain, plus := space[:0], s[0] == '+'
	if plus {
		s = s[1:]
	} else if s[0] == '-' || strings.HasPrefix(s, "\u2212") {
		_, size := utf8.DecodeRuneInString(s)
		plain, s = append(plain, '-'), s[size:]
	}
	lead := countDigits(s)
	zero := lead > 0 && s[0] == '0'
	if zero && lead > 1 {
		n.traits |= verbatim
	}
	plain, s = append(plain, s[:lead]...), s[lead:]
	if s != "" && s[0] != mark && lead >= 1 && lead <= 3 && !zero {
		plain, s = n.readGroups(plain, s)
	}
	if s != "" && s[0] == mark {
		count := countDigits(s[1:])
		if count == 0 {
			return n, false
		}
		n.traits |= fractional | marked
		plain, s = append(append(plain, '.'), s[1:1+count]...), s[1+count:]
	} else if lead == 0 {
		return n, false
	}
	mantissa := len(plain)
	if s != "" {
		if s[0] != 'e' && s[0] != 'E' || strings.Trim(s[1:], "+-0123456789") != "" {
			return n, false
		}
		n.traits |= fractional
		plain = append(plain, s...)
	}
	if n.traits&fractional == 0 {
		if plus && len(plain) >= 7 {
			n.traits |= verbatim
		}
		if whole, err := strconv.ParseInt(string(plain), 10, 64); err == nil {
			n.setWhole(whole)
			return n, true
		}
		n.traits |= fractional | verbatim
	}
	f, err := strconv.ParseFloat(string(plain), 64)
	n.real = f
	if (mantissa > 15 || math.Abs(f) < 1e-300) && !keepsDigits(f, plain[:mantissa]) {
		n.traits |= verbatim
	}
	return n, err == nil
}

func (n *number) setWhole(whole int64) {
	n.whole, n.real = whole, float64(whole)
	if whole < math.MinInt32 || whole > math.MaxInt32 {
		n.traits |= wide
	}
	if whole < -1<<53 || whole > 1<<53 {
		n.traits |= pastDouble
	}
}

// readGroups moves groups of three digits, each after the same separator, from s to plain.
func (n *number) readGroups(plain []byte, s string) (digits []byte, rest string) {
	c, size := utf8.DecodeRuneInString(s)
	if !strings.ContainsRune(",. '\u2019\u00a0\u202f\u2009", c) {
		return plain, s
	}
	for separator := s[:size]; strings.HasPrefix(s, separator) && countDigits(s[size:]) == 3; s = s[size+3:] {
		plain = append(plain, s[size:size+3]...)
		if c == ',' || c == '.' {
			n.traits |= grouped
		}
		if c == ' ' || c == '.' {
			n.traits |= codeLike
		}
	}
	return plain, s
}

// keepsDigits reports whether f, printed in full or at its shortest, has the mantissa's digits.
func keepsDigits(f float64, mantissa []byte) bool {
	var written, printed [40]byte
	want := significant(written[:0], mantissa)
	if len(want) == 0 {
		return true
	}
	for _, precision := range [...]int{-1, len(want) - 1} {
		if string(significant(printed[:0], strconv.AppendFloat(printed[:0], f, 'e', precision, 64))) == string(want) {
			return true
		}
	}
	return false
}

func significant(out, text []byte) []byte {
	for _, c := range text {
		if c == 'e' {
			break
		}
		if isDigit(c) && (c != '0' || len(out) > 0) {
			out = append(out, c)
		}
	}
	for len(out) > 0 && out[len(out)-1] == '0' {
		out = out[:len(out)-1]
	}
	return out
}
