//go:build unix

package main

import (
	"bytes"
	"context"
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
	path := filepath.Join(cmd.Dir, "a.db")
	if left, _ := filepath.Glob(filepath.Join(cmd.Dir, "*")); len(left) > 1 || len(left) == 1 && left[0] != path {
		t.Errorf("left %v", left)
	}
	var listed bytes.Buffer
	if execute(t.Context(), []string{"collections", "--db", path}, nil, &listed, stderr); listed.Len() > 0 {
		t.Errorf("stored %s", &listed)
	}
}
