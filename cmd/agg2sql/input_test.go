package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestInputScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/input",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"status": status, "save": save},
	})
}

// save is the script command "save FORM TO FROM...". It writes the first FROM in that form,
// and then the others as they are.
func save(ts *testscript.TestScript, _ bool, args []string) {
	encodings := map[string]encoding.Encoding{
		"plain": unicode.UTF8, "bom": unicode.UTF8BOM, "1252": charmap.Windows1252,
		"utf16":   unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"utf16le": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"utf16be": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	var out bytes.Buffer
	switch text := ts.ReadFile(args[2]); args[0] {
	case "gzip":
		packer := gzip.NewWriter(&out)
		_, err := packer.Write([]byte(text))
		ts.Check(err)
		ts.Check(packer.Close())
	case "cut":
		out.WriteString(text[:len(text)-3])
	default:
		encoded, err := encodings[args[0]].NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		ts.Check(err)
		out.WriteString(encoded)
	}
	for _, name := range args[3:] {
		out.WriteString(ts.ReadFile(name))
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), out.Bytes(), 0o600))
}

func TestLineOfADuplicateInALongFile(t *testing.T) {
	for _, line := range []int{2, 213, 214, 215, 641, 1999, 2000} {
		var text, stdout, stderr bytes.Buffer
		for i := 1; i <= 2000; i++ {
			fmt.Fprintf(&text, "{\"_id\":%d,\"s\":\"é€\"}\n", (i-1)%(line-1))
		}
		args := []string{"import", "-", "--db", filepath.Join(t.TempDir(), "a.db"), "-c", "c"}
		execute(t.Context(), args, &text, &stdout, &stderr)
		if want := fmt.Sprintf("standard input: line %d: duplicate key", line); !strings.Contains(stderr.String(), want) {
			t.Errorf("want %q, got %q", want, &stderr)
		}
	}
}

func TestProgressShowsOnlyOnATerminal(t *testing.T) {
	for _, onTerminal := range []bool{false, true} {
		var stderr bytes.Buffer
		p := newProgress(&stderr, "reading")
		p.total, p.showAfter = 10, time.Time{}
		if onTerminal {
			p.terminal = &stderr
		}
		fmt.Fprint(p, "12345")
		if strings.Contains(stderr.String(), "50%") != onTerminal {
			t.Errorf("on a terminal %v: %q", onTerminal, &stderr)
		}
	}
}
