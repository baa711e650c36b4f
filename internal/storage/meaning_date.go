package storage

import (
	"strings"
	"time"

	"github.com/agg2sql/agg2sql/internal/value"
)

// The lengths of "2006-01-02", and of that with " 15:04" and then ":05".
const (
	dayLength    = 10
	minuteLength = 16
	secondLength = 19
)

// interpretDateText drops what is finer than a millisecond. A time with no zone is in UTC.
func interpretDateText(v value.Value) (value.Value, fit) {
	text := v.Text()
	if v.Kind() != value.String {
		return v, exactInSQL
	}
	layout, clockEnd, form := time.DateOnly, dayLength, shortDate
	if len(text) >= minuteLength && (text[dayLength] == ' ' || text[dayLength] == 'T') {
		layout, clockEnd = layout+text[dayLength:dayLength+1]+"15:04", minuteLength
		if len(text) >= secondLength && text[minuteLength] == ':' {
			layout, clockEnd, form = layout+":05", secondLength, exactInSQL
		}
	}
	zone := text[min(clockEnd, len(text)):]
	if digits, hasFraction := strings.CutPrefix(zone, "."); hasFraction && clockEnd == secondLength {
		if zone = strings.TrimLeft(digits, "0123456789"); len(digits)-len(zone) > 3 {
			form = longDate
		}
	}
	const goOffset = " -0700"
	switch {
	case zone == "":
	case len(zone) > len(goOffset) && zone[0] == ' ' && isSign(zone[1]) && clockEnd == secondLength:
		// Go's own form goes on with the zone's name, and may end in a clock reading.
		text, layout, form = text[:len(text)-len(zone)+len(goOffset)], layout+goOffset, longDate
	case zone == "Z" || len(zone) == len("+07:00") && isSign(zone[0]) && clockEnd > dayLength:
		layout += "Z07:00"
	default:
		return v, exactInSQL
	}
	t, err := time.Parse(layout, text)
	// Go also takes an hour of one digit, and spaces before it.
	if err != nil || clockEnd > dayLength && (text[dayLength+1] == ' ' || text[dayLength+3] != ':') {
		return v, exactInSQL
	}
	if zone != "" && (clockEnd == dayLength || strings.HasSuffix(text, "60")) || !isWithinSQL(t) {
		form = onlyInGo // SQLite takes no zone after a bare day, and no 60th minute in one
	}
	return value.OfDate(t.UnixMilli()), form
}

func isSign(c byte) bool { return c == '+' || c == '-' }

// isWithinSQL reports whether SQLite's date functions take the time's year and offset.
func isWithinSQL(t time.Time) bool {
	const widestOffset = 14 * 60 * 60
	_, offset := t.Zone()
	year := t.UTC().Year()
	return max(offset, -offset) <= widestOffset && year >= 1 && year <= 9998
}
