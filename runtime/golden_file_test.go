package runtime_test

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/rogpeppe/go-internal/txtar"
)

// goldenFile is one file in the format that testdata/golden/README.md describes.
type goldenFile struct {
	path        string
	archive     *txtar.Archive
	collections map[string][]value.Document
	cases       []*goldenCase
}

type goldenCase struct {
	name       string
	pipeline   string
	collection string // of the nearest data above

	expects   int // how many result and error sections it has
	documents []value.Document
	unordered bool
	code      int
	message   string

	sql string
}

func readGoldenFile(t *testing.T, path string) *goldenFile {
	t.Helper()
	archive, err := txtar.ParseFile(path)
	check(t, err)
	file := &goldenFile{path: path, archive: archive, collections: map[string][]value.Document{}}
	seen := map[string]bool{}
	var collection string
	var current *goldenCase
	for _, section := range archive.Files {
		if seen[section.Name] {
			t.Fatalf("the section %q is there twice", section.Name)
		}
		seen[section.Name] = true
		name, part, inCase := strings.Cut(section.Name, ": ")
		switch text := string(section.Data); {
		case !inCase && strings.HasPrefix(name, "data "):
			collection = strings.TrimPrefix(name, "data ")
			file.collections[collection] = documentsOf(t, text)
		case part == "pipeline":
			current = &goldenCase{name: name, pipeline: text, collection: collection}
			file.cases = append(file.cases, current)
		case current == nil || current.name != name:
			t.Fatalf("the section %q does not follow its pipeline", section.Name)
		default:
			current.read(t, part, text)
		}
	}
	for _, c := range file.cases {
		if c.expects != 1 {
			t.Fatalf("the case %q needs one result or one error", c.name)
		}
	}
	return file
}

func (c *goldenCase) read(t *testing.T, part, text string) {
	t.Helper()
	switch part {
	case "result", "result unordered":
		c.expects++
		c.documents, c.unordered = documentsOf(t, text), part != "result"
	case "error":
		c.expects++
		code, message, _ := strings.Cut(strings.TrimSpace(text), " ")
		c.message = message
		if c.code, _ = strconv.Atoi(code); c.code == 0 {
			t.Fatalf("the error of %q must start with a code, found %q", c.name, code)
		}
	case "sql":
		c.sql = strings.TrimSpace(text)
	default:
		t.Fatalf("the case %q has the unknown section %q", c.name, part)
	}
}

func documentsOf(t *testing.T, text string) []value.Document {
	t.Helper()
	docs, err := value.Stream(format.NewJSONReader(strings.NewReader(text)).Next).Collect()
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, text)
	}
	return docs
}

// writeSQL saves the file with each case's sql after its result or error.
func (f *goldenFile) writeSQL(t *testing.T) {
	t.Helper()
	sql := map[string]string{}
	for _, c := range f.cases {
		sql[c.name] = c.sql
	}
	updated := &txtar.Archive{Comment: f.archive.Comment}
	for _, section := range f.archive.Files {
		name, part, inCase := strings.Cut(section.Name, ": ")
		if part == "sql" {
			continue
		}
		updated.Files = append(updated.Files, section)
		if inCase && part != "pipeline" && sql[name] != "" {
			updated.Files = append(updated.Files, txtar.File{Name: name + ": sql", Data: []byte(sql[name] + "\n")})
		}
	}
	check(t, os.WriteFile(f.path, txtar.Format(updated), 0o644))
}
