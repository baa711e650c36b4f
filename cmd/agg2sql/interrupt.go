package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// cleanupTime is how long an interrupted command has to roll back and remove its files.
const cleanupTime = time.Second

// interruptible returns a context that Ctrl-C cancels. Work that does not heed it is cut short.
func interruptible() context.Context {
	signal.Ignore(syscall.SIGPIPE) // a closed pipe becomes an error, so that the database is closed
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop() // a second Ctrl-C does not wait
		time.Sleep(cleanupTime)
		os.Exit(exitInterrupted)
	})
	return ctx
}

// interruptibleInput ends a read that waits on a pipe or a terminal when ctx is cancelled.
func interruptibleInput(ctx context.Context, file *os.File) io.Reader {
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file
	}
	return &waitingReader{ctx: ctx, in: file}
}

type waitingReader struct {
	ctx    context.Context
	in     io.Reader
	buffer []byte // an abandoned read must not write to the caller's
}

func (r *waitingReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if len(r.buffer) < len(p) {
		r.buffer = make([]byte, len(p))
	}
	var n int
	done, buffer := make(chan error, 1), r.buffer[:len(p)]
	go func() {
		var err error
		n, err = r.in.Read(buffer)
		done <- err
	}()
	select {
	case err := <-done:
		// Ctrl-C also ends the program that feeds the pipe, and that is not the end of the data.
		if r.ctx.Err() != nil {
			return 0, r.ctx.Err()
		}
		return copy(p, buffer[:n]), err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
