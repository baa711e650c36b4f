package regex

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/dlclark/regexp2/v2"

	"github.com/agg2sql/agg2sql/internal/fault"
)

const (
	maxStackSlots = 1 << 24
	briefLimit    = 200 * time.Millisecond
)

// backtracking is a pattern on an engine that only a time limit can stop. It is compiled
// with two such limits, each when it is first needed.
type backtracking struct {
	brief, patient func() (*regexp2.Regexp, error)
}

func newBacktracking(rewritten, original string) backtracking {
	within := func(limit time.Duration) func() (*regexp2.Regexp, error) {
		return sync.OnceValues(func() (*regexp2.Regexp, error) {
			compiled, err := regexp2.Compile(rewritten, regexp2.OptionMaxBacktrackingStackSize(maxStackSlots))
			if err != nil {
				return nil, fault.New(fault.NotSupported, "the regular expression %.80q is not supported", original)
			}
			compiled.MatchTimeout = limit
			return compiled, nil
		})
	}
	return backtracking{within(briefLimit), within(timeLimit)}
}

// search repeats a slow search on a goroutine of its own, so that the context can end the wait for it.
// That goroutine then runs on, at most until the time limit.
func search[T any](ctx context.Context, b backtracking, try func(*regexp2.Regexp) (T, error)) (none T, _ error) {
	compiled, err := b.brief()
	if err != nil {
		return none, err
	}
	if found, err := try(compiled); !errors.Is(err, regexp2.ErrMatchTimeout) {
		return found, limitError(err)
	}
	if compiled, err = b.patient(); err != nil || ctx.Err() != nil {
		return none, cmp.Or(err, ctx.Err())
	}
	type outcome struct {
		found T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		found, err := try(compiled)
		done <- outcome{found, err}
	}()
	select {
	case o := <-done:
		return o.found, limitError(o.err)
	case <-ctx.Done():
		return none, ctx.Err()
	}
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

func (b backtracking) match(ctx context.Context, s string) (bool, error) {
	return search(ctx, b, func(compiled *regexp2.Regexp) (bool, error) { return compiled.MatchString(s) })
}

func (b backtracking) find(ctx context.Context, s string, groups, most int) ([]Found, error) {
	var all []Found
	// Results are slices of s, since captures in lookarounds can overlap without limit.
	runes, offsets := make([]rune, 0, len(s)), make([]int, 0, len(s)+1)
	for offset, character := range s {
		runes, offsets = append(runes, character), append(offsets, offset)
	}
	offsets = append(offsets, len(s))
	limit := newDeadline(ctx, s)
	for at := 0; len(all) < most && (at == 0 || at < len(runes) && !limit.passed()); {
		match, err := search(ctx, b, func(compiled *regexp2.Regexp) (*regexp2.Match, error) {
			return compiled.FindRunesMatchStartingAt(runes, at)
		})
		if match == nil {
			return all, err
		}
		start, end := match.RuneIndex, match.RuneIndex+match.RuneLength
		if reset := match.GroupByName(resetGroup); reset != nil && len(reset.Captures) > 0 {
			start = reset.RuneIndex
		}
		found := Found{s[offsets[start]:offsets[end]], start, make([]Capture, groups)}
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
