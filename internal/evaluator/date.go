package evaluator

import (
	"cmp"
	"math"
	"time"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func dateOperators() map[string]operator {
	return map[string]operator{
		"$dateAdd":        dateShift(1),
		"$dateDiff":       dateDiff,
		"$dateFromParts":  dateFromParts,
		"$dateFromString": dateFromString,
		"$dateSubtract":   dateShift(-1),
		"$dateToParts":    dateToParts,
		"$dateToString":   dateToString,
		"$dateTrunc":      dateTrunc,
		"$dayOfMonth":     datePart(calendar.Wall.DayOfMonth, value.Int),
		"$dayOfWeek":      datePart(calendar.Wall.DayOfWeek, value.Int),
		"$dayOfYear":      datePart(calendar.Wall.DayOfYear, value.Int),
		"$hour":           datePart(calendar.Wall.Hour, value.Int),
		"$isoDayOfWeek":   datePart(calendar.Wall.ISODayOfWeek, value.Int),
		"$isoWeek":        datePart(calendar.Wall.ISOWeek, value.Int),
		"$isoWeekYear":    datePart(calendar.Wall.ISOWeekYear, value.Long),
		"$millisecond":    datePart(calendar.Wall.Millisecond, value.Int),
		"$minute":         datePart(calendar.Wall.Minute, value.Int),
		"$month":          datePart(calendar.Wall.Month, value.Int),
		"$second":         datePart(calendar.Wall.Second, value.Int),
		"$tsIncrement":    timestampPart(codeIncrementOfNoTimestamp, func(_, increment uint32) uint32 { return increment }),
		"$tsSecond":       timestampPart(codeSecondOfNoTimestamp, func(seconds, _ uint32) uint32 { return seconds }),
		"$week":           datePart(calendar.Wall.Week, value.Int),
		"$year":           datePart(calendar.Wall.Year, value.Int),
	}
}

const (
	codeShiftOfNoDate      = 5166403
	codeAmountNotInteger   = 5166405
	codeAmountNotNegatable = 6045000
)

func dateShift(sign int64) operator {
	return func(c call) (evaluator, error) {
		units, zones := unitSetting(c, 1), zoneSetting(c, 3)
		return func(doc value.Document) (value.Value, error) {
			in := dateInputs{doc: doc}
			date, unit, count, zone := in.value(c.args[0]), units.read(&in), in.value(c.args[2]), zones.read(&in)
			millis := in.millis(date, codeShiftOfNoDate)
			amount, whole := count.Integral()
			switch {
			case in.decided:
				return in.outcome(c)
			case !whole:
				return c.fail(fault.New(codeAmountNotInteger, `"amount" must be a whole number, found %s`, count.Describe()))
			case sign < 0 && amount == math.MinInt64:
				return c.fail(fault.New(codeAmountNotNegatable, "the amount %d is too large to subtract", amount))
			}
			millis, err := zone.Add(millis, unit, sign*amount)
			if err != nil {
				return c.fail(err)
			}
			return value.OfDate(millis), nil
		}, cmp.Or(units.early, zones.early)
	}
}

const codeSpanOfNoDate = 5166307

func dateDiff(c call) (evaluator, error) {
	units, zones, weekStarts := unitSetting(c, 2), zoneSetting(c, 3), weekStartSetting(c, 4)
	return func(doc value.Document) (value.Value, error) {
		in := dateInputs{doc: doc}
		start, end, unit, weekStart := in.value(c.args[0]), in.value(c.args[1]), units.read(&in), time.Sunday
		if unit == calendar.Week {
			weekStart = weekStarts.read(&in)
		}
		zone, from, to := zones.read(&in), in.millis(start, codeSpanOfNoDate), in.millis(end, codeSpanOfNoDate)
		if in.decided {
			return in.outcome(c)
		}
		diff, err := zone.Diff(from, to, unit, weekStart)
		if err != nil {
			return c.fail(err)
		}
		return value.OfLong(diff), nil
	}, cmp.Or(units.early, zones.early)
}

func dateTrunc(c call) (evaluator, error) {
	units, binSizes := unitSetting(c, 1), newDateSetting(c, 2, 1, parseBinSize)
	zones, weekStarts := zoneSetting(c, 3), weekStartSetting(c, 4)
	return func(doc value.Document) (value.Value, error) {
		in := dateInputs{doc: doc}
		date, binSize, unit, weekStart := in.value(c.args[0]), binSizes.read(&in), units.read(&in), time.Sunday
		if unit == calendar.Week {
			weekStart = weekStarts.read(&in)
		}
		zone, millis := zones.read(&in), in.millis(date, codeSpanOfNoDate)
		if in.decided {
			return in.outcome(c)
		}
		millis, err := zone.Truncate(millis, unit, binSize, weekStart)
		if err != nil {
			return c.fail(err)
		}
		return value.OfDate(millis), nil
	}, cmp.Or(units.early, zones.early, binSizes.early)
}

const (
	codeBinSizeNotInteger  = 5439017
	codeBinSizeNotPositive = 5439018
)

func parseBinSize(v value.Value) (int64, error) {
	size, whole := v.Integral()
	switch {
	case !whole:
		return 0, fault.New(codeBinSizeNotInteger, `"binSize" must be a whole number, found %s`, v.Describe())
	case size <= 0:
		return 0, fault.New(codeBinSizeNotPositive, `"binSize" must be above 0, found %d`, size)
	}
	return size, nil
}

const (
	codeSecondOfNoTimestamp    = 5687301
	codeIncrementOfNoTimestamp = 5687302
)

func timestampPart(code int, pick func(seconds, increment uint32) uint32) operator {
	return unary(orNull(func(v value.Value) (value.Value, error) {
		if v.Kind() != value.Timestamp {
			return v, fault.New(code, "expected a timestamp, found %s", v.Describe())
		}
		return value.OfLong(int64(pick(v.Timestamp()))), nil
	}))
}
