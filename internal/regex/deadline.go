package regex

import (
	"cmp"
	"context"
	"io"
	"strings"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
)

// timeLimit is for one backtracking search, and with timePerMiB of the text for all the searches in it.
// Tests shorten it.
var timeLimit = 2 * time.Second

const timePerMiB = time.Second

// deadline is the time limit of all the searches in one text. It also passes when the context ends.
type deadline struct {
	ctx     context.Context
	start   time.Time
	allowed time.Duration
	err     error // set once it is found to have passed
}

func newDeadline(ctx context.Context, text string) *deadline {
	return &deadline{ctx: ctx, start: time.Now(), allowed: timeLimit + time.Duration(len(text)>>20)*timePerMiB}
}

func (d *deadline) passed() bool {
	if d.err == nil && time.Since(d.start) > d.allowed {
		d.err = fault.New(codeMatchFailed, "the regular expression ran for more than %s, which is the limit for a text of this length", d.allowed)
	}
	d.err = cmp.Or(d.err, d.ctx.Err())
	return d.err != nil
}

// reader gives a text that ends early once the deadline passes. It looks after so many characters.
func (d *deadline) reader(text string, interval int) io.RuneReader {
	return &timedReader{text: strings.NewReader(text), deadline: d, interval: interval}
}

type timedReader struct {
	text                *strings.Reader
	deadline            *deadline
	interval, unchecked int
}

func (r *timedReader) ReadRune() (character rune, size int, err error) {
	if r.unchecked++; r.unchecked > r.interval {
		if r.deadline.passed() {
			return 0, 0, io.EOF
		}
		r.unchecked = 0
	}
	return r.text.ReadRune()
}
