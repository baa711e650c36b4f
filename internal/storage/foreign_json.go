package storage

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strings"
	"unicode/utf8"
)

// Another program's JSON may hold what Go and SQLite's JSON functions read differently.

var (
	soundEscape = regexp.MustCompile(`(?i)\\\\|\\ud[89ab]..\\ud[c-f]..`) // a backslash, or a surrogate pair
	oddEscape   = regexp.MustCompile(`(?i)\\u0000|\\ud[89a-f]`)
)

// hasOddText reports whether JSON holds invalid UTF-8, NUL or half a surrogate pair.
func hasOddText(text string) bool {
	return !utf8.ValidString(text) ||
		strings.Contains(text, `\u`) && oddEscape.MatchString(text) && oddEscape.MatchString(soundEscape.ReplaceAllString(text, " "))
}

func mayHaveDollarKey(text string) bool {
	return strings.Contains(text, `"$`) || strings.Contains(text, `\u0024`)
}

// misleadsSQL reports whether SQL, which expects our spelling of a value, may misread theirs.
func misleadsSQL(theirs, ours string) bool {
	if !mayHaveDollarKey(theirs) {
		return hasOddText(theirs)
	}
	var compact bytes.Buffer
	return json.Compact(&compact, []byte(theirs)) != nil || compact.String() != ours
}
