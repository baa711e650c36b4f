package syntax

import (
	"errors"
	"math"
	"time"

	"github.com/agg2sql/agg2sql/internal/value"
)

// dateParts counts the arguments of new Date(year, month, day, hour, minute, second, millisecond).
const dateParts = 7

// looseLayouts are the unambiguous spellings, beside ISO 8601, that JavaScript's Date reads.
var looseLayouts = []string{
	"2006-1-2", "2006/1/2", "January 2, 2006", "Jan 2, 2006", "Jan 2 2006", "2 January 2006", "2 Jan 2006",
	"Mon, 2 Jan 2006", "Mon Jan 2 2006",
}

func newDate(args arguments) (value.Value, error) {
	if len(args) > 1 {
		return dateOfParts(args)
	}
	v := args.or(0, now())
	date, err := toDate(v)
	if err != nil && v.Kind() == value.String {
		if loose, ok := parseLooseDate(v.Text()); ok {
			return value.OfDate(loose.UnixMilli()), nil
		}
	}
	return date, err
}

func parseLooseDate(text string) (time.Time, bool) {
	for _, day := range looseLayouts {
		for _, clock := range []string{"", " 15:04", " 15:04:05"} {
			for _, zone := range []string{"", " UTC", " GMT", " GMT-0700", " -0700"} {
				if t, err := time.Parse(day+clock+zone, text); err == nil {
					return t, true
				}
			}
		}
	}
	return time.Time{}, false
}

// dateOfParts follows JavaScript: months count from 0, a part past its range carries
// over, and the years 0 to 99 are those of the 1900s.
func dateOfParts(args arguments) (value.Value, error) {
	const latest = 8.64e15 // JavaScript's limit, in milliseconds either side of 1970
	parts := [dateParts]int{2: 1}
	for i, arg := range args {
		n, ok := arg.Truncated()
		if !ok || n < math.MinInt32 || n > math.MaxInt32 {
			return value.Value{}, mismatch("a 32-bit number as a part of a date", arg)
		}
		parts[i] = int(n)
	}
	if 0 <= parts[0] && parts[0] <= 99 {
		parts[0] += 1900
	}
	t := time.Date(parts[0], time.Month(parts[1]+1), parts[2], parts[3], parts[4], parts[5], 0, time.UTC)
	if math.Abs(float64(t.Unix())*1000) > latest {
		return value.Value{}, errors.New("expected a date within 100,000,000 days of 1970")
	}
	return value.OfDate(t.UnixMilli() + int64(parts[6])), nil
}

// parseISODate reads ISO 8601, with or without separators, from a year alone down to a
// fraction of a second and a zone. Every imported date passes here, so it tries no layouts.
func parseISODate(text string) (millis int64, ok bool) {
	s := dateScanner{rest: text}
	year, month, day := s.year(), 1, 1
	if dashed := s.accept('-'); dashed || s.atDigit() {
		month = s.number(2, 12)
		if !dashed || s.accept('-') {
			day = s.number(2, 31)
		}
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	millis = midnight.UnixMilli()
	if s.accept('T') || s.accept('t') || s.accept(' ') {
		millis += s.clock() - s.zone()
	} else {
		s.accept('Z')
	}
	return millis, !s.failed && s.rest == "" && month > 0 && midnight.Day() == day
}

type dateScanner struct {
	rest   string
	failed bool
}

func (s *dateScanner) accept(c byte) bool {
	if s.rest == "" || s.rest[0] != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func (s *dateScanner) atDigit() bool { return s.rest != "" && isDigit(s.rest[0]) }

// sign returns 0 when there is none.
func (s *dateScanner) sign() int {
	switch {
	case s.accept('+'):
		return 1
	case s.accept('-'):
		return -1
	default:
		return 0
	}
}

func (s *dateScanner) number(digits, highest int) (n int) {
	for range digits {
		if !s.atDigit() {
			s.failed = true
			return 0
		}
		n, s.rest = n*10+int(s.rest[0]-'0'), s.rest[1:]
	}
	s.failed = s.failed || n > highest
	return n
}

func (s *dateScanner) year() int {
	if sign := s.sign(); sign != 0 {
		return sign * s.number(6, 999999)
	}
	return s.number(4, 9999)
}

// sixtieths reads minutes or seconds, if they are there.
func (s *dateScanner) sixtieths() (n int, found bool) {
	if !s.accept(':') && !s.atDigit() {
		return 0, false
	}
	return s.number(2, 59), true
}

// clock returns milliseconds since midnight. Finer digits are dropped, as MongoDB drops them.
func (s *dateScanner) clock() int64 {
	hours := s.number(2, 23)
	minutes, _ := s.sixtieths()
	seconds, hasSeconds := s.sixtieths()
	millis := ((hours*60+minutes)*60 + seconds) * 1000
	if hasSeconds && s.accept('.') {
		millis += 100 * s.number(1, 9)
		for scale := 10; s.atDigit(); scale /= 10 {
			millis += scale * s.number(1, 9)
		}
	}
	return int64(millis)
}

// zone returns milliseconds east of UTC.
func (s *dateScanner) zone() int64 {
	if s.accept('Z') || s.accept('z') {
		return 0
	}
	sign := s.sign()
	if sign == 0 {
		return 0
	}
	hours := s.number(2, 23)
	minutes, _ := s.sixtieths()
	return int64(sign*(hours*60+minutes)) * time.Minute.Milliseconds()
}
