package translate

import (
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/sqlgen"
)

const (
	millisInDay  = 24 * 60 * 60 * 1000
	monthsInYear = 12
)

// monthsIn returns the length of a unit that is a month or longer.
func monthsIn(unit calendar.Unit) int64 {
	return map[calendar.Unit]int64{calendar.Month: 1, calendar.Quarter: 3, calendar.Year: monthsInYear}[unit]
}

// floorMod returns the remainder of an integer that is never negative, unlike SQL's.
func (b *builder) floorMod(t term, divisor int64) *expr {
	n := b.integer(divisor)
	rest := sqlgen.Infix(t.sql, "%", n)
	if !t.Has(shape.Negative) {
		return rest
	}
	return sqlgen.Infix(sqlgen.Infix(rest, "+", n), "%", n)
}

// monthNumber counts the months from January of the year 0 to a date.
func (b *builder) monthNumber(date term) *expr {
	years := sqlgen.Infix(b.Call(sqlfn.Year, b.inCalendar(date).sql), "*", b.integer(monthsInYear))
	return sqlgen.Infix(sqlgen.Infix(years, "+", b.Call(sqlfn.Month, date.sql)), "-", b.integer(1))
}

// dateAfter adds a whole amount of a unit, in UTC. A day that the new month lacks becomes its last.
// For months the caller must see that the result stays within the years 0 to 9999.
func (b *builder) dateAfter(date term, unit calendar.Unit, amount term) term {
	times := func(n int64) term {
		if n == 1 {
			return amount
		}
		if amount.fixed != nil && amount.Span.High < intBits {
			return b.constant(value.OfInteger(amount.fixed.Int64() * n))
		}
		return b.multiply(amount, b.constant(value.OfInteger(n)))
	}
	if millis, fixed := unit.Millis(); fixed {
		return b.shiftedDate(date, "+", times(millis))
	}
	const longestMonth = 31 * millisInDay
	month := sqlgen.Infix(b.monthNumber(date), "+", times(monthsIn(unit)).sql)
	start, day := b.Call(sqlfn.MonthStart, month), b.integer(millisInDay)
	sameDay := sqlgen.Infix(start, "+", sqlgen.Infix(b.Call(sqlfn.DayOfMonth, date.sql), "*", day))
	dayEnd := b.Call(sqlfn.Least, sameDay, b.Call(sqlfn.MonthStart, sqlgen.Infix(month, "+", b.integer(1))))
	moved := b.shiftedDate(date, "+", times(monthsIn(unit)*longestMonth))
	if !anyAlwaysGap(moved) {
		moved.sql = sqlgen.Infix(sqlgen.Infix(dayEnd, "-", day), "+", b.floorMod(date, millisInDay))
	}
	return moved.settled()
}
