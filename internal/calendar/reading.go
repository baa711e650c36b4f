package calendar

import (
	"math"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const unset = math.MinInt64

// reading collects the parts of a date that text gives.
type reading struct {
	year, month, day             int64 // or unset
	hour, minute, second, micros int64
	weekday                      int64 // to move on to, from 1 for Sunday; or unset
	shift                        int64 // seconds to add once the parts have been checked
	offset                       int64 // milliseconds ahead of UTC, or unset
	hasDate, hasTime             bool
}

func newReading() reading {
	return reading{year: unset, month: unset, day: unset, weekday: unset, offset: unset}
}

func unreadable(text, reason string) error {
	return fault.New(fault.ConversionFailure, "cannot read %s as a date: %s", value.OfString(text), reason)
}

// date checks the parts and puts them together.
func (r *reading) date(text string, zone Zone) (int64, error) {
	switch {
	case r.year == unset || r.month == unset || r.day == unset:
		return 0, unreadable(text, "expected a year, a month and a day")
	case r.month < 1 || r.month > 12 || r.day < 1 || r.day > daysInMonth(r.year, r.month):
		return 0, unreadable(text, "there is no such day")
	case r.hour > 23 || r.minute > 59 || r.second > 59:
		return 0, unreadable(text, "there is no such time")
	case r.offset != unset && !zone.isUTC():
		return 0, unreadable(text, "it names a time zone, and so does the timezone argument")
	case r.offset != unset:
		zone = Zone{offset: r.offset}
	}
	wall := WallAt(r.year, r.month, r.day)
	if r.weekday != unset {
		wall.days += floorMod(r.weekday-wall.DayOfWeek(), 7)
	}
	millis, ok := zone.Date(wall.PlusClock(r.hour, r.minute, r.second+r.shift, r.micros/1000))
	if !ok {
		return 0, unreadable(text, "it is outside the range of dates")
	}
	if millis < 0 && r.micros%1000 != 0 { // MongoDB cuts microseconds towards 1970
		millis++
	}
	return millis, nil
}

func (r *reading) setDay(w Wall) { r.year, r.month, r.day = w.Date() }

// setFraction takes the digits after the point of a second.
func (r *reading) setFraction(digits string) {
	digits = digits[:min(len(digits), 6)]
	r.micros = number(digits)
	for range 6 - len(digits) {
		r.micros *= 10
	}
}

// setZone takes an abbreviation or an offset, in lower case. There can be only one.
func (r *reading) setZone(text string) bool {
	if r.offset != unset {
		return false
	}
	text = strings.Trim(text, "() \t")
	if minutes, ok := abbreviations[text]; ok {
		r.offset = minutes * millisPerMinute
		return true
	}
	text = strings.TrimPrefix(text, "gmt")
	if len(text) < 2 || text[0] != '+' && text[0] != '-' {
		return false
	}
	hours, rest, hasColon := strings.Cut(text[1:], ":")
	minutes, seconds, _ := strings.Cut(rest, ":")
	if n := len(hours); !hasColon && n == 6 {
		hours, minutes, seconds = hours[:2], hours[2:4], hours[4:]
	} else if !hasColon && n > 2 {
		hours, minutes = hours[:n-2], hours[n-2:]
	}
	r.offset = number(text[:1]+"1") * (number(hours)*millisPerHour + number(minutes)*millisPerMinute + number(seconds)*millisPerSecond)
	return len(hours) <= 2
}
