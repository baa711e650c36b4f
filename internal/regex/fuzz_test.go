package regex

import (
	"strings"
	"testing"
)

func FuzzCompile(f *testing.F) {
	f.Add(`^(?<word>\w+)\s\k<word>$`, "im", "ab ab")
	f.Add(`(?i:[[:alpha:]\p{Lu}\x{e9}-\x{ff}]{1,3}?)(?<!b)\Q.\E # note`, "xs", "é.")
	f.Add(`(a|b)++(?=c)\1\cA\012[^\d-]`, "", "abc")
	f.Fuzz(func(t *testing.T, pattern, options, subject string) {
		r, err := Compile(pattern, options)
		if err != nil {
			return
		}
		subject = strings.ToValidUTF8(subject, "")
		matched, matchErr := r.Match(t.Context(), subject)
		found, findErr := r.Find(t.Context(), subject, 3)
		if matchErr == nil && findErr == nil && matched != (len(found) > 0) {
			t.Fatalf("Match gave %v, and Find %v", matched, found)
		}
		for _, match := range found {
			if !strings.HasPrefix(string([]rune(subject)[match.Index:]), match.Text) || len(match.Captures) != r.Groups() {
				t.Fatalf("%+v is not a match with %d groups", match, r.Groups())
			}
		}
	})
}
