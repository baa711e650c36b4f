//go:build unix

package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func process(t *testing.T, args ...string) (*exec.Cmd, *bytes.Buffer) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	t.Cleanup(cancel)
	cmd, stderr := exec.CommandContext(ctx, "agg2sql", args...), new(bytes.Buffer)
	cmd.Dir, cmd.Stderr = t.TempDir(), stderr
	cmd.Env = append(os.Environ(), "TMPDIR="+cmd.Dir)
	return cmd, stderr
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	for _, format := range []string{"jsonl", "csv", "table"} {
		cmd, stderr := process(t, "run", "[{$documents: [{a: 1}]}]", "--format", format)
		reader, writer, err := os.Pipe()
		if err != nil || reader.Close() != nil {
			t.Fatal("making a closed pipe:", err)
		}
		cmd.Stdout = writer
		if err := cmd.Run(); err != nil || stderr.Len() > 0 || writer.Close() != nil {
			t.Errorf("%s: error %v, messages %q", format, err, stderr)
		}
	}
}

func TestCtrlCStopsAnImportThatWaitsForInput(t *testing.T) {
	cmd, stderr := process(t, "import", "-", "--db", "a.db", "-c", "a")
	stdin, err := cmd.StdinPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("starting:", err)
	}
	// This is more than a pipe holds, so the import has begun when the write ends.
	if _, err := stdin.Write([]byte(strings.Repeat("{\"a\": 1}\n", 30_000))); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted || stderr.Len() > 0 {
		t.Errorf("error %v, messages %q", err, stderr)
	}
	if left := filesIn(t, cmd.Dir); left != "" {
		t.Errorf("left %s", left)
	}
}

func TestAKilledImportLeavesAllOrNone(t *testing.T) {
	const count = 10_000
	added := numbered(10, count)
	for name, before := range map[string]string{"new file": "", "old file": numbered(0, 10)} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// killedImport kills the process once it has taken so much input, and had so long with it.
			killedImport := func(input string, wait time.Duration) (complete bool, took time.Duration) {
				path := filepath.Join(t.TempDir(), "a.db")
				args := []string{"import", "-", "--db", path, "-c", "a"}
				if before != "" {
					succeed(t, before, args...)
				}
				cmd, _ := process(t, args...)
				stdin, err := cmd.StdinPipe()
				must(t, errors.Join(err, cmd.Start()))
				_, err = io.WriteString(stdin, input)
				if must(t, err); input == added {
					must(t, stdin.Close())
				}
				began, kill := time.Now(), time.AfterFunc(wait, func() { _ = cmd.Process.Kill() }) // it may have ended
				returned := cmd.Wait() == nil
				took = time.Since(began)
				kill.Stop()

				stored := ""
				if exists(path) {
					stored = succeed(t, "", "export", "--db", path)
					if got := runSQL(t, path, "PRAGMA integrity_check"); got != "ok" {
						t.Fatalf("after %v: %s", wait, got)
					}
				}
				if complete = stored == before+added; !complete && (returned || stored != before) {
					t.Fatalf("after %v (returned: %v), there are %d documents", wait, returned, strings.Count(stored, "\n"))
				}
				succeed(t, numbered(-1, 1), args...)
				return complete, took
			}
			for _, lines := range []int{0, count / 2, count - 1} {
				if complete, _ := killedImport(numbered(10, lines), 0); complete {
					t.Errorf("all documents are stored, though only %d were given", lines)
				}
			}
			// One import is timed, so that the kills spread over the commit and the close on any machine.
			complete, ending := killedImport(added, time.Minute)
			if !complete {
				t.Fatal("an import that was not killed is incomplete")
			}
			for sixths := range 6 {
				killedImport(added, ending*time.Duration(sixths)/6)
			}
		})
	}
}
