// Package calendar computes with dates, reads them and prints them, by MongoDB's rules.
// A date is milliseconds since the Unix epoch.
package calendar

// The Gregorian calendar repeats every 400 years. Counting years from March puts the leap day last.
const (
	daysPerEra     = 146_097
	daysBeforeUnix = 719_468 // from 1 March of the year 0
)

func floorDiv(a, b int64) int64 {
	if a%b < 0 {
		return a/b - 1
	}
	return a / b
}

func floorMod(a, b int64) int64 {
	if a%b < 0 {
		return a%b + b
	}
	return a % b
}

// dayNumber counts days from 1970-01-01. A month or day out of range carries over.
func dayNumber(year, month, day int64) int64 {
	year += floorDiv(month-3, 12)
	sinceMarch := floorMod(month-3, 12)
	leapDays := floorDiv(year, 4) - floorDiv(year, 100) + floorDiv(year, 400)
	return year*365 + leapDays + (153*sinceMarch+2)/5 + day - 1 - daysBeforeUnix
}

func daysInMonth(year, month int64) int64 {
	return dayNumber(year, month+1, 1) - dayNumber(year, month, 1)
}

// Wall is what a calendar and a clock on the wall show.
type Wall struct {
	days   int64 // since 1970-01-01
	millis int64 // since midnight
}

// WallAt returns the start of a day. A month or day out of range carries over.
func WallAt(year, month, day int64) Wall { return Wall{days: dayNumber(year, month, day)} }

// WallAtISO is [WallAt] for an ISO week date.
func WallAtISO(year, week, day int64) Wall {
	fourth := WallAt(year, 1, 4) // always in the first week
	return Wall{days: fourth.days - fourth.ISODayOfWeek() + (week-1)*7 + day}
}

// Plus moves the clock.
func (w Wall) Plus(millis int64) Wall {
	clock := w.millis + millis%millisPerDay
	return Wall{w.days + millis/millisPerDay + floorDiv(clock, millisPerDay), floorMod(clock, millisPerDay)}
}

// PlusClock moves the clock by a time of day, whose parts may be out of range.
func (w Wall) PlusClock(hour, minute, second, millisecond int64) Wall {
	w.days += second / secondsPerDay
	return w.Plus(hour*millisPerHour + minute*millisPerMinute + second%secondsPerDay*millisPerSecond).Plus(millisecond)
}

func (w Wall) seconds() int64 { return w.days*secondsPerDay + w.millis/millisPerSecond }

func (w Wall) months() int64 {
	year, month, _ := w.Date()
	return year*12 + month - 1
}

// plusMonths keeps the day of the month, or takes the last day of a month that lacks it.
func (w Wall) plusMonths(months int64) Wall {
	year, month, day := w.Date()
	return Wall{dayNumber(year, month+months, min(day, daysInMonth(year, month+months))), w.millis}
}

// Date returns the year, the month from 1 and the day of the month.
func (w Wall) Date() (year, month, day int64) {
	era, dayOfEra := floorDiv(w.days+daysBeforeUnix, daysPerEra), floorMod(w.days+daysBeforeUnix, daysPerEra)
	century := (4*dayOfEra + 3) / daysPerEra
	dayOfCentury := dayOfEra - century*36_524
	yearOfCentury := (4*dayOfCentury + 3) / 1461
	dayOfYear := dayOfCentury - yearOfCentury*1461/4
	sinceMarch := (5*dayOfYear + 2) / 153
	return era*400 + century*100 + yearOfCentury + sinceMarch/10, (sinceMarch+2)%12 + 1, dayOfYear - (153*sinceMarch+2)/5 + 1
}

// Year returns the year; the one before 1 is 0.
func (w Wall) Year() int64 {
	year, _, _ := w.Date()
	return year
}

// Month returns the month, from 1.
func (w Wall) Month() int64 {
	_, month, _ := w.Date()
	return month
}

// DayOfMonth returns the day of the month, from 1.
func (w Wall) DayOfMonth() int64 {
	_, _, day := w.Date()
	return day
}

// DayOfYear returns the day of the year, from 1.
func (w Wall) DayOfYear() int64 { return w.days - dayNumber(w.Year(), 1, 0) }

// DayOfWeek returns 1 for Sunday to 7 for Saturday.
func (w Wall) DayOfWeek() int64 { return floorMod(w.days+4, 7) + 1 }

// ISODayOfWeek returns 1 for Monday to 7 for Sunday.
func (w Wall) ISODayOfWeek() int64 { return floorMod(w.days+3, 7) + 1 }

// Week returns the week of the year. Week 1 starts on the first Sunday.
func (w Wall) Week() int64 { return (w.DayOfYear() - w.DayOfWeek() + 7) / 7 }

// thursday returns the day that decides which year an ISO week belongs to.
func (w Wall) thursday() Wall { return Wall{days: w.days - w.ISODayOfWeek() + 4} }

// ISOWeek returns the ISO 8601 week, from 1.
func (w Wall) ISOWeek() int64 { return (w.thursday().DayOfYear() + 6) / 7 }

// ISOWeekYear returns the year that the ISO 8601 week belongs to.
func (w Wall) ISOWeekYear() int64 { return w.thursday().Year() }

// Hour returns the hour, from 0 to 23.
func (w Wall) Hour() int64 { return w.millis / millisPerHour }

// Minute returns the minute of the hour.
func (w Wall) Minute() int64 { return w.millis / millisPerMinute % 60 }

// Second returns the second of the minute.
func (w Wall) Second() int64 { return w.millis / millisPerSecond % 60 }

// Millisecond returns the millisecond of the second.
func (w Wall) Millisecond() int64 { return w.millis % millisPerSecond }
