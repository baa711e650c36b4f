package runtime

import (
	"cmp"
	"context"
	"sync/atomic"
)

// interrupter gives a pipeline one context for its whole run, which the context of a call can
// cancel only while that call lasts. A caller may so use a new deadline for every document.
type interrupter struct {
	run    context.Context
	cancel context.CancelCauseFunc
	watch  *watch // kept between calls, which usually share their context; nil if all have run
}

type watch struct {
	done   <-chan struct{}
	inCall atomic.Bool
	stop   func() bool
}

func newInterrupter(lifetime context.Context) *interrupter {
	i := &interrupter{watch: &watch{stop: func() bool { return false }}}
	i.run, i.cancel = context.WithCancelCause(lifetime)
	return i
}

// interrupterOfOne is for a run whose calls all have one context, and that nothing else ends.
func interrupterOfOne(ctx context.Context) *interrupter {
	return &interrupter{run: ctx, cancel: func(error) {}}
}

// enter begins a call, and returns an error if it should not go on.
func (i *interrupter) enter(ctx context.Context) error {
	if i.watch == nil {
		return i.run.Err()
	}
	if ctx.Done() != i.watch.done {
		i.watch.stop()
		w := &watch{done: ctx.Done()}
		w.stop = context.AfterFunc(ctx, func() {
			if w.inCall.Load() {
				i.cancel(ctx.Err())
			}
		})
		i.watch = w
	}
	i.watch.inCall.Store(true)
	if err := ctx.Err(); err != nil {
		return err
	}
	return i.run.Err()
}

// leave ends a call. If it failed because the run was interrupted, the result says by what.
func (i *interrupter) leave(err error) error {
	if i.watch == nil {
		if err == nil {
			return nil
		}
		return cmp.Or(i.run.Err(), err)
	}
	i.watch.inCall.Store(false)
	if err != nil && i.run.Err() != nil {
		return context.Cause(i.run)
	}
	return err
}

func (i *interrupter) close() {
	if i.watch != nil {
		i.watch.stop()
	}
	i.cancel(nil)
}
