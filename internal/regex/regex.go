// Package regex matches regular expressions as MongoDB does, which is PCRE2 in UTF mode.
//
// A pattern is rewritten into plain constructs that leave nothing to an engine's own conventions.
// It runs on the standard library's linear engine wherever that gives PCRE2's answer, and
// otherwise on a backtracking engine. Both have a time limit.
package regex

import (
	"errors"
	"strings"
	"sync"

	"github.com/dlclark/regexp2/v2"

	"github.com/agg2sql/agg2sql/internal/fault"
)

// MongoDB's error codes.
const (
	CodeBadPattern  = 51091 // in a query; expressions have a code of their own
	codeBadOption   = 51108
	codeMatchFailed = 51156
)

const (
	maxPatternBytes = 16384
	maxStackSlots   = 1 << 24
)

// Regex is a compiled pattern, which is safe for concurrent use.
type Regex struct {
	traits
	groups       int
	linear       *linear // nil if that engine lacks something in the pattern
	backtracking func() (*regexp2.Regexp, error)
}

// Compile reads a pattern with MongoDB's options, which are among "imsux".
// A construct of PCRE2 that is left out here gives [fault.NotSupported].
func Compile(pattern, options string) (*Regex, error) {
	var initial flags
	for _, letter := range options {
		if !strings.ContainsRune("imsux", letter) {
			return nil, fault.New(codeBadOption, "expected regular expression options among \"imsux\", found %q", letter)
		}
		initial |= flagLetters[letter]
	}
	if len(pattern) > maxPatternBytes {
		return nil, fault.New(CodeBadPattern, "expected a regular expression of at most %d bytes, found %d", maxPatternBytes, len(pattern))
	}
	p, whole, err := parse(pattern, initial)
	if err != nil {
		return nil, err
	}
	r := &Regex{traits: p.traits, groups: p.groups}
	r.backtracking = sync.OnceValues(func() (*regexp2.Regexp, error) {
		compiled, err := regexp2.Compile(whole.backtracking, regexp2.OptionMaxBacktrackingStackSize(maxStackSlots))
		if err != nil {
			return nil, fault.New(fault.NotSupported, "the regular expression %.80q is not supported", pattern)
		}
		compiled.MatchTimeout = timeLimit
		return compiled, nil
	})
	if !r.needsBacktracking {
		if r.linear = compileLinear(whole.linear); r.linear != nil {
			return r, nil
		}
	}
	if _, err := r.backtracking(); err != nil {
		return nil, err
	}
	return r, nil
}

// Groups returns the number of capturing groups.
func (r *Regex) Groups() int { return r.groups }

// linearDecides reports whether the linear engine knows if s has a match.
func (r *Regex) linearDecides(s string) bool {
	return r.linear != nil && (!r.seesFinalNewline || !strings.HasSuffix(s, "\n"))
}

// Match reports whether s has a match. It fails only at a limit on time or memory.
func (r *Regex) Match(s string) (bool, error) {
	if r.linearDecides(s) {
		return r.linear.match(s)
	}
	compiled, err := r.backtracking()
	if err != nil {
		return false, err
	}
	matched, err := compiled.MatchString(s)
	return matched, limitError(err)
}

func limitError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, regexp2.ErrBacktrackingStackLimit):
		return fault.New(codeMatchFailed, "the regular expression needs more than %d places to backtrack to, which is the limit", maxStackSlots)
	}
	return fault.New(codeMatchFailed, "the regular expression backtracked for more than %s, which is the limit", timeLimit)
}

// Found is one match.
type Found struct {
	Text     string
	Index    int // in code points
	Captures []Capture
}

// Capture is what a group matched.
type Capture struct {
	Text    string
	Matched bool
}

// Find returns the first matches in s, up to so many. Like $regexFindAll, it resumes at the
// end of a match, or one character past an empty one, and never resumes at the end of s.
func (r *Regex) Find(s string, most int) ([]Found, error) {
	if r.linearDecides(s) && !r.repeatsEmpty {
		return r.linear.find(s, most)
	}
	return r.findByBacktracking(s, most)
}

func (r *Regex) findByBacktracking(s string, most int) ([]Found, error) {
	compiled, err := r.backtracking()
	if err != nil {
		return nil, err
	}
	var all []Found
	// Results are slices of s, since captures in lookarounds can overlap without limit.
	runes, offsets := make([]rune, 0, len(s)), make([]int, 0, len(s)+1)
	for offset, character := range s {
		runes, offsets = append(runes, character), append(offsets, offset)
	}
	offsets = append(offsets, len(s))
	limit := newDeadline(s)
	for at := 0; len(all) < most && (at == 0 || at < len(runes) && !limit.passed()); {
		match, err := compiled.FindRunesMatchStartingAt(runes, at)
		if match == nil {
			return all, limitError(err)
		}
		start, end := match.RuneIndex, match.RuneIndex+match.RuneLength
		if reset := match.GroupByName(resetGroup); reset != nil && len(reset.Captures) > 0 {
			start = reset.RuneIndex
		}
		found := Found{s[offsets[start]:offsets[end]], start, make([]Capture, r.groups)}
		for g := range found.Captures {
			if group := match.GroupByNumber(g + 1); group != nil && len(group.Captures) > 0 {
				found.Captures[g] = Capture{s[offsets[group.RuneIndex]:offsets[group.RuneIndex+group.RuneLength]], true}
			}
		}
		all = append(all, found)
		at = max(end, start+1)
	}
	return all, limit.err
}
