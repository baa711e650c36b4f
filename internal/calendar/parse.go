package calendar

import (
	"fmt"
	"strings"
)

// Parse is [Zone.Parse] in UTC.
func Parse(text string) (millis int64, err error) { return Zone{}.Parse(text) }

// Parse reads a date in any common notation, such as ISO 8601 or "oct 20 2020 5pm".
// Its error has the code for a failed conversion.
func (z Zone) Parse(text string) (millis int64, err error) {
	r, ok := readISO(text)
	if !ok {
		if r, err = readNotations(text); err != nil {
			return 0, err
		}
	}
	return r.date(text, z)
}

// readISO is a shortcut for the usual shapes of ISO 8601.
func readISO(text string) (reading, bool) {
	const shape = "0000-00-00T00:00:00.000"
	r := newReading()
	text, inUTC := strings.CutSuffix(text, "Z")
	if n := len(text); n != len("0000-00-00") && n != len("0000-00-00T00:00:00") && n != len(shape) {
		return r, false
	}
	var parts [7]int64
	part := 0
	for i := range len(text) {
		switch b := text[i]; {
		case shape[i] == '0' && '0' <= b && b <= '9':
			parts[part] = parts[part]*10 + int64(b-'0')
		case b == shape[i] || b == ' ' && shape[i] == 'T':
			part++
		default:
			return r, false
		}
	}
	r.year, r.month, r.day = parts[0], parts[1], parts[2]
	r.hour, r.minute, r.second, r.micros = parts[3], parts[4], parts[5], parts[6]*1000
	if inUTC {
		r.offset = 0
	}
	return r, true
}

const (
	// separators may stand between the parts of a date.
	separators = " \t\n\v\f\r\x00,."
	// maxParts bounds the work on text that repeats a weekday or a year.
	maxParts = 16
)

var plainSpaces = strings.NewReplacer("\u00a0", " ", "\u202f", " ")

func readNotations(text string) (reading, error) {
	r := newReading()
	rest := strings.Trim(plainSpaces.Replace(lowerASCII(text)), separators)
	for parts := 0; rest != ""; parts++ {
		n, groups := longestNotation(rest)
		if groups == nil || parts == maxParts {
			return r, unreadable(text, "expected a date such as 2024-06-15T12:30:45Z")
		}
		if !r.apply(n, groups) {
			return r, unreadable(text, fmt.Sprintf("%.20q is unknown, or gives a part for the second time", groups[0]))
		}
		rest = strings.TrimLeft(rest[len(groups[0]):], separators)
	}
	return r, nil
}

func longestNotation(text string) (best notation, groups []string) {
	for _, n := range notations() {
		if found := n.pattern.FindStringSubmatch(text); found != nil && (groups == nil || len(found[0]) > len(groups[0])) {
			best, groups = n, found
		}
	}
	return best, groups
}

func (r *reading) apply(n notation, groups []string) bool {
	givesDate, givesTime := n.gives&aDate != 0, n.gives&aTime != 0
	if givesDate && r.hasDate || givesTime && r.hasTime {
		return false
	}
	r.hasDate, r.hasTime = r.hasDate || givesDate, r.hasTime || givesTime
	for i, name := range n.pattern.SubexpNames() {
		if name != "" && groups[i] != "" && !r.set(name, groups[i]) {
			return false
		}
	}
	if givesDate && r.year != unset && r.day == unset && len(groups) > 2 { // a month of a year means its first day
		r.day = 1
	}
	return true
}
