package calendar

import (
	"regexp"
	"strings"
	"sync"
)

// gives says what a notation settles, which no other part of the text may settle again.
type gives int

const (
	aDate gives = 1 << iota
	aTime
)

// notation is one way to write part of a date. Its named groups go to [reading.set].
type notation struct {
	gives   gives
	pattern *regexp.Regexp
}

const (
	shortMonths = `jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec`
	longMonths  = `january|february|march|april|june|july|august|september|october|november|december`
)

// terms are the words of the notations. A doubled letter needs its leading zero.
var terms = []string{
	"{y}", `(?P<year>\d{1,4})`,
	"{yy}", `(?P<year>\d\d)`,
	"{yyyy}", `(?P<year>\d{4})`,
	"{m}", `(?P<month>0?\d|1[0-2])`,
	"{mm}", `(?P<month>0\d|1[0-2])`,
	"{mon}", `(?P<monthName>` + shortMonths + `)`,
	"{month}", `(?P<monthName>` + longMonths + `|` + shortMonths + `|i{1,3}|i[vx]|vi{0,3}|xi{0,2})`,
	"{d}", `(?P<day>[0-2]?\d|3[01])(?:st|nd|rd|th)?`,
	"{dd}", `(?P<day>[0-2]\d|3[01])`,
	"{h12}", `(?P<hour>0?[1-9]|1[0-2])`,
	"{h}", `(?P<hour>[01]?\d|2[0-4])`,
	"{hh}", `(?P<hour>[01]\d|2[0-4])`,
	"{i}", `(?P<minute>[0-5]?\d)`,
	"{ii}", `(?P<minute>[0-5]\d)`,
	"{s}", `(?P<second>[0-5]?\d|60)`,
	"{ss}", `(?P<second>[0-5]\d|60)`,
	"{fraction}", `(?P<fraction>\d+)`,
	"{am}", `[ \t]*(?P<half>[ap])\.?m\.?(?:[ \t]|$)`,
	"{gap}", `[ .\t-]*`,
	"{comma}", `[,.stndrh\t ]+`,
}

// notations are what MongoDB reads without a format, for text in lower case. The longest
// match counts, and of equally long ones the first.
var notations = sync.OnceValue(func() (all []notation) {
	expand := strings.NewReplacer(terms...)
	add := func(what gives, patterns ...string) {
		for _, text := range patterns {
			pattern := regexp.MustCompile(`^(?:` + expand.Replace(text) + `)`)
			pattern.Longest()
			all = append(all, notation{what, pattern})
		}
	}
	add(aTime,
		`{h12}(?:[:.]{ii}|[:.]{i}[:.]{ss}(?:[:.]{fraction})?)?{am}`,
		`t{h}|t?{h}[:.]{i}(?:[:.]{s}(?:\.{fraction})?)?`,
		`t{hh}{ii}|t?{hh}{ii}{ss}`)
	add(0, `(?P<timeOrYear>(?:[01]\d|2[0-4])[0-5]\d)`)
	add(aDate,
		`{m}/{d}(?:/{y})?`,
		`{yyyy}/{m}/{d}/?`,
		`(?P<year>[+-]\d{4,9})-{mm}-{dd}`,
		`{yyyy}-{m}`,
		`{y}-{m}-{d}`,
		`{d}{gap}{month}{gap}{y}`,
		`{d}[.\t-]{m}[.-]{yyyy}`,
		`{d}[.\t]{m}\.{yy}`,
		`{month}{gap}{yyyy}`,
		`{yyyy}{gap}{month}`,
		`{month}{gap}{d}(?:{comma}{y}?|$)`,
		`{d}{gap}{month}`,
		`{yyyy}{mm}{dd}`,
		`{yyyy}[.-]?(?P<dayOfYear>00[1-9]|0[1-9]\d|[12]\d\d|3[0-5]\d|36[0-6])`,
		`{yyyy}-?w(?P<week>0[1-9]|[1-4]\d|5[0-3])(?:-?(?P<dayOfWeek>[0-7]))?`,
		`{mon}-{dd}-{y}`,
		`{y}-{mon}-{dd}`,
		`(?P<monthName>`+longMonths+`|`+shortMonths+`)`)
	add(aDate|aTime,
		`{yyyy}{mm}{dd}t?{hh}{ii}{ss}`,
		`{yyyy}:{mm}:{dd} {hh}:{ii}:{ss}`,
		`{d}/{mon}/{yyyy}:{hh}:{ii}:{ss}`,
		`{month}{gap}{d}{comma}t?{h}[:.]{i}(?:[:.]{s})?`,
		`{month}{gap}{d}{comma}{h12}[:.]{ii}(?:[:.]{ss})?{am}`,
		`@(?P<unix>-?\d{1,15}(?:\.\d{0,6})?)`)
	add(0,
		`{yyyy}`,
		`(?P<weekday>(?:sun|mon|tues|wednes|thurs|fri|satur)days?|sun|mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat)`,
		`(?P<zone>\(?[a-z]+\)?|(?:gmt)?[+-](?:[01]?\d|2[0-4])(?::?[0-5]?\d|:[0-5]\d:[0-5]\d)?)`)
	return all
})

// set takes the text of a notation's group, and reports whether it makes sense.
func (r *reading) set(group, text string) bool {
	n := number(text)
	switch group {
	case "year":
		if r.year = n; len(text) < 4 && n < 100 {
			r.year = 1970 + (n+30)%100
		}
	case "month":
		r.month = n
	case "monthName":
		r.month = monthNumbers[text]
	case "day":
		r.day = n
	case "dayOfYear":
		r.setDay(WallAt(r.year, 1, n))
	case "week":
		r.setDay(WallAtISO(r.year, n, 1))
	case "dayOfWeek":
		r.shift = (n - 1) * secondsPerDay
	case "weekday":
		day, _ := ParseWeekday(text[:3])
		r.weekday = int64(day) + 1
	case "hour":
		r.hour = n
	case "minute":
		r.minute = n
	case "second":
		r.second = n
	case "fraction":
		r.setFraction(text)
	case "half":
		if r.hour %= 12; text == "p" {
			r.hour += 12
		}
	case "timeOrYear":
		if r.hasTime {
			r.year = n
		} else {
			r.hour, r.minute, r.hasTime = n/100, n%100, true
		}
	case "unix":
		seconds, fraction, _ := strings.Cut(text, ".")
		r.setDay(Wall{})
		r.shift = number(seconds)
		if r.setFraction(fraction); text[0] == '-' && r.micros > 0 {
			r.shift, r.micros = r.shift-1, 1e6-r.micros
		}
		return r.setZone("utc")
	case "zone":
		return r.setZone(text)
	}
	return true
}
