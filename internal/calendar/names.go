package calendar

import (
	"strings"
	"time"
)

// ParseWeekday reads a day's English name, or its first three letters, in either case.
func ParseWeekday(name string) (time.Weekday, bool) {
	name = lowerASCII(name)
	for day := time.Sunday; day <= time.Saturday; day++ {
		if full := lowerASCII(day.String()); name == full || name == full[:3] {
			return day, true
		}
	}
	return 0, false
}

// lowerASCII keeps every byte in its place, which strings.ToLower does not.
func lowerASCII(text string) string {
	lower := []byte(text)
	for i, b := range lower {
		if 'A' <= b && b <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return string(lower)
}

var monthNumbers = func() map[string]int64 {
	numbers := map[string]int64{"sept": 9}
	for i, roman := range strings.Fields("i ii iii iv v vi vii viii ix x xi xii") {
		name := lowerASCII(time.Month(i + 1).String())
		for _, spelling := range []string{name, name[:3], roman} {
			numbers[spelling] = int64(i + 1)
		}
	}
	return numbers
}()

// abbreviations holds the minutes ahead of UTC of the zones that text may name.
var abbreviations = func() map[string]int64 {
	offsets := map[string]int64{}
	for minutes, names := range map[int64]string{
		-660: "sst", -600: "hst", -540: "akst hdt", -480: "pst akdt", -420: "mst pdt", -360: "cst mdt",
		-300: "est cdt", -240: "ast edt", -210: "nst", -180: "adt", -150: "ndt",
		0: "z utc uct gmt wet", 60: "bst cet met wat west", 120: "cat cest eet mest sast", 180: "eat eest idt msk",
		240: "msd", 300: "pkt", 420: "wib", 480: "awst hkt wita", 540: "jst wit", 570: "acst",
		600: "aest chst", 630: "acdt", 660: "aedt", 720: "nzst", 780: "nzdt",
	} {
		for name := range strings.FieldsSeq(names) {
			offsets[name] = minutes
		}
	}
	const militaryEast, militaryWest = "abcdefghiklm", "nopqrstuvwxy"
	for i := range len(militaryEast) {
		offsets[militaryEast[i:i+1]], offsets[militaryWest[i:i+1]] = int64(i+1)*60, int64(i+1)*-60
	}
	return offsets
}()
