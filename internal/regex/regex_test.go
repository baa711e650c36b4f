package regex

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
)

// describe writes each match as index:text, and then its captures, with ~ for one that is unset.
func describe(all []Found) string {
	var parts []string
	for _, found := range all {
		text := fmt.Sprintf("%d:%s", found.Index, found.Text)
		for _, capture := range found.Captures {
			if !capture.Matched {
				capture.Text = "~"
			}
			text += "," + capture.Text
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

func TestMatches(t *testing.T) {
	for _, c := range []struct{ pattern, options, subject, want string }{
		{`a$`, "", "a\na\n", "2:a"},
		{`a$`, "", "a\n\n", ""},
		{`a\z`, "", "a\n", ""},
		{`a$`, "m", "a\na", "0:a 2:a"},
		{`\n^`, "m", "\na\n", "0:\n"},
		{`a.`, "", "a\na\r", "2:a\r"},
		{`a.`, "s", "a\n", "0:a\n"},
		{"a b # comment\n[ ]\\ +", "x", "ab   ", "0:ab   "},
		{`é[j-l]`, "i", "É\u212a", "0:É\u212a"},
		{`\w`, "i", "\u212a", ""},
		{`[^a]`, "i", "Ab", "1:b"},
		{`(a(?i)b|c)d`, "", "aBd Cd cD", "0:aBd,aB 4:Cd,C"},
		{`\s`, "", "\u00a0\v", "1:\v"},
		{`\h\v`, "", "\u00a0\u2028", "0:\u00a0\u2028"},
		{`\b\w+`, "", "éa1", "1:a1"},
		{`(*UCP)\b\w+`, "", "éa1", "0:éa1"},
		{`[]a-]+[[:^alpha:]]`, "", "]-a1", "0:]-a1"},
		{`\p{Lu}\P{L}\p{^greek}`, "", "a1bÉ2c", "3:É2c"},
		{`\x41\101\o{101}\x{e9}\cA`, "", "AAAé\x01", "0:AAAé\x01"},
		{`\Qa.\E+`, "", "a..ab", "0:a.."},
		{`a{,2}`, "", "a{,2}", "0:a{,2}"},
		{`(?U)a+`, "", "aa", "0:a 1:a"},
		{`a++a`, "", "aaa", ""},
		{`^a{1001}`, "", "aa", ""},
		{`a*`, "", "aab", "0:aa 2:"},
		{``, "", "", "0:"},
		{`(a*)*b`, "", "aab", "0:aab,"},
		{`(?<x>a)(b)|(c)`, "", "éabc", "1:ab,a,b,~ 3:c,~,~,c"},
		{`(?<x>a)(b)\k<x>\g{-1}`, "", "abab", "0:abab,a,b"},
		{`(a)\1`, "i", "aA", "0:aA,a"},
		{`(?|(a)|(b))\1`, "", "abb", "1:bb,b"},
		{`(a)?(?(1)b|c)`, "", "abc", "0:ab,a 2:c,~"},
		{`(?(?=a)ab|c)`, "", "acab", "1:c 2:ab"},
		{`(?<=é|bc)(x)`, "", "éxbcx", "1:x,x 4:x,x"},
		{`a\Kb`, "", "abab", "1:b 3:b"},
		{`(?<=\1)?(b)`, "", "b", "0:b,b"},
		{`\Ga`, "", "aaba", "0:a 1:a"},
		{`^a`, "", "aaa", "0:a"},
		{`^a`, "m", "aa\na", "0:a 3:a"},
		{`\Ba`, "", "aaa", "1:a 2:a"},
		{`\b`, "", "ab é c ", "0: 2: 5: 6:"},
		{`x*`, "", "éxé", "0: 1:x 2:"},
		{`[ÿ-ā]`, "i", "ŸĂĀ", "0:Ÿ 2:Ā"},
		{`\R`, "", "\r\n\n", "0:\r\n 2:\n"},
	} {
		r, err := Compile(c.pattern, c.options)
		if err != nil {
			t.Errorf("/%s/%s: %v", c.pattern, c.options, err)
			continue
		}
		for _, engine := range []string{"chosen", "backtracking"} {
			all, findErr := r.Find(t.Context(), c.subject, 10)
			matched, matchErr := r.Match(t.Context(), c.subject)
			if got := describe(all); got != c.want || matched != (c.want != "") || findErr != nil || matchErr != nil {
				t.Errorf("/%s/%s on %q, %s engine: got %q, %v (%v, %v), want %q", c.pattern, c.options, c.subject, engine, got, matched, findErr, matchErr, c.want)
			}
			r.linear = nil
		}
	}
}

func TestRefusals(t *testing.T) {
	for code, patterns := range map[int][]string{
		CodeBadPattern: {
			`(`, `)`, `[a`, `\`, `*a`, `a**`, `(*F)+`, `^*`, `a{2,1}`, `a{65536}`, `[b-a]`, `[\d-a]`, `[:alpha:]`, `[[:nope:]]`, `\y`, `\u0041`,
			`\x{d800}`, `\p{Nope}`, `\1`, `\k<x>`, `(?<1a>a)`, `(?<x>a)(?<x>b)`, `(?<=a+)b`, `(?z)`, `(?=\K)`, `(a)(?(1)a|b|c)`, "\xff",
			strings.Repeat("a", maxPatternBytes+1), strings.Repeat("(", 300) + strings.Repeat(")", 300),
		},
		fault.NotSupported: {
			`(a(?R)?)`, `(a)\g<1>`, `a(*SKIP)b`, `\C`, strings.Repeat(`\pL`, 1000),
			"(?J)" + strings.Repeat(`(?<x>a)`, 1000) + strings.Repeat(`\k<x>`, 1000),
		},
	} {
		for _, pattern := range patterns {
			if _, err := Compile(pattern, ""); fault.Code(err) != code {
				t.Errorf("%.40q: got %v, want code %d", pattern, err, code)
			}
		}
	}
	if _, err := Compile("a", "g"); fault.Code(err) != codeBadOption {
		t.Errorf("option g: got %v", err)
	}
}

func compiled(t *testing.T, pattern string) *Regex {
	t.Helper()
	r, err := Compile(pattern, "")
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTheLinearEngineNeedsNoBacktracking(t *testing.T) {
	if matched, err := compiled(t, `^(a|aa)+$`).Match(t.Context(), strings.Repeat("a", 60)+"b"); matched || err != nil {
		t.Errorf("got %v, %v", matched, err)
	}
}

func TestLongTextsAreReadUnderTheClock(t *testing.T) {
	r := compiled(t, `\b(x{1000}|é(b)?)`)
	padding := strings.Repeat("-", 2*uncheckedSteps/r.linear.size)
	all, err := r.Find(t.Context(), "aébé"+padding+"é aé"+padding, 10)
	if want := fmt.Sprintf("1:éb,éb,b 3:é,é,~ %d:é,é,~", len(padding)+7); describe(all) != want || err != nil {
		t.Errorf("got %q, %v, want %q", describe(all), err, want)
	}
	for text, want := range map[string]bool{padding + "aé": true, padding + "é": false} {
		if matched, err := r.Match(t.Context(), text); matched != want || err != nil {
			t.Errorf("…%s: got %v, %v", text[len(text)-5:], matched, err)
		}
	}
}

func TestTimeLimit(t *testing.T) {
	defer func(usual time.Duration) { timeLimit = usual }(timeLimit)
	timeLimit = 20 * time.Millisecond
	long := strings.Repeat("a", 1<<20-1)
	for name, c := range map[string]struct {
		pattern, text string
		manyMatches   bool
	}{
		"backtracking":              {`^(a|aa)+\1$`, long[:60] + "b", false},
		"a large linear pattern":    {strings.Repeat(`.{1000}`, 20) + `b`, long, false},
		"a pattern cut short":       {strings.Repeat(`.{1000}`, 3) + `\z`, long, false},
		"many linear matches":       {`a.*b|a`, long[:100_000], true},
		"many backtracking matches": {`a(?!.*b)`, long[:100_000], true},
	} {
		r, start := compiled(t, c.pattern), time.Now()
		_, err := r.Find(t.Context(), c.text, len(long))
		if !c.manyMatches && err != nil {
			_, err = r.Match(t.Context(), c.text)
		}
		if fault.Code(err) != codeMatchFailed || !strings.Contains(err.Error(), "more than 20ms") || time.Since(start) > 10*time.Second {
			t.Errorf("%s: got %v after %v", name, err, time.Since(start))
		}
	}
}

func TestBacktrackingMemoryLimit(t *testing.T) {
	defer func(usual time.Duration) { timeLimit = usual }(timeLimit)
	timeLimit = time.Minute
	_, err := compiled(t, `^(?:(a)|b)*(?=c)`).Match(t.Context(), strings.Repeat("a", maxStackSlots/2))
	if fault.Code(err) != codeMatchFailed || !strings.Contains(err.Error(), "16777216 places") {
		t.Errorf("got %v", err)
	}
}

func TestCountsAreNotWrittenOutWithoutLimit(t *testing.T) {
	if r := compiled(t, strings.Repeat(`.{1000}`, 2000)); r.linear != nil {
		t.Errorf("the linear program has %d instructions", r.linear.size)
	}
}
