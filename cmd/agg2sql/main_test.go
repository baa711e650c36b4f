package main

import (
	"bytes"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"agg2sql": main})
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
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
