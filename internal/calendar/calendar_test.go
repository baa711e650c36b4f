package calendar

import (
	"math"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
)

func at(t *testing.T, text string) int64 {
	t.Helper()
	date, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t.Fatal(err)
	}
	return date.UnixMilli()
}

func zoneNamed(t *testing.T, name string) Zone {
	t.Helper()
	zone, err := ParseZone(name)
	if err != nil {
		t.Fatal(err)
	}
	return zone
}

func TestWallAgreesWithPackageTime(t *testing.T) {
	dates := []int64{math.MinInt64, math.MaxInt64}
	for day := int64(-800_000); day < 200_000; day += 3 {
		dates = append(dates, day*(millisPerDay+1))
	}
	for _, millis := range dates {
		w, ref := Zone{}.Wall(millis), time.UnixMilli(millis).UTC()
		isoYear, isoWeek := ref.ISOWeek()
		want := [...]int{ref.Year(), int(ref.Month()), ref.Day(), ref.YearDay(), int(ref.Weekday()) + 1, isoYear, isoWeek, ref.Hour(), ref.Minute(), ref.Second()}
		for i, got := range [...]int64{w.Year(), w.Month(), w.DayOfMonth(), w.DayOfYear(), w.DayOfWeek(), w.ISOWeekYear(), w.ISOWeek(), w.Hour(), w.Minute(), w.Second()} {
			if got != int64(want[i]) {
				t.Fatalf("part %d of %v = %d, want %d", i, ref, got, want[i])
			}
		}
		back, ok := Zone{}.Date(WallAt(w.Date()).Plus(w.millis))
		if !ok || back != millis || WallAtISO(w.ISOWeekYear(), w.ISOWeek(), w.ISODayOfWeek()).days != w.days {
			t.Fatalf("%v does not come back from its parts", ref)
		}
	}
}

func TestUnknownZones(t *testing.T) {
	for _, name := range []string{"", "Local", "utc", "europe/paris", "Europe", "posix/UTC", "../UTC", "+5", "+05:3", "05:00"} {
		if _, err := ParseZone(name); fault.Code(err) != codeUnknownZone {
			t.Errorf("ParseZone(%q): got %v", name, err)
		}
	}
}

func TestAdd(t *testing.T) {
	for _, c := range []struct {
		zone, from string
		unit       Unit
		amount     int64
		want       string
	}{
		{"UTC", "2024-01-31T10:00:00Z", Month, 1, "2024-02-29T10:00:00Z"},
		{"UTC", "2024-02-29T10:00:00Z", Year, -1, "2023-02-28T10:00:00Z"},
		{"UTC", "1969-12-31T23:59:59.5Z", Second, 1, "1970-01-01T00:00:00.5Z"},
		{"+05:30", "2024-01-31T01:00:00+05:30", Quarter, 1, "2024-04-30T01:00:00+05:30"},
		{"America/New_York", "2024-03-09T12:00:00-05:00", Day, 1, "2024-03-10T12:00:00-04:00"},
		{"America/New_York", "2024-03-09T12:00:00-05:00", Hour, 24, "2024-03-10T13:00:00-04:00"},
		{"America/New_York", "2024-03-09T02:30:00-05:00", Day, 1, "2024-03-10T03:30:00-04:00"},
		{"America/New_York", "2024-11-03T01:30:00-05:00", Day, 0, "2024-11-03T01:30:00-05:00"},
		{"Europe/Berlin", "2024-03-24T02:30:00+01:00", Week, 1, "2024-03-31T03:30:00+02:00"},
		{"Europe/Berlin", "2024-10-26T02:30:00+02:00", Day, 1, "2024-10-27T02:30:00+02:00"},
	} {
		if got, err := zoneNamed(t, c.zone).Add(at(t, c.from), c.unit, c.amount); err != nil || got != at(t, c.want) {
			t.Errorf("%+v: got %v, %v", c, time.UnixMilli(got).UTC(), err)
		}
	}
	for unit := Millisecond; unit <= Year; unit++ {
		for _, amount := range []int64{1, math.MaxInt64} {
			if got, err := (Zone{}).Add(math.MaxInt64, unit, amount); err == nil {
				t.Errorf("the last date plus %d %s = %d, want an error", amount, unit, got)
			}
		}
	}
}

func TestParseNotations(t *testing.T) {
	for text, want := range map[string]string{
		"oct 20 2020":                     "2020-10-20T00:00:00Z",
		"July 4th, 2017 12:15 a.m.":       "2017-07-04T00:15:00Z",
		"4 July 2017 5pm EST":             "2017-07-04T22:00:00Z",
		"Tue, 04 Jul 2017 10:00:00 GMT":   "2017-07-04T10:00:00Z",
		"Tue Jul  4 10:00:00 2017":        "2017-07-04T10:00:00Z",
		"WED jan 31 12:05:28 +03:30 1996": "1996-01-31T08:35:28Z",
		"04/Jul/2017:10:00:00 -0700":      "2017-07-04T17:00:00Z",
		"7/4/17":                          "2017-07-04T00:00:00Z",
		"7/4/70":                          "1970-07-04T00:00:00Z",
		"04-07-2017":                      "2017-07-04T00:00:00Z",
		"4.7.2017 9:05":                   "2017-07-04T09:05:00Z",
		"2017/7/4":                        "2017-07-04T00:00:00Z",
		"2017-Jul-04":                     "2017-07-04T00:00:00Z",
		"2017-07":                         "2017-07-01T00:00:00Z",
		"July 2017":                       "2017-07-01T00:00:00Z",
		"20170704T101112Z":                "2017-07-04T10:11:12Z",
		"2017-W27-2":                      "2017-07-04T00:00:00Z",
		"2017-185":                        "2017-07-04T00:00:00Z",
		"@86400.5":                        "1970-01-02T00:00:00.5Z",
		"@-1.25":                          "1969-12-31T23:59:58.75Z",
	} {
		if got, err := Parse(text); err != nil || got != at(t, want) {
			t.Errorf("Parse(%q) = %v, %v; want %s", text, time.UnixMilli(got).UTC(), err, want)
		}
	}
	for _, text := range []string{"July 4", "12:00", "2017-07-04 Europe/Paris", "2017-07-04 2017-07-05", "2017-07-04T10:00Z +01", "13/1/2017"} {
		if _, err := Parse(text); fault.Code(err) != fault.ConversionFailure {
			t.Errorf("Parse(%q): got %v, want a conversion failure", text, err)
		}
	}
}

func TestLayout(t *testing.T) {
	for _, c := range []struct{ layout, text, want string }{
		{"%d %B %Y %H", "4 JULY 2017 9", "2017-07-04T09:00:00Z"},
		{"%Y%m%d %S.%L%z", "20170704 01.5-01:30", "2017-07-04T01:30:01.5Z"},
		{"%G %V %u%Z", "2020 53 7+60", "2021-01-02T23:00:00Z"},
		{"%Y-%m", "2017-07", ""},
		{"%Y-%m-%d", "2017-07-04 ", ""},
		{"%Y-%m-%d %H", "2017-07-04", ""},
		{"%Y-%m-%d %H", "2017-07-04 24", ""},
		{"%G-%m-%d", "2017-07-04", ""},
		{"%G %V", "2017 54", ""},
	} {
		got, err := Layout{c.layout}.Parse(c.text, Zone{})
		if c.want == "" && fault.Code(err) != fault.ConversionFailure || c.want != "" && (err != nil || got != at(t, c.want)) {
			t.Errorf("%+v: got %v, %v", c, time.UnixMilli(got).UTC(), err)
		}
	}
}
