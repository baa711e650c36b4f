package calendar

import (
	"strconv"
	"strings"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
)

const (
	codeLonePercent      = 18535
	codeUnknownSpecifier = 18536
	codeNotPrintable     = 18537
)

// Format says how to print a date, with specifiers such as %Y.
type Format struct{ text string }

// ParseFormat checks a format of $dateToString.
func ParseFormat(text string) (Format, error) {
	return Format{text}, checkSpecifiers(text, "bBdGHjLmMSuUVwYzZ%")
}

// DefaultFormat returns ISO 8601, which ends in Z only in UTC.
func (z Zone) DefaultFormat() Format {
	if z.isUTC() {
		return Format{"%Y-%m-%dT%H:%M:%S.%LZ"}
	}
	return Format{"%Y-%m-%dT%H:%M:%S.%L"}
}

func checkSpecifiers(format, allowed string) error {
	for {
		_, rest, found := strings.Cut(format, "%")
		switch {
		case !found:
			return nil
		case rest == "":
			return fault.New(codeLonePercent, "the format ends in a lone %%; write %%%% for the sign")
		case strings.IndexByte(allowed, rest[0]) < 0:
			return fault.New(codeUnknownSpecifier, "expected one of %s after %% in the format, found %.1q", allowed, rest)
		}
		format = rest[1:]
	}
}

// numericSpecifiers are printed with zeros in front, up to their width.
var numericSpecifiers = [...]struct {
	part  func(Wall) int64
	width int
}{
	'd': {Wall.DayOfMonth, 2}, 'G': {Wall.ISOWeekYear, 4}, 'H': {Wall.Hour, 2}, 'j': {Wall.DayOfYear, 3},
	'L': {Wall.Millisecond, 3}, 'm': {Wall.Month, 2}, 'M': {Wall.Minute, 2}, 'S': {Wall.Second, 2},
	'u': {Wall.ISODayOfWeek, 1}, 'U': {Wall.Week, 2}, 'V': {Wall.ISOWeek, 2}, 'w': {Wall.DayOfWeek, 1}, 'Y': {Wall.Year, 4},
}

// Print returns a date as text. A year must be from 0 to 9999 to be printed.
func (f Format) Print(millis int64, zone Zone) (string, error) {
	wall, out := zone.Wall(millis), make([]byte, 0, 64)
	for i := 0; i < len(f.text); i++ {
		if f.text[i] != '%' {
			out = append(out, f.text[i])
			continue
		}
		i++
		switch specifier := f.text[i]; specifier {
		case '%':
			out = append(out, '%')
		case 'b':
			out = append(out, time.Month(wall.Month()).String()[:3]...)
		case 'B':
			out = append(out, time.Month(wall.Month()).String()...)
		case 'z':
			sign, offset := byte('+'), zone.Offset(millis)
			if offset < 0 {
				sign, offset = '-', -offset
			}
			out = appendPadded(append(out, sign), offset/millisPerHour*100+offset/millisPerMinute%60, 4)
		case 'Z':
			out = strconv.AppendInt(out, zone.Offset(millis)/millisPerMinute, 10)
		default:
			n := numericSpecifiers[specifier].part(wall)
			if n < 0 || n > 9999 {
				return "", fault.New(codeNotPrintable, "expected a year from 0 to 9999, found %d", n)
			}
			out = appendPadded(out, n, numericSpecifiers[specifier].width)
		}
	}
	return string(out), nil
}

func appendPadded(out []byte, n int64, width int) []byte {
	for limit := int64(10); width > 1; width, limit = width-1, limit*10 {
		if n < limit {
			out = append(out, '0')
		}
	}
	return strconv.AppendInt(out, n, 10)
}
