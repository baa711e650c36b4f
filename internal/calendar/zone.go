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
	case name == "UTC" || name == "GMT" || name == "Etc/UTC" || name == "Etc/GMT":
		return Zone{}, true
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

// offsetAt returns, in milliseconds, how far the zone is ahead of UTC at a second of Unix time.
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
	if z == (Zone{}) {
		return wall
	}
	return wall.Plus(z.offsetAt(floorDiv(millis, millisPerSecond)))
}

// Date returns when the zone's clocks show w, if that fits a date. A time that is skipped
// or repeated is read with the offset from before the change.
func (z Zone) Date(w Wall) (millis int64, ok bool) {
	offset := z.offset
	if z.rules != nil {
		second := w.days*secondsPerDay + w.millis/millisPerSecond
		holds := func(offset int64) bool { return z.offsetAt(second-offset/millisPerSecond) == offset }
		if offset = z.offsetAt(second - secondsPerDay); !holds(offset) {
			if after := z.offsetAt(second + secondsPerDay); holds(after) {
				offset = after
			}
		}
	}
	w = w.Plus(-offset)
	if w.days < 0 { // the start of the earliest day does not fit
		return mulAdd(w.days+1, millisPerDay, w.millis-millisPerDay)
	}
	return mulAdd(w.days, millisPerDay, w.millis)
}
