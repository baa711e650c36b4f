package storage

import (
	"encoding/json"
	"math"
	"strings"
	"time"

	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

// meaningOf goes by the first word of a declared type, as in TIMESTAMP WITH TIME ZONE or DATETIME(3).
func meaningOf(declaredType string) table.Meaning {
	word, _, _ := strings.Cut(strings.ReplaceAll(fold(declaredType), "(", " "), " ")
	switch word {
	case "boolean", "bool":
		return table.Boolean
	case "date", "datetime", "timestamp", "timestamptz":
		return table.DateText
	case "json", "jsonb":
		return table.JSON
	}
	return table.AsStored
}

// fit is how well SQL can follow the way in which a cell was read.
type fit int

const (
	exactInSQL fit = iota
	shortDate      // date text that SQL's own functions read, with no seconds
	longDate       // date text that they would round or refuse
	onlyInGo
)

// interpret returns the value that a cell stands for, which owns its memory.
func interpret(meaning table.Meaning, native value.Value) (value.Value, fit) {
	stored := native
	switch native.Kind() {
	case value.Null:
		return native, exactInSQL
	case value.Long:
		stored = value.OfInteger(native.Int64())
	case value.String:
		stored = value.OfString(strings.Clone(native.Text()))
	}
	switch meaning {
	case table.Boolean:
		return interpretBoolean(stored)
	case table.DateText:
		return interpretDateText(stored)
	case table.UnixSeconds:
		return interpretEpoch(stored, 1000)
	case table.UnixMillis:
		return interpretEpoch(stored, 1)
	case table.JSON:
		return interpretJSON(stored)
	}
	return stored, exactInSQL
}

func interpretBoolean(v value.Value) (value.Value, fit) {
	switch text := fold(v.Text()); {
	case v.Kind() == value.Int && v.Int64()&^1 == 0:
		return value.OfBool(v.Int64() == 1), exactInSQL
	case v.Kind() == value.String && (text == "true" || text == "t" || text == "false" || text == "f"):
		return value.OfBool(text[0] == 't'), onlyInGo
	}
	return v, exactInSQL
}

func interpretEpoch(v value.Value, millisInUnit int64) (value.Value, fit) {
	const farthest = 1 << 62
	switch millis := v.Float64() * float64(millisInUnit); {
	case !v.IsNumber() || !(math.Abs(millis) < farthest):
		return v, onlyInGo
	case v.Kind() == value.Double:
		return value.OfDate(int64(math.Round(millis))), onlyInGo
	}
	return value.OfDate(v.Int64() * millisInUnit), exactInSQL
}

func interpretJSON(v value.Value) (value.Value, fit) {
	text := v.Text()
	if v.Kind() != value.String {
		return v, exactInSQL
	}
	// A key that starts with $ is spelled otherwise in our own JSON, which is what SQL expects.
	if strings.Contains(text, `"$`) || strings.Contains(text, `\u0024`) {
		if parsed, err := syntax.Parse(text); err == nil && json.Valid([]byte(text)) {
			return parsed, onlyInGo
		}
		return v, exactInSQL
	}
	switch parsed, err := cell.ParseJSON(text); {
	case err != nil:
		return v, exactInSQL
	case parsed.Kind() == value.Object || parsed.Kind() == value.Array:
		return parsed, exactInSQL
	default:
		return parsed, onlyInGo
	}
}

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
	case zone[0] == ' ' && len(zone) > len(goOffset) && clockEnd == secondLength:
		// Go's own form goes on with the zone's name, and may end in a clock reading.
		text, layout, form = text[:len(text)-len(zone)+len(goOffset)], layout+goOffset, longDate
	case zone == "Z" || len(zone) == len("+07:00") && clockEnd > dayLength:
		layout += "Z07:00"
	default:
		return v, exactInSQL
	}
	t, err := time.Parse(layout, text)
	if err != nil || len(text) > dayLength+3 && text[dayLength+3] != ':' {
		return v, exactInSQL
	}
	const widestOffset = 14 * 60 * 60
	if _, offset := t.Zone(); offset > widestOffset || offset < -widestOffset || t.UTC().Year() < 1 || t.UTC().Year() > 9998 || clockEnd == dayLength && zone != "" {
		form = onlyInGo
	}
	return value.OfDate(t.UnixMilli()), form
}
