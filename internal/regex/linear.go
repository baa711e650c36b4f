package regex

import (
	"context"
	"regexp"
	"regexp/syntax"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/fault"
)

const (
	// maxLinearSize is the most instructions of a linear program. Counts are written out there,
	// so a longer one is left to the backtracking engine, which keeps a counter.
	maxLinearSize = 50_000
	// uncheckedSteps is the most work, in instructions times bytes, between two looks at the clock.
	uncheckedSteps = 1 << 24
)

// linear is a pattern on the standard library's engine. One search there takes up to the
// pattern's size times the text's length, and finding all matches may read the text again for each.
type linear struct {
	*regexp.Regexp
	size int // about its number of instructions

	// resumed matches any character and then the pattern as a group, so that a search can begin
	// within a text and still see what came before. It is nil if the pattern never looks back.
	resumed func() (*regexp.Regexp, error)
}

// compileLinear returns nil beyond the engine's limits, such as a count over 1000.
func compileLinear(pattern string) *linear {
	tree, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return nil
	}
	l := &linear{size: sizeOf(tree)}
	if l.size > maxLinearSize {
		return nil
	}
	if l.Regexp, err = regexp.Compile(pattern); err != nil {
		return nil
	}
	if looksBack(tree) {
		l.resumed = sync.OnceValues(func() (*regexp.Regexp, error) { return regexp.Compile("(?s:.)(" + pattern + ")") })
	}
	return l
}

func sizeOf(tree *syntax.Regexp) int {
	size := 1
	if tree.Op == syntax.OpLiteral {
		size = len(tree.Rune)
	}
	for _, part := range tree.Sub {
		size += sizeOf(part)
	}
	if tree.Op == syntax.OpRepeat {
		size *= max(tree.Min, tree.Max, 1)
	}
	return size
}

func looksBack(tree *syntax.Regexp) bool {
	switch tree.Op {
	case syntax.OpBeginLine, syntax.OpBeginText, syntax.OpWordBoundary, syntax.OpNoWordBoundary:
		return true
	default:
		return slices.ContainsFunc(tree.Sub, looksBack)
	}
}

func (l *linear) match(ctx context.Context, s string) (bool, error) {
	if len(s) <= uncheckedSteps/l.size {
		return l.MatchString(s), nil
	}
	limit := newDeadline(ctx, s)
	matched := l.MatchReader(limit.reader(s, uncheckedSteps/l.size))
	return matched && limit.err == nil, limit.err
}

// next returns the bounds of the first match that starts at or after a byte, and of its groups.
func (l *linear) next(s string, at int, limit *deadline) (bounds []int, err error) {
	pattern, skipped := l.Regexp, 0
	if at > 0 && l.resumed != nil {
		if pattern, err = l.resumed(); err != nil {
			return nil, fault.New(fault.NotSupported, "the regular expression is too large to find all its matches")
		}
		_, previous := utf8.DecodeLastRuneInString(s[:at])
		at, skipped = at-previous, 2
	}
	// Each step copies the bounds of the groups, of which about eight cost as much as the step itself.
	if unchecked := uncheckedSteps / l.size / (1 + l.NumSubexp()/8); len(s)-at <= unchecked {
		bounds = pattern.FindStringSubmatchIndex(s[at:])
	} else {
		bounds = pattern.FindReaderSubmatchIndex(limit.reader(s[at:], unchecked))
	}
	if bounds == nil || limit.err != nil {
		return nil, limit.err
	}
	for i, bound := range bounds {
		if bound >= 0 {
			bounds[i] += at
		}
	}
	return bounds[skipped:], nil
}

func (l *linear) find(ctx context.Context, s string, most int) ([]Found, error) {
	var all []Found
	limit := newDeadline(ctx, s)
	counted, index := 0, 0
	for at := 0; len(all) < most && (at == 0 || at < len(s) && !limit.passed()); {
		bounds, err := l.next(s, at, limit)
		if bounds == nil {
			return all, err
		}
		start, end := bounds[0], bounds[1]
		index, counted = index+utf8.RuneCountInString(s[counted:start]), start
		found := Found{s[start:end], index, make([]Capture, len(bounds)/2-1)}
		for g := range found.Captures {
			if from := bounds[2*g+2]; from >= 0 {
				found.Captures[g] = Capture{s[from:bounds[2*g+3]], true}
			}
		}
		all = append(all, found)
		_, first := utf8.DecodeRuneInString(s[start:])
		at = max(end, start+max(first, 1))
	}
	return all, limit.err
}
