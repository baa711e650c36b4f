package main

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"agg2sql": main})
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	must(t, err)
	scripts, err := filepath.Glob("testdata/*.txtar") // as a Dir, it would also run flags.txt
	must(t, err)
	testscript.Run(t, testscript.Params{
		Files:               scripts,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
	})
}

// status is the script command "status N ARG...", which runs agg2sql and expects it to exit with N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec("agg2sql", args[1:]...); err != nil {
		exit, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("want exit status %s, got %d", args[0], got)
	}
}

func TestTextWithAByteOrderMark(t *testing.T) {
	utf16 := func(text string) string { return "\xff\xfe" + strings.Join(strings.Split(text, ""), "\x00") + "\x00" }
	for _, c := range []struct {
		input string
		args  []string
	}{
		{utf16("{_id: 1}\r\n"), []string{"run", "[]", "--data", "-"}},
		{"\uFEFF{_id: 1}\r\n", []string{"run", "[]", "--data", "-"}},
		{utf16("[{$documents: [{_id: 1}]}]\r\n"), []string{"run", "-"}},
	} {
		var stdout, stderr bytes.Buffer
		if got := execute(t.Context(), c.args, strings.NewReader(c.input), &stdout, &stderr); got != exitSuccess || stdout.String() != "{\"_id\":1}\n" {
			t.Errorf("%q: status %d, output %q, messages %q", c.input, got, &stdout, &stderr)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// succeed runs a command line, and returns its results.
func succeed(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if got := execute(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr); got != exitSuccess {
		t.Fatalf("%q: status %d, messages %s", args, got, &stderr)
	}
	return stdout.String()
}

func expectFailure(t *testing.T, stdin io.Reader, want string, args ...string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if got := execute(t.Context(), args, stdin, &stdout, &stderr); got != exitFailure || !strings.Contains(stderr.String(), want) {
		t.Errorf("%q: got status %d and %.300q, want a failure with %q", args, got, &stderr, want)
	}
}

// numbered returns JSON Lines whose _id counts up from first.
func numbered(first, count int) string {
	var lines strings.Builder
	for id := first; id < first+count; id++ {
		fmt.Fprintf(&lines, "{\"_id\":%d,\"text\":\"%0200d\"}\n", id, id)
	}
	return lines.String()
}

// runSQL returns the first cell that a statement gives, if any, as text.
func runSQL(t *testing.T, path, statement string) string {
	t.Helper()
	conn, err := sqlite.Open(path, sqlite.Options{Create: true})
	must(t, err)
	defer func() { must(t, conn.Close()) }()
	row, err := sqlite.First(t.Context(), conn, statement)
	if must(t, err); len(row) == 0 {
		return ""
	}
	return row[0].Text()
}

func filesIn(t *testing.T, dir string) string {
	t.Helper()
	names, err := fs.Glob(os.DirFS(dir), "*")
	must(t, err)
	return strings.Join(names, " ")
}
