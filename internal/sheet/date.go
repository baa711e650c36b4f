package sheet

import (
	"strings"
	"time"
)

type date struct {
	millis    int64
	shortYear bool // its century is a guess
	truncated bool // written more finely than a millisecond
}

// cursor consumes a date's text, and remembers whether anything expected was absent.
type cursor struct {
	rest   string
	failed bool
}

func (c *cursor) take(prefix string) bool {
	if len(c.rest) < len(prefix) || !strings.EqualFold(c.rest[:len(prefix)], prefix) {
		return false
	}
	c.rest = c.rest[len(prefix):]
	return true
}

func (c *cursor) require(holds bool) { c.failed = c.failed || !holds }

func (c *cursor) skip(set string) { c.rest = strings.TrimLeft(c.rest, set) }

func (c *cursor) digits(fewest, most int) (n int) {
	count := min(countDigits(c.rest), most)
	c.require(count >= fewest)
	for i := range count {
		n = n*10 + int(c.rest[i]-'0')
	}
	c.rest = c.rest[count:]
	return n
}

func (c *cursor) monthName() int {
	for m := time.January; m <= time.December; m++ {
		if c.take(m.String()) || m == time.September && c.take("Sept") || c.take(m.String()[:3]) {
			c.skip(" -/.,")
			return int(m)
		}
	}
	c.failed = true
	return 0
}

func (c *cursor) day(dayFirst bool) (year, month, day int, shortYear bool) {
	lead := countDigits(c.rest)
	switch {
	case lead == len(c.rest):
		c.failed = true
		return 0, 0, 0, false
	case lead == 0:
		month, day = c.monthName(), c.digits(1, 2)
		c.require(c.take(", ") || c.take(" ") || c.take("-"))
	case lead == 4:
		year = c.digits(4, 4)
		month, day = c.between(), c.digits(1, 2)
		return year, month, day, false
	default:
		day = c.digits(1, 2)
		if len(c.rest) > 1 && isDigit(c.rest[1]) {
			if month = c.between(); !dayFirst {
				month, day = day, month
			}
		} else {
			c.skip(" -/.")
			month = c.monthName()
		}
	}
	if countDigits(c.rest) == 2 {
		return 1969 + (c.digits(2, 2)+31)%100, month, day, true
	}
	return c.digits(4, 4), month, day, false
}

// between reads a number with the same separator on both sides.
func (c *cursor) between() int {
	separator := c.rest[:1]
	c.require(strings.ContainsAny(separator, "-/.") && c.take(separator))
	n := c.digits(1, 2)
	c.require(c.take(separator))
	return n
}

// clock returns the milliseconds from the day's midnight in UTC.
func (c *cursor) clock() (millis int, truncated bool) {
	hour := c.digits(1, 2)
	c.require(c.take(":"))
	minute, second := c.digits(2, 2), 0
	if c.take(":") {
		second = c.digits(2, 2)
		if c.take(".") || c.take(",") {
			count := countDigits(c.rest)
			millis = c.digits(1, 3)
			for ; count < 3; count++ {
				millis *= 10
			}
			truncated = strings.Trim(c.rest[:count-3], "0") != ""
			c.rest = c.rest[count-3:]
		}
	}
	c.skip(" \u00a0\u202f")
	if afternoon := c.take("PM"); afternoon || c.take("AM") {
		c.require(hour >= 1 && hour <= 12)
		if hour %= 12; afternoon {
			hour += 12
		}
		c.skip(" ")
	}
	c.require(hour < 24 && minute < 60 && second < 60)
	return ((hour*60+minute-c.offset())*60+second)*1000 + millis, truncated
}

// offset returns the minutes ahead of UTC.
func (c *cursor) offset() int {
	if c.take("Z") {
		return 0
	}
	_ = c.take("UTC") || c.take("GMT")
	sign := 1
	if c.take("-") {
		sign = -1
	} else if !c.take("+") {
		return 0
	}
	hours, minutes := c.digits(2, 2), 0
	if c.take(":") || c.rest != "" {
		minutes = c.digits(2, 2)
	}
	c.require(hours <= 14 && minutes < 60)
	return sign * (hours*60 + minutes)
}

// parseDate is stricter than calendar.Parse, which would find dates in codes and words.
func parseDate(s string, dayFirst bool) (d date, ok bool) {
	c := cursor{rest: s}
	year, month, day, shortYear := c.day(dayFirst)
	if c.failed {
		return d, false
	}
	clock := 0
	if c.rest != "" {
		c.require(c.take("T") || c.take(" ") || c.take(", "))
		c.skip(" ")
		clock, d.truncated = c.clock()
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	d.millis, d.shortYear = midnight.UnixMilli()+int64(clock), shortYear
	return d, !c.failed && c.rest == "" && month >= 1 && month <= 12 && midnight.Day() == day
}
