package api

import (
	"go/parser"
	"go/token"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/agg2sql/agg2sql/"

var (
	library     = []string{"runtime", "translate", "fallback"}
	commandLine = []string{
		"github.com/spf13/", "github.com/schollz/progressbar", "github.com/jedib0t/go-pretty", "golang.org/x/term",
	}
)

// importsOf lists what a package's own files import, on any platform.
func importsOf(t *testing.T, pkg string) (imports []string) {
	t.Helper()
	entries, err := os.ReadDir(filepath.Join(root, pkg))
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(root, pkg, name), nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			imports = append(imports, strings.Trim(spec.Path.Value, `"`))
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(imports)))
}

// reachedFrom returns the imports of some packages, and of all of ours that they depend on.
func reachedFrom(t *testing.T, packages ...string) map[string][]string {
	t.Helper()
	reached := map[string][]string{}
	var visit func(string)
	visit = func(pkg string) {
		if _, seen := reached[pkg]; seen {
			return
		}
		reached[pkg] = importsOf(t, pkg)
		for _, imported := range reached[pkg] {
			if inner, ours := strings.CutPrefix(imported, module); ours {
				visit(inner)
			}
		}
	}
	for _, pkg := range packages {
		visit(pkg)
	}
	return reached
}

// tableRows numbers the packages by their row in the manual. Within a row, a bare name is in
// the folder of the first.
func tableRows(t *testing.T) map[string]int {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(root, "docs", "architecture.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Packages")
	section, _, _ = strings.Cut(section, "\n## ")
	rows := map[string]int{}
	for i, row := range regexp.MustCompile("(?m)^\\| (`.*?`) \\|").FindAllStringSubmatch(section, -1) {
		names := strings.Split(strings.ReplaceAll(row[1], "`", ""), ", ")
		for _, name := range names {
			if !strings.Contains(name, "/") {
				name = path.Join(path.Dir(names[0]), name)
			}
			rows[name] = i
		}
	}
	return rows
}

func TestImportsPointDownTheManualsTable(t *testing.T) {
	rows := tableRows(t)
	for pkg, imports := range reachedFrom(t, append([]string{"cmd/agg2sql"}, library...)...) {
		own, listed := rows[pkg]
		if !listed {
			t.Errorf("the table in docs/architecture.md lacks %s", pkg)
		}
		for _, imported := range imports {
			inner, ours := strings.CutPrefix(imported, module)
			if row, listed := rows[inner]; ours && listed && row < own {
				t.Errorf("%s imports %s, which is above it", pkg, inner)
			}
		}
	}
}

func TestTheEvaluatorOwesNothingToTheTranslator(t *testing.T) {
	reached := reachedFrom(t, "fallback", "internal/evaluator")
	for _, pkg := range []string{"translate", "internal/translator", "internal/dialect", "internal/sqlgen"} {
		if _, found := reached[pkg]; found {
			t.Errorf("the evaluator depends on %s", pkg)
		}
	}
}

func TestTheLibraryHasNoCommandLineDependency(t *testing.T) {
	for pkg, imports := range reachedFrom(t, library...) {
		for _, imported := range imports {
			if slices.ContainsFunc(commandLine, func(prefix string) bool { return strings.HasPrefix(imported, prefix) }) {
				t.Errorf("%s imports %s", pkg, imported)
			}
		}
	}
}
