// Package regex matches regular expressions as MongoDB does, which is PCRE2 in UTF mode.
//
// A pattern is rewritten into plain constructs that leave nothing to an engine's own conventions.
// It runs on the standard library's linear engine wherever that gives PCRE2's answer, and
// otherwise on a backtracking engine. Both have a time limit.
package regex

import (
	"context"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
)

// MongoDB's error codes.
const (
	CodeBadPattern  = 51091 // in a query; expressions have a code of their own
	codeBadOption   = 51108
	codeMatchFailed = 51156
)

const maxPatternBytes = 16384

// Regex is a compiled pattern, which is safe for concurrent use.
type Regex struct {
	traits
	groups       int
	linear       *linear // nil if that engine lacks something in the pattern
	backtracking backtracking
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
	r := &Regex{traits: p.traits, groups: p.groups, backtracking: newBacktracking(whole.backtracking, pattern)}
	if !r.needsBacktracking {
		if r.linear = compileLinear(whole.linear); r.linear != nil {
			return r, nil
		}
	}
	if _, err := r.backtracking.brief(); err != nil {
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

// Match reports whether s has a match. It fails only at a limit on time or memory, or when the context ends.
func (r *Regex) Match(ctx context.Context, s string) (bool, error) {
	if r.linearDecides(s) {
		return r.linear.match(ctx, s)
	}
	return r.backtracking.match(ctx, s)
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
func (r *Regex) Find(ctx context.Context, s string, most int) ([]Found, error) {
	if r.linearDecides(s) && !r.repeatsEmpty {
		return r.linear.find(ctx, s, most)
	}
	return r.backtracking.find(ctx, s, r.groups, most)
}
