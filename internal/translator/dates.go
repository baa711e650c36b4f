package translator

import (
	"math"
	"time"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codePartOfNoDate = 16006

func dateOperators() map[string]operator {
	return map[string]operator{
		"$dateAdd":      dateShift("+"),
		"$dateDiff":     (*builder).dateDiff,
		"$dateSubtract": dateShift("-"),
		"$dateToParts":  (*builder).dateToParts,
		"$dateToString": (*builder).dateToString,
		"$dateTrunc":    (*builder).dateTrunc,
		"$dayOfMonth":   datePart(clock.dayOfMonth, value.Int),
		"$dayOfWeek":    datePart(clock.dayOfWeek, value.Int),
		"$dayOfYear":    datePart(clock.dayOfYear, value.Int),
		"$hour":         datePart(clock.hour, value.Int),
		"$isoDayOfWeek": datePart(clock.isoDayOfWeek, value.Int),
		"$isoWeek":      datePart(clock.isoWeek, value.Int),
		"$isoWeekYear":  datePart(clock.isoWeekYear, value.Long),
		"$millisecond":  datePart(clock.millisecond, value.Int),
		"$minute":       datePart(clock.minute, value.Int),
		"$month":        datePart(clock.month, value.Int),
		"$second":       datePart(clock.second, value.Int),
		"$week":         datePart(clock.week, value.Int),
		"$year":         datePart(clock.year, value.Int),
	}
}

// dateArgument returns the date in a date or an ObjectId, and raises an error for other values.
func (b *builder) dateArgument(t term, code int) term {
	if t.Span.High >= longBits-1 && t.Kinds.Has(value.Date) {
		return b.declineType(t, "such distant dates may overflow")
	}
	return b.dateIn(b.require(t, dates|objectIDs|gaps, code, "expected a date, a timestamp or an ObjectId"))
}

// dateIn returns the date in a term that has only dates, ObjectIds and gaps.
func (b *builder) dateIn(t term) term {
	if !t.Kinds.Has(value.ObjectID) {
		return b.orNull(t)
	}
	// The first four bytes are signed seconds.
	const digits, signedSecondsBits = 8, 41
	unsigned := b.Call(sqlfn.HexToInteger, b.Call(sqlfn.Substring, b.narrowed(t, objectIDs).sql, b.integer(1), b.integer(digits)))
	seconds := b.plus(sqlgen.Infix(b.plus(unsigned, -math.MinInt32), "%", b.integer(math.MaxUint32+1)), math.MinInt32)
	created := &shape.Type{Kinds: dates, Span: shape.Span{High: signedSecondsBits}, Traits: shape.Negative}
	if t.Kinds.Has(value.Date) {
		created.Span.High = max(created.Span.High, t.Span.High)
	}
	millis := sqlgen.Case(b.among(t, objectIDs), sqlgen.Infix(seconds, "*", b.integer(millisInSecond)), t.sql)
	return of(nullable(created, t), millis).named(t.name)
}

// textSetting reads an argument that SQL needs to know beforehand. One that is not given is the zero T.
func textSetting[T any](b *builder, e pipeline.Expr, name string, parse func(string) (T, bool)) (setting T) {
	if e == nil {
		return setting
	}
	v, _ := pipeline.ConstantOf(e)
	if v.Kind() == value.String {
		if parsed, ok := parse(v.Text()); ok {
			return parsed
		}
	}
	b.decline("SQL needs %q to be a valid constant", name)
	return setting
}

// zoneOffset returns how many milliseconds a time zone is ahead of UTC.
func (b *builder) zoneOffset(e pipeline.Expr) int64 {
	offset, fixed := textSetting(b, e, "timezone", func(name string) (calendar.Zone, bool) {
		zone, err := calendar.ParseZone(name)
		return zone, err == nil
	}).Fixed()
	if !fixed {
		b.decline("SQL knows no time zones but UTC and fixed offsets")
	}
	return offset
}

func (b *builder) timeUnit(e pipeline.Expr) calendar.Unit {
	return textSetting(b, e, "unit", calendar.ParseUnit)
}

// weekStart is not evaluated for other units than weeks.
func (b *builder) weekStart(e pipeline.Expr, unit calendar.Unit) time.Weekday {
	if unit != calendar.Week {
		return time.Sunday
	}
	return textSetting(b, e, "startOfWeek", calendar.ParseWeekday)
}

// clockOf reads the date and the time zone that most date operators have.
func (b *builder) clockOf(date, zone pipeline.Expr, notDate int) clock {
	return clock{b, b.dateArgument(b.value(date), notDate), b.zoneOffset(zone)}
}

func datePart(part func(clock) *expr, kind value.Kind) operator {
	return func(b *builder, call *pipeline.Call) term {
		return b.clockOf(call.Args[0], call.Args[1], codePartOfNoDate).number(part, kind)
	}
}

// number returns a part of the date, none of which reaches 2^14.
func (c clock) number(part func(clock) *expr, kind value.Kind) term {
	if anyAlwaysGap(c.date) {
		return null()
	}
	small := &shape.Type{Kinds: value.SetOf(kind), Span: shape.Span{High: 14}}
	if kind == value.Long {
		small.Traits = shape.NarrowLong
	}
	return of(nullable(small, c.date), part(c))
}

func (b *builder) dateToParts(call *pipeline.Call) term {
	type part struct {
		name string
		of   func(clock) *expr
	}
	parts := []part{{"year", clock.year}, {"month", clock.month}, {"day", clock.dayOfMonth}}
	if iso, _ := pipeline.ConstantOf(call.Args[2]); call.Args[2] != nil && iso.Kind() != value.Bool {
		return b.decline(`SQL needs "iso8601" to be a valid constant`)
	} else if iso.Truthy() {
		parts = []part{{"isoWeekYear", clock.isoWeekYear}, {"isoWeek", clock.isoWeek}, {"isoDayOfWeek", clock.isoDayOfWeek}}
	}
	parts = append(parts,
		part{"hour", clock.hour}, part{"minute", clock.minute}, part{"second", clock.second}, part{"millisecond", clock.millisecond})
	c := b.clockOf(call.Args[0], call.Args[1], codePartOfNoDate)
	return b.unlessGap([]term{c.date}, func() term {
		object := &record{}
		for _, p := range parts {
			object = b.with(object, p.name, c.number(p.of, value.Int).only(^gaps))
		}
		return object.asTerm()
	})
}
