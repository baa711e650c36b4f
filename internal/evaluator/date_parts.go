package evaluator

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codePartOfNoDate = 16006

func datePart(part func(calendar.Wall) int64, kind value.Kind) operator {
	return func(c call) (evaluator, error) {
		date, zones := c.args[0], zoneSetting(c, 1)
		return func(doc value.Document) (value.Value, error) {
			in := dateInputs{doc: doc}
			millis, zone := in.millis(in.value(date), codePartOfNoDate), zones.read(&in)
			switch {
			case in.decided:
				return in.outcome(c)
			case kind == value.Long:
				return value.OfLong(part(zone.Wall(millis))), nil
			}
			return value.OfInteger(part(zone.Wall(millis))), nil
		}, zones.early
	}
}

const codeISOFlagNotBool = 40521

func dateToParts(c call) (evaluator, error) {
	zones := zoneSetting(c, 1)
	isoFlags := newDateSetting(c, 2, false, func(v value.Value) (bool, error) {
		if v.Kind() != value.Bool {
			return false, fault.New(codeISOFlagNotBool, `"iso8601" must be true or false, found %s`, v.Describe())
		}
		return v.Bool(), nil
	})
	return func(doc value.Document) (value.Value, error) {
		date, err := c.args[0](doc)
		if err != nil {
			return date, err
		}
		in := dateInputs{doc: doc}
		zone, iso := zones.read(&in), isoFlags.read(&in)
		in.decided = in.decided || date.IsNullish()
		millis := in.millis(date, codePartOfNoDate)
		if in.decided {
			return in.outcome(c)
		}
		return value.OfDocument(wallParts(zone.Wall(millis), iso)), nil
	}, zones.early
}

func wallParts(w calendar.Wall, iso bool) value.Document {
	part := func(name string, n int64) value.Field { return value.Field{Name: name, Value: value.OfInteger(n)} }
	parts := make(value.Document, 0, 7)
	if iso {
		parts = append(parts, part("isoWeekYear", w.ISOWeekYear()), part("isoWeek", w.ISOWeek()), part("isoDayOfWeek", w.ISODayOfWeek()))
	} else {
		year, month, day := w.Date()
		parts = append(parts, part("year", year), part("month", month), part("day", day))
	}
	return append(parts, part("hour", w.Hour()), part("minute", w.Minute()), part("second", w.Second()), part("millisecond", w.Millisecond()))
}

const (
	codeDatePartOutOfRange = 31034
	codeISOYearOutOfRange  = 31095
	codeDatePartNotInteger = 40515
	codeYearOutOfRange     = 40523
)

// partSetting is a whole number that is at most most, and at least -most-1.
func partSetting(c call, position int, name string, absent, most int64) *dateSetting[int64] {
	return newDateSetting(c, position, absent, func(v value.Value) (int64, error) {
		n, whole := v.Integral()
		switch {
		case !whole:
			return 0, fault.New(codeDatePartNotInteger, "%q must be a whole number, found %s", name, v.Describe())
		case n < -most-1 || n > most:
			return 0, fault.New(codeDatePartOutOfRange, "%q must be from %d to %d, found %d", name, -most-1, most, n)
		}
		return n, nil
	})
}

func dateFromParts(c call) (evaluator, error) {
	first, names, wallAt, badYear := 0, [3]string{"year", "month", "day"}, calendar.WallAt, codeYearOutOfRange
	if c.args[0] == nil {
		first, names, wallAt, badYear = 3, [3]string{"isoWeekYear", "isoWeek", "isoDayOfWeek"}, calendar.WallAtISO, codeISOYearOutOfRange
	}
	var (
		years   = partSetting(c, first, names[0], 0, math.MaxInt64)
		periods = partSetting(c, first+1, names[1], 1, math.MaxInt16)
		days    = partSetting(c, first+2, names[2], 1, math.MaxInt16)
		hours   = partSetting(c, 6, "hour", 0, math.MaxInt16)
		minutes = partSetting(c, 7, "minute", 0, math.MaxInt16)
		seconds = partSetting(c, 8, "second", 0, math.MaxInt64)
		millis  = partSetting(c, 9, "millisecond", 0, math.MaxInt64)
		zones   = zoneSetting(c, 10)
	)
	return func(doc value.Document) (value.Value, error) {
		in := dateInputs{doc: doc}
		hour, minute, second, milli := hours.read(&in), minutes.read(&in), seconds.read(&in), millis.read(&in)
		zone, year, period, day := zones.read(&in), years.read(&in), periods.read(&in), days.read(&in)
		switch {
		case in.decided:
			return in.outcome(c)
		case year < 1 || year > 9999:
			return c.fail(fault.New(badYear, "%q must be from 1 to 9999, found %d", names[0], year))
		}
		const mostMillis = math.MaxInt64 / 1000 // MongoDB holds them as microseconds
		date, fits := zone.Date(wallAt(year, period, day).PlusClock(hour, minute, second, milli))
		if !fits || milli > mostMillis || milli < -mostMillis {
			return c.fail(fault.New(calendar.CodeDurationOverflow, "%d seconds and %d milliseconds are too long a time", second, milli))
		}
		return value.OfDate(date), nil
	}, zones.early
}
