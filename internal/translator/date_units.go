package translator

import (
	"math/bits"
	"time"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeSpanOfNoDate = 5166307

	// Bins are counted from the start of the year 2000, a Saturday.
	originMillis = 946_684_800_000
	originMonth  = 2000 * monthsInYear
	epochMonth   = 1970 * monthsInYear

	// widestBin, in milliseconds, starts no bin of a date in the calendar before the year 0.
	widestBin = 1 << 43
)

func bitsOf(n int64) int { return bits.Len64(uint64(n)) }

func (b *builder) dateTrunc(call *pipeline.Call) term {
	unit, size := b.timeUnit(call.Args[1]), int64(1)
	if call.Args[2] != nil {
		v, _ := pipeline.ConstantOf(call.Args[2])
		var whole bool
		if size, whole = v.Integral(); !whole || size < 1 || size > widestBin/unit.MostMillis() {
			return b.decline(`SQL needs "binSize" to be a valid constant, of less than 278 years`)
		}
	}
	c, weekStart := b.clockOf(call.Args[0], call.Args[3], codeSpanOfNoDate), b.weekStart(call.Args[4], unit)
	width := size * unit.MostMillis()
	if anyAlwaysGap(c.date) || width == 1 {
		return c.date
	}
	var start *expr
	var startsAtEpoch bool
	if months := size * monthsIn(unit); months > 0 {
		start, startsAtEpoch = b.plus(c.startOfMonths(months), -c.offset), c.offset == 0 && (originMonth-epochMonth)%months == 0
	} else {
		shift := c.offset - originMillis
		if unit == calendar.Week {
			shift -= phase(int64(weekStart-time.Saturday), daysInWeek) * millisInDay
		}
		start, startsAtEpoch = sqlgen.Infix(c.date.sql, "-", b.intoPeriod(c.date, shift, width)), shift%width == 0
	}
	earlier := &shape.Type{Kinds: dates, Span: shape.Span{High: c.date.Span.High}}
	if c.date.Has(shape.Negative) || !startsAtEpoch {
		earlier.Traits, earlier.Span.High = shape.Negative, max(earlier.Span.High, bitsOf(width))
	}
	if c.date.Has(shape.Negative) {
		earlier.Span.High++
	}
	return of(nullable(earlier, c.date), start).named(c.date.name)
}

// startOfMonths returns the local start of the date's bin of some months.
func (c clock) startOfMonths(months int64) *expr {
	switch months {
	case 1:
		return c.b.Call(sqlfn.StartOfMonth, c.local().sql)
	case monthsInYear:
		return c.b.Call(sqlfn.StartOfYear, c.local().sql)
	}
	month := of(lengthType().With(value.Null), c.b.monthNumber(c.local()))
	return c.b.Call(sqlfn.MonthStart, sqlgen.Infix(month.sql, "-", c.b.intoPeriod(month, -originMonth, months)))
}

// datePair evaluates a date and, unless that is null or missing, one more argument.
// Only where both have values must the date be one.
func (b *builder) datePair(first, second pipeline.Expr, notDate int) (date, other term, both *expr) {
	date = b.value(first)
	other = guarded(b, b.is(date, ^gaps), func() term { return b.value(second) })
	both = sqlgen.Not(b.anyGap(date, other))
	return guarded(b, both, func() term { return b.dateArgument(date, notDate) }), other, both
}

func (b *builder) dateDiff(call *pipeline.Call) term {
	unit, offset := b.timeUnit(call.Args[2]), b.zoneOffset(call.Args[3])
	weekStart := b.weekStart(call.Args[4], unit)
	from, to, both := b.datePair(call.Args[0], call.Args[1], codeSpanOfNoDate)
	to = guarded(b, both, func() term { return b.dateArgument(to, codeSpanOfNoDate) })
	if anyAlwaysGap(from, to) {
		return null()
	}
	number := func(date term) *expr { return clock{b, date, offset}.unitNumber(unit, weekStart) }
	// No unit lasts less than half of its longest, and the count may be one more than fits.
	high := max(from.Span.Sum(to.Span).High-bitsOf(unit.MostMillis()/2)+2, 1)
	count := &shape.Type{Kinds: value.SetOf(value.Long), Span: shape.Span{High: high}, Traits: shape.Negative | shape.NarrowLong}
	return of(nullable(count, from, to), sqlgen.Infix(number(to), "-", number(from)))
}

// unitNumber numbers the unit that the date lies in.
func (c clock) unitNumber(unit calendar.Unit, weekStart time.Weekday) *expr {
	switch millis, fixed := unit.Millis(); {
	case unit == calendar.Year:
		return c.year()
	case !fixed:
		return c.b.over(c.b.monthNumber(c.local()), monthsIn(unit))
	case unit == calendar.Week:
		return c.b.periodNumber(c.date, c.offset+weekShift(weekStart), millis)
	default:
		return c.b.periodNumber(c.date, c.offset, millis)
	}
}
