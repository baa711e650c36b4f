package calendar

import (
	"regexp"
	"strconv"
	"sync"
	"time"
	_ "time/tzdata" // for machines that have no zone files

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeUnknownZone = 40485

// Zone is a time zone. The zero Zone is UTC.
type Zone struct {
	rules  *time.Location // nil for a fixed offset
	offset int64          // milliseconds ahead of UTC
	alias  bool           // another name of UTC, which MongoDB does not treat as UTC itself
}

var (
	offsetSyntax = regexp.MustCompile(`^([+-])(\d\d)(?::?(\d\d))?$`)
	// Capitals keep out the other files that a machine has among its zones, such as "posix/…".
	zoneNameSyntax = regexp.MustCompile(`^[A-Z][\w+-]*(/[A-Z][\w+-]*)*$`)
	knownZones     sync.Map // of names to zones
)

// ParseZone reads a name from the IANA database, or an offset: +hh, +hhmm or +hh:mm.
func ParseZone(name string) (Zone, error) {
	cached, _ := knownZones.Load(name)
	if zone, ok := cached.(Zone); ok {
		return zone, nil
	}
	zone, ok := loadZone(name)
	if !ok {
		return zone, fault.New(codeUnknownZone, `expected a time zone such as "Europe/Paris" or "+05:30", found %s`, value.OfString(name))
	}
	knownZones.Store(name, zone)
	return zone, nil
}

func loadZone(name string) (Zone, bool) {
	if parts := offsetSyntax.FindStringSubmatch(name); parts != nil {
		return Zone{offset: number(parts[1]+parts[2])*millisPerHour + number(parts[1]+parts[3])*millisPerMinute}, true
	}
	switch {
	case name == "UTC":
		return Zone{}, true
	case name == "GMT" || name == "Etc/UTC" || name == "Etc/GMT":
		return Zone{alias: true}, true
	case name == "Local" || !zoneNameSyntax.MatchString(name):
		return Zone{}, false
	}
	rules, err := time.LoadLocation(name)
	return Zone{rules: rules}, err == nil
}

// number reads digits that a pattern has matched. None count as 0.
func number(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

// Fixed returns how far a zone that never changes its clocks is ahead of UTC.
func (z Zone) Fixed() (offsetMillis int64, ok bool) { return z.offset, z.rules == nil }

// isUTC reports whether the zone is "UTC" or an offset of zero.
func (z Zone) isUTC() bool { return z == Zone{} }

// Offset returns how many milliseconds the zone is ahead of UTC at a date.
func (z Zone) Offset(millis int64) int64 { return z.offsetAt(floorDiv(millis, millisPerSecond)) }

// offsetAt is [Zone.Offset] at a second of Unix time.
func (z Zone) offsetAt(second int64) int64 {
	if z.rules == nil {
		return z.offset
	}
	_, offset := time.Unix(second, 0).In(z.rules).Zone()
	return int64(offset) * millisPerSecond
}

// Wall returns what the zone's clocks show at a date.
func (z Zone) Wall(millis int64) Wall {
	wall := Wall{floorDiv(millis, millisPerDay), floorMod(millis, millisPerDay)}
	if z.isUTC() {
		return wall
	}
	return wall.Plus(z.Offset(millis))
}

// Date returns when the zone's clocks show w, if that fits a date. As in MongoDB, a time that
// occurs twice is the earlier one west of Greenwich and the later one elsewhere.
func (z Zone) Date(w Wall) (millis int64, ok bool) {
	return z.datePreferring(w, z.offsetAt(w.seconds()))
}

// datePreferring reads w with the given offset if that is right. A time that the clocks
// skip is read with the offset from before the change.
func (z Zone) datePreferring(w Wall, offset int64) (millis int64, ok bool) {
	holds := func(offset int64) bool { return z.offsetAt(w.seconds()-offset/millisPerSecond) == offset }
	if z.rules != nil && !holds(offset) {
		if offset = z.offsetAt(w.seconds() + secondsPerDay); !holds(offset) {
			offset = z.offsetAt(w.seconds() - secondsPerDay)
		}
	}
	utc := w.Plus(-offset)
	if utc.days < 0 { // the start of the earliest day does not fit
		return mulAdd(utc.days+1, millisPerDay, utc.millis-millisPerDay)
	}
	return mulAdd(utc.days, millisPerDay, utc.millis)
}
