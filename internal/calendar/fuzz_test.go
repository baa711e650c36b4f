package calendar

import "testing"

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2021-03-08T09:00:00.5+01:00", "March 8, 2021 9:00 PM", "2021-W10-1", "Europe/Paris", "-0530"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if zone, err := ParseZone(text); err == nil && zone.Wall(0).Year() != 1969 && zone.Wall(0).Year() != 1970 {
			t.Fatalf("the epoch is in the year %d", zone.Wall(0).Year())
		}
		millis, err := Parse(text)
		if err != nil {
			return
		}
		if printed, err := (Zone{}).DefaultFormat().Print(millis, Zone{}); err == nil {
			if again, err := Parse(printed); err != nil || again != millis {
				t.Fatalf("%d was printed as %s and came back as %d, %v", millis, printed, again, err)
			}
		}
	})
}

// FuzzFormats looks for panics: a format may leave out parts, so a date need not come back.
func FuzzFormats(f *testing.F) {
	f.Add("%Y-%m-%dT%H:%M:%S.%L%z", "2021-03-08T09:00:00.500+0100", int64(1615194000000))
	f.Add("%G %V %u %j %b %B %Z %%", "2021 10 1 067 Mar March +60 %", int64(-1))
	f.Fuzz(func(_ *testing.T, pattern, text string, millis int64) {
		var printed string
		if format, err := ParseFormat(pattern); err == nil {
			printed, _ = format.Print(millis, Zone{})
		}
		if layout, err := ParseLayout(pattern); err == nil {
			_, _ = layout.Parse(text, Zone{})
			_, _ = layout.Parse(printed, Zone{})
		}
	})
}
