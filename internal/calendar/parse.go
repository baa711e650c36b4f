// Package calendar reads dates from text. A date is milliseconds since the Unix epoch.
package calendar

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// blanks may surround a date.
const blanks = " \t\n\v\f\r\x00\u00a0\u202f"

var iso8601 = regexp.MustCompile(`^([+-]?\d{4})-(\d\d)-(\d\d)` +
	`(?:(?:[Tt]|[ \t]+)(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?)?` +
	`[ \t]*(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?)?$`)

// The groups of iso8601.
const (
	year = iota + 1
	month
	day
	hour
	minute
	second
	fraction
	offsetSign
	offsetHours
	offsetMinutes
)

// Parse reads an ISO 8601 date with an optional time and offset; without an offset it
// is in UTC. Its error has the code [fault.ConversionFailure].
func Parse(text string) (millis int64, err error) {
	parts := iso8601.FindStringSubmatch(strings.Trim(text, blanks))
	if parts == nil {
		return 0, fault.New(fault.ConversionFailure, "expected a date such as 2024-06-15T12:30:45Z, found %s", value.OfString(text))
	}
	parts[fraction] = (parts[fraction] + "000")[:3]
	number := func(group int) int {
		n, _ := strconv.Atoi(parts[group]) // a group that is absent counts as 0
		return n
	}
	date := time.Date(number(year), time.Month(number(month)), number(day), 0, 0, 0, 0, time.UTC)
	if int(date.Month()) != number(month) || date.Day() != number(day) ||
		number(hour) > 23 || number(minute) > 59 || number(second) > 59 || number(offsetHours) > 24 || number(offsetMinutes) > 59 {
		return 0, fault.New(fault.ConversionFailure, "there is no such date or time as %s", value.OfString(text))
	}
	offset := number(offsetHours)*60 + number(offsetMinutes)
	if parts[offsetSign] == "-" {
		offset = -offset
	}
	seconds := (number(hour)*60+number(minute)-offset)*60 + number(second)
	return date.UnixMilli() + int64(seconds*1000+number(fraction)), nil
}
