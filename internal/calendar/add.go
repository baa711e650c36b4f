package calendar

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/fault"
)

const (
	codeAddOverflow   = 5166406
	codeAmountTooLong = 5976500
)

// mulAdd returns a*b + c for a positive b, if each step fits 64 bits.
func mulAdd(a, b, c int64) (int64, bool) {
	if a > math.MaxInt64/b || a < math.MinInt64/b {
		return 0, false
	}
	sum := a*b + c
	return sum, (sum < c) == (a < 0)
}

// Add moves a date. Days and longer units keep the time on the zone's clocks.
func (z Zone) Add(millis int64, unit Unit, amount int64) (int64, error) {
	var sum int64
	var ok bool
	switch {
	case unit < Day || unit < Month && z.rules == nil:
		sum, ok = mulAdd(amount, unitMillis[unit], millis)
	case amount > 1<<40 || amount < -1<<40:
	case unit < Month:
		w := z.Wall(millis)
		w.days += amount * (unitMillis[unit] / millisPerDay)
		sum, ok = z.Date(w)
	default:
		sum, ok = z.Date(z.Wall(millis).plusMonths(amount * unitMonths[unit]))
	}
	if !ok {
		return 0, fault.New(codeAddOverflow, "adding %d × %s leaves the range of dates", amount, unit)
	}
	return sum, nil
}
