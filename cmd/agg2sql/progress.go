package main

import (
	"cmp"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progressDelay keeps short work quiet.
const progressDelay = 500 * time.Millisecond

// progress is a writer that shows how many bytes it was given, on a terminal only.
type progress struct {
	terminal    io.Writer // or nil
	label       string
	total, done int64 // total is 0 if unknown
	showAfter   time.Time
	bar         *progressbar.ProgressBar
}

func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func newProgress(stderr io.Writer, label string) *progress {
	p := &progress{label: label, showAfter: time.Now().Add(progressDelay)}
	if isTerminal(stderr) {
		p.terminal = stderr
	}
	return p
}

func (p *progress) reader(in io.Reader) io.Reader { return io.TeeReader(in, p) }

// writer counts what goes to out, unless that is a terminal, where results show themselves.
func (p *progress) writer(out io.Writer) io.Writer {
	if p.terminal == nil || isTerminal(out) {
		return out
	}
	return io.MultiWriter(out, p)
}

func (p *progress) Write(data []byte) (int, error) {
	p.done += int64(len(data))
	if p.terminal == nil || time.Now().Before(p.showAfter) {
		return len(data), nil
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(cmp.Or(p.total, -1),
			progressbar.OptionSetWriter(p.terminal), progressbar.OptionSetDescription(p.label),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetWidth(20),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetSpinnerChangeInterval(0))
	}
	_ = p.bar.Set64(p.done) // a bar that cannot be drawn must not stop the work
	return len(data), nil
}

// clear frees the terminal's line for a message.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}

func (p *progress) restart() {
	p.clear()
	p.done = 0
}
