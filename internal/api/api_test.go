package api

import (
	"flag"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "add new exported names to api.txt")

const root = "../.."

func TestPublicAPI(t *testing.T) {
	lines := errorMembers(t)
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && (name == "internal" || name == "testdata" || path != "." && name[0] == '.') {
			return fs.SkipDir
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, path), nil, parser.SkipObjectResolution)
		if err == nil && file.Name.Name != "main" {
			for _, line := range exported(file) {
				lines = append(lines, filepath.ToSlash(filepath.Dir(path))+": "+line)
			}
		}
		return err
	})
	if err == nil {
		err = Check(filepath.Join(root, "api.txt"), lines, *update)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// errorMembers describes fault.Error, which the public packages export through an alias.
func errorMembers(t *testing.T) (lines []string) {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), "../fault/fault.go", nil, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range exported(file) {
		if strings.HasPrefix(line, "field Error.") || strings.HasPrefix(line, "func (*Error)") {
			lines = append(lines, "internal/fault: "+line)
		}
	}
	return lines
}

func TestUpdateOnlyAdds(t *testing.T) {
	for _, test := range []struct {
		current      string
		update, pass bool
		after        string
	}{
		{"b c", false, true, "b\nc\n"},
		{"a b c", false, false, "b\nc\n"},
		{"c b a", true, true, "a\nb\nc\n"},
		{"b", false, false, "b\nc\n"},
		{"b d", true, false, "b\nc\n"},
	} {
		path := filepath.Join(t.TempDir(), "record")
		if err := os.WriteFile(path, []byte("b\nc\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		verdict := Check(path, strings.Fields(test.current), test.update)
		if after, err := os.ReadFile(path); err != nil || string(after) != test.after || (verdict == nil) != test.pass {
			t.Errorf("%+v gave %v, and left %q, %v", test, verdict, after, err)
		}
	}
}

func TestExported(t *testing.T) {
	file, err := parser.ParseFile(token.NewFileSet(), "", `package p
		const (A Kind = iota; b; C)
		var V, w int
		type Alias = other.T
		type S[T any] struct { X, y int; io.Reader; *hidden }
		type I interface { M(n int); m() }
		type hidden struct { X int }
		func (hidden) M() {}
		func (s *S[T]) M(a, b int, f func(x int)) (err error) {}
		func F[T any](rest ...T) {}
		func g() {}`, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		"const A Kind = iota (iota 0)", "const C Kind = iota (iota 2)", "var V int", "type Alias = other.T",
		"type S[T any] struct", "field S.X int", "field S embeds io.Reader", "type I interface{ M(int); m() }",
		"func (*S[T]) M(int, int, func(int)) error", "func F[T any](...T)",
	}
	got := exported(file)
	if !slices.EqualFunc(got, want, func(a, b string) bool { return squeezed(a) == squeezed(b) }) {
		t.Errorf("got:\n%s", strings.Join(got, "\n"))
	}
}

func squeezed(text string) string { return strings.NewReplacer(" ", "", ";", "").Replace(text) }
