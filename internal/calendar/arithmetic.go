package calendar

import (
	"math"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
)

// CodeDurationOverflow is the code for a span of time that does not fit 64 bits.
const CodeDurationOverflow = 159

const (
	codeAddOverflow   = 5166406
	codeAmountTooLong = 5976500
)

// The width of the range of dates, rounded up.
const (
	allDays  = math.MaxUint64/millisPerDay + 1
	allYears = allDays/365 + 1
)

var amountLimits = [...]int64{
	Second: allDays * secondsPerDay, Minute: allDays * 24 * 60, Hour: allDays * 24, Day: allDays, Week: allDays / 7,
	Month: allYears * 12, Quarter: allYears * 4, Year: allYears,
}

// mulAdd returns a*b + c for a positive b, if each step fits 64 bits.
func mulAdd(a, b, c int64) (int64, bool) {
	if a > math.MaxInt64/b || a < math.MinInt64/b {
		return 0, false
	}
	sum := a*b + c
	return sum, (sum < c) == (a < 0)
}

func subtract(a, b int64) (int64, bool) { return a - b, (a-b < a) == (b > 0) }

// Add moves a date. Days and longer units keep the time on the zone's clocks.
func (z Zone) Add(millis int64, unit Unit, amount int64) (int64, error) {
	sum, ok, code := int64(0), false, codeAddOverflow
	switch limit := amountLimits[unit]; {
	case unit == Millisecond:
		sum, ok = mulAdd(amount, 1, millis)
		code = CodeDurationOverflow
	case amount <= -limit || amount >= limit:
		code = codeAmountTooLong
	case unit >= Month:
		sum, ok = z.datePreferring(z.Wall(millis).plusMonths(amount*unitMonths[unit]), z.Offset(millis))
	case unit >= Day && z.rules != nil:
		w := z.Wall(millis)
		w.days += amount * (unitMillis[unit] / millisPerDay)
		sum, ok = z.datePreferring(w, z.Offset(millis))
	default:
		// The amount alone may exceed 64 bits of milliseconds where the sum does not.
		seconds := millis/millisPerSecond + amount*(unitMillis[unit]/millisPerSecond)
		sum, ok = mulAdd(seconds, millisPerSecond, millis%millisPerSecond)
	}
	if !ok {
		return 0, fault.New(code, "adding %d %ss leaves the range of dates", amount, unit)
	}
	return sum, nil
}

const codeDiffOverflow = 5166308

// Diff counts the starts of a unit that lie after one date, up to another.
func (z Zone) Diff(from, to int64, unit Unit, weekStart time.Weekday) (int64, error) {
	if unit == Millisecond {
		diff, ok := subtract(to, from)
		if !ok {
			return 0, fault.New(codeDiffOverflow, "the difference in milliseconds does not fit a long")
		}
		return diff, nil
	}
	diff := z.Wall(to).count(unit, weekStart) - z.Wall(from).count(unit, weekStart)
	if unit < Day { // a change of the clocks is no time that passed
		diff += (z.Offset(from) - z.Offset(to)) / unitMillis[unit]
	}
	return diff, nil
}

// count numbers the second or longer unit that w lies in.
func (w Wall) count(unit Unit, weekStart time.Weekday) int64 {
	switch {
	case unit >= Month:
		return floorDiv(w.months(), unitMonths[unit])
	case unit == Week:
		return floorDiv(w.days+int64(time.Thursday-weekStart), 7)
	}
	return w.days*(millisPerDay/unitMillis[unit]) + w.millis/unitMillis[unit]
}

const (
	codeTooFarFromOrigin = 5439000
	codeBinStartOverflow = 5439001
	codeBinOverflow      = 5439002
	codeBinTooLong       = 5439006

	maxCalendarBin = 100_000_000_000
	binOrigin      = 946_684_800_000 // 2000-01-01, a Saturday
)

// Truncate returns the start of the bin that a date lies in. Bins are binSize units long,
// and one starts when the year 2000, or its first week, does in the zone.
func (z Zone) Truncate(millis int64, unit Unit, binSize int64, weekStart time.Weekday) (int64, error) {
	origin := binOrigin - z.Offset(binOrigin)
	if unit == Week {
		origin += floorMod(int64(weekStart-time.Saturday), 7) * millisPerDay
	}
	if unit < Day {
		return truncateEvenly(millis, origin, unit, binSize)
	}
	if binSize > maxCalendarBin {
		return 0, fault.New(codeBinTooLong, "expected a bin of at most %d %ss, found %d", int64(maxCalendarBin), unit, binSize)
	}
	distance := z.Wall(millis).count(unit, weekStart) - z.Wall(origin).count(unit, weekStart)
	return z.Add(origin, unit, distance-floorMod(distance, binSize))
}

func truncateEvenly(millis, origin int64, unit Unit, binSize int64) (int64, error) {
	width, ok := mulAdd(binSize, unitMillis[unit], 0)
	if !ok {
		return 0, fault.New(codeBinOverflow, "a bin of %d %ss is longer than the range of dates", binSize, unit)
	}
	distance, ok := subtract(millis, origin)
	if !ok {
		return 0, fault.New(codeTooFarFromOrigin, "the date is too far from the year 2000, where bins start")
	}
	start, ok := subtract(millis, floorMod(distance, width))
	if !ok {
		return 0, fault.New(codeBinStartOverflow, "the bin starts before the earliest date")
	}
	return start, nil
}
