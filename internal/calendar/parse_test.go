package calendar

import (
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
)

func TestParseISO8601(t *testing.T) {
	const day = 86_400_000
	for text, want := range map[string]int64{
		"1970-01-01":                  0,
		"1969-12-31":                  -day,
		"1972-02-29":                  (730 + 59) * day,
		"1970-01-01T00:01":            60_000,
		"1970-01-01T00:00:01.5Z":      1500,
		"1970-01-01T00:00:00.123999Z": 123,
		"1970-01-01 05:30:00 +0530":   0,
		"1970-01-01T00:00:00-01":      3_600_000,
	} {
		if got, err := Parse(text); err != nil || got != want {
			t.Errorf("Parse(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "2024", "soon", "1900-02-29", "2024-13-01", "2024-01-01T25:00:00", "10000-01-01T00:00:00Z"} {
		if _, err := Parse(text); fault.Code(err) != fault.ConversionFailure {
			t.Errorf("Parse(%q): got %v, want a conversion failure", text, err)
		}
	}
}
