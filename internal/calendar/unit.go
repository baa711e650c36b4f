package calendar

import "slices"

// Unit is a unit of time.
type Unit int

// The units, from the shortest.
const (
	Millisecond Unit = iota
	Second
	Minute
	Hour
	Day
	Week
	Month
	Quarter
	Year
)

const (
	millisPerSecond = 1000
	millisPerMinute = 60 * millisPerSecond
	millisPerHour   = 60 * millisPerMinute
	millisPerDay    = 24 * millisPerHour
	secondsPerDay   = millisPerDay / millisPerSecond
)

var (
	unitNames  = [...]string{"millisecond", "second", "minute", "hour", "day", "week", "month", "quarter", "year"}
	unitMillis = [...]int64{1, millisPerSecond, millisPerMinute, millisPerHour, millisPerDay, 7 * millisPerDay, Year: 0}
	unitMonths = [...]int64{Month: 1, Quarter: 3, Year: 12}
)

// ParseUnit reads a unit's name, which is singular and in lower case.
func ParseUnit(name string) (Unit, bool) {
	i := slices.Index(unitNames[:], name)
	return Unit(max(i, 0)), i >= 0
}

func (u Unit) String() string { return unitNames[u] }

// Millis returns the unit's length in UTC. Months and longer units have none.
func (u Unit) Millis() (int64, bool) { return unitMillis[u], u < Month }

// MostMillis returns a length that the unit never passes in UTC.
func (u Unit) MostMillis() int64 { return unitMillis[u] + unitMonths[u]*31*millisPerDay }
