package calendar

import (
	"fmt"
	"regexp"
	"strings"
)

// Layout says how to read a date, with specifiers such as %Y.
type Layout struct{ text string }

// ParseLayout checks a format of $dateFromString.
func ParseLayout(text string) (Layout, error) {
	return Layout{text}, checkSpecifiers(text, "bBdGHjLmMSuVYzZ%")
}

// layoutReader takes the parts of a date from the front of rest.
type layoutReader struct {
	reading
	rest                     string
	isoYear, isoWeek, isoDay int64 // or unset
}

// Parse reads a date in the zone. Its error has the code for a failed conversion.
func (l Layout) Parse(text string, zone Zone) (int64, error) {
	r := layoutReader{newReading(), text, unset, unset, unset}
	for i := 0; i < len(l.text); i++ {
		start, at := i, len(text)-len(r.rest)
		var ok bool
		if l.text[i] == '%' {
			i++
			ok = r.specifier(l.text[i])
		} else {
			r.rest, ok = strings.CutPrefix(r.rest, l.text[i:i+1])
		}
		if !ok {
			return 0, unreadable(text, fmt.Sprintf("expected %q at byte %d", l.text[start:i+1], at+1))
		}
	}
	if r.rest != "" {
		return 0, unreadable(text, "it goes on after the end of the format")
	}
	if r.isoYear != unset || r.isoWeek != unset || r.isoDay != unset {
		if r.isoYear == unset || r.year != unset || r.month != unset || r.day != unset {
			return 0, unreadable(text, "an ISO week date needs %G, and no calendar year, month or day")
		}
		r.setDay(WallAtISO(r.isoYear, max(r.isoWeek, 1), max(r.isoDay, 1)))
	}
	return r.date(text, zone)
}

var zonePrefix = regexp.MustCompile(`^(?i)[ \t(]*(?:(?:gmt)?[+-]\d[\d:]{0,7}|[a-z]+)\)*`)

func (r *layoutReader) specifier(letter byte) bool {
	switch letter {
	case 'Y':
		return r.number(&r.year, 4, 4)
	case 'm':
		return r.number(&r.month, 1, 2)
	case 'd':
		return r.number(&r.day, 1, 2)
	case 'H':
		return r.number(&r.hour, 1, 2)
	case 'M':
		return r.number(&r.minute, 2, 2)
	case 'S':
		return r.number(&r.second, 2, 2)
	case 'G':
		return r.number(&r.isoYear, 1, 4)
	case 'V':
		return r.number(&r.isoWeek, 1, 2) && r.isoWeek >= 1 && r.isoWeek <= 53
	case 'u':
		return r.number(&r.isoDay, 1, 1) && r.isoDay >= 1 && r.isoDay <= 7
	case 'L':
		digits := r.take(decimalDigits, 3)
		r.setFraction(digits)
		return digits != ""
	case 'j': // read from 0, though printed from 1
		var days int64
		if !r.number(&days, 1, 3) || r.year == unset {
			return false
		}
		r.setDay(WallAt(r.year, 1, days+1))
		return true
	case 'b', 'B':
		r.month = monthNumbers[lowerASCII(r.take(letters, len(r.rest)))]
		return r.month != 0
	case 'z':
		zone := zonePrefix.FindString(r.rest)
		r.rest = r.rest[len(zone):]
		return r.setZone(lowerASCII(zone))
	case 'Z':
		sign, digits := r.take("+-", 1), r.take(decimalDigits, 4)
		r.offset = number(sign+digits) * millisPerMinute
		return sign != "" && digits != ""
	}
	return r.take("%", 1) != ""
}

const (
	decimalDigits = "0123456789"
	letters       = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
)

func (r *layoutReader) take(set string, most int) (taken string) {
	n := 0
	for n < min(most, len(r.rest)) && strings.IndexByte(set, r.rest[n]) >= 0 {
		n++
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *layoutReader) number(into *int64, leastDigits, mostDigits int) bool {
	digits := r.take(decimalDigits, mostDigits)
	*into = number(digits)
	return len(digits) >= leastDigits
}
