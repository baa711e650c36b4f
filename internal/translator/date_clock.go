package translator

import (
	"time"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

const (
	millisInSecond = 1000
	millisInMinute = 60 * millisInSecond
	millisInHour   = 60 * millisInMinute
	millisInDay    = 24 * millisInHour
	daysInWeek     = 7
	millisInWeek   = daysInWeek * millisInDay
	monthsInYear   = 12
)

// clock is a date as it is seen at a fixed offset from UTC. Its parts are NULL where the date is.
type clock struct {
	b      *builder
	date   term
	offset int64 // in milliseconds
}

// plus adds a constant to an integer.
func (b *builder) plus(e *expr, n int64) *expr {
	switch {
	case n < 0:
		return sqlgen.Infix(e, "-", b.integer(-n))
	case n > 0:
		return sqlgen.Infix(e, "+", b.integer(n))
	}
	return e
}

// over divides an integer by a constant, towards zero.
func (b *builder) over(e *expr, divisor int64) *expr {
	if divisor == 1 {
		return e
	}
	return sqlgen.Infix(e, "/", b.integer(divisor))
}

// phase returns the least shift that is not negative and acts on a period as this one does.
func phase(shift, period int64) int64 { return (shift%period + period) % period }

// intoPeriod returns how far a date lies into its period. One period starts when date + shift is 0.
func (b *builder) intoPeriod(date term, shift, period int64) *expr {
	date.sql = b.plus(date.sql, phase(shift, period))
	return b.floorMod(date, period)
}

// periodNumber counts such periods, from one that starts near 1970.
func (b *builder) periodNumber(date term, shift, period int64) *expr {
	start := b.plus(date.sql, phase(shift, period))
	if date.Has(shape.Negative) && period > 1 {
		start = sqlgen.Infix(start, "-", b.intoPeriod(date, shift, period))
	}
	return b.over(start, period)
}

// weekShift makes periods of a week start on a day. 1970 began on a Thursday.
func weekShift(start time.Weekday) int64 { return int64(time.Thursday-start) * millisInDay }

// local returns the date at which a clock in UTC shows the same, for the calendar's functions
// only: it keeps the span of the date, since [builder.inCalendar] leaves centuries to spare.
func (c clock) local() term {
	local := term{Type: c.date.Type, name: c.date.name, sql: c.b.plus(c.date.sql, c.offset)}
	if c.offset < 0 {
		local.Type = withTraits(local.Type, shape.Negative)
	}
	return c.b.inCalendar(local)
}

// count returns how many whole units of the current period have passed.
func (c clock) count(unit, period int64) *expr {
	return c.b.over(c.b.intoPeriod(c.date, c.offset, period), unit)
}

func (c clock) millisecond() *expr { return c.count(1, millisInSecond) }
func (c clock) second() *expr      { return c.count(millisInSecond, millisInMinute) }
func (c clock) minute() *expr      { return c.count(millisInMinute, millisInHour) }
func (c clock) hour() *expr        { return c.count(millisInHour, millisInDay) }

func (c clock) dayOfMonth() *expr { return c.b.Call(sqlfn.DayOfMonth, c.local().sql) }
func (c clock) dayOfYear() *expr  { return c.b.Call(sqlfn.DayOfYear, c.local().sql) }
func (c clock) month() *expr      { return c.b.Call(sqlfn.Month, c.local().sql) }
func (c clock) year() *expr       { return c.b.Call(sqlfn.Year, c.local().sql) }

// daysSince counts from 0 on a day of the week.
func (c clock) daysSince(day time.Weekday) *expr {
	c.offset += weekShift(day)
	return c.count(millisInDay, millisInWeek)
}

func (c clock) dayOfWeek() *expr    { return c.b.plus(c.daysSince(time.Sunday), 1) }
func (c clock) isoDayOfWeek() *expr { return c.b.plus(c.daysSince(time.Monday), 1) }

// week counts the Sundays of the year so far.
func (c clock) week() *expr {
	return c.b.over(sqlgen.Infix(c.b.plus(c.dayOfYear(), daysInWeek-1), "-", c.daysSince(time.Sunday)), daysInWeek)
}

// thursday returns the day that decides which year an ISO week belongs to.
func (c clock) thursday() *expr {
	monday := sqlgen.Infix(c.local().sql, "-", c.b.intoPeriod(c.date, c.offset+weekShift(time.Monday), millisInWeek))
	return c.b.plus(monday, weekShift(time.Monday))
}

func (c clock) isoWeekYear() *expr { return c.b.Call(sqlfn.Year, c.thursday()) }

func (c clock) isoWeek() *expr {
	return c.b.over(c.b.plus(c.b.Call(sqlfn.DayOfYear, c.thursday()), daysInWeek-1), daysInWeek)
}
