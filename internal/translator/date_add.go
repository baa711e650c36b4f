package translator

import (
	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeShiftOfNoDate    = 5166403
	codeAmountNotInteger = 5166405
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
	if millis, fixed := unit.Millis(); fixed {
		return b.shiftedDate(date, "+", b.times(amount, millis))
	}
	month := sqlgen.Infix(b.monthNumber(date), "+", b.times(amount, monthsIn(unit)).sql)
	start, day := b.Call(sqlfn.MonthStart, month), b.integer(millisInDay)
	sameDay := sqlgen.Infix(start, "+", sqlgen.Infix(b.Call(sqlfn.DayOfMonth, date.sql), "*", day))
	dayEnd := b.Call(sqlfn.Least, sameDay, b.Call(sqlfn.MonthStart, sqlgen.Infix(month, "+", b.integer(1))))
	moved := b.shiftedDate(date, "+", b.times(amount, unit.MostMillis()))
	if !anyAlwaysGap(moved) {
		moved.sql = sqlgen.Infix(sqlgen.Infix(dayEnd, "-", day), "+", b.floorMod(date, millisInDay))
	}
	return moved.settled()
}

func (b *builder) times(amount term, n int64) term {
	if n == 1 {
		return amount
	}
	if amount.fixed != nil && amount.Span.High+bitsOf(max(n, -n)) < longBits {
		return b.constant(value.OfInteger(amount.fixed.Int64() * n))
	}
	return b.multiply(amount, b.constant(value.OfInteger(n)))
}

// dateShift makes $dateAdd or $dateSubtract.
func dateShift(direction string) operator {
	return func(b *builder, call *pipeline.Call) term {
		unit, offset := b.timeUnit(call.Args[1]), b.zoneOffset(call.Args[3])
		date, amount, both := b.datePair(call.Args[0], call.Args[2], codeShiftOfNoDate)
		amount = guarded(b, both, func() term { return b.wholeAmount(amount) })
		if anyAlwaysGap(date, amount) {
			return null()
		}
		if millis, fixed := unit.Millis(); fixed {
			return b.shiftedDate(date, direction, b.times(amount, millis))
		}
		if direction == "-" {
			amount = b.times(amount, -1)
		}
		moved := b.inCalendar(b.dateAfter(clock{b, date, offset}.local(), unit, amount).named(date.name))
		return of(moved.Type, b.plus(moved.sql, -offset))
	}
}

// wholeAmount raises an error for what is no whole number.
func (b *builder) wholeAmount(t term) term {
	const expected = `"amount" must be a whole number`
	if t = b.finite(b.require(t, numbers|gaps, codeAmountNotInteger, expected)); t.Span.High >= longBits {
		return b.declineType(t, "the date might overflow")
	}
	if t.fixed != nil {
		if n, whole := t.fixed.Integral(); whole {
			return b.constant(value.OfInteger(n))
		}
	}
	whole, _ := b.toLong(t)
	if t.Span.Low < 0 {
		b.failIf(sqlgen.Infix(whole.sql, "<>", t.sql), codeAmountNotInteger, expected)
	}
	return whole
}
