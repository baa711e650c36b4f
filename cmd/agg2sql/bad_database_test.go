package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var (
	readingCommands = [][]string{
		{"run", "db.a.aggregate([])"}, {"sql", "db.a.aggregate([])"}, {"explain", "db.a.aggregate([])"},
		{"export"}, {"collections"}, {"index"}, {"view", "list"},
	}
	writingCommands = [][]string{
		{"import", "-", "-c", "a"}, {"run", "db.a.insertOne({})"}, {"run", `db.a.aggregate([{$out: "b"}])`}, {"index", "{text: 1}"},
		{"view", "create", `{"input-type": "a", "output-type": "agt.b", "pipeline": [{"$limit": 1}]}`},
	}
)

// seeded returns the path of a database, alone in its directory, with a collection a.
func seeded(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.db")
	succeed(t, numbered(0, 200), "import", "-", "--db", path, "-c", "a")
	return path
}

// expectNoChange fails the test if, by its end, the file has changed or has others beside it.
func expectNoChange(t *testing.T, path string) {
	t.Helper()
	before, err := os.ReadFile(path)
	must(t, err)
	t.Cleanup(func() {
		after, err := os.ReadFile(path)
		if files := filesIn(t, filepath.Dir(path)); err != nil || !bytes.Equal(before, after) || files != filepath.Base(path) {
			t.Errorf("the file changed (%v), or has company: %s", err, files)
		}
	})
}

func TestABadDatabaseIsRefusedAndLeftAlone(t *testing.T) {
	for want, spoil := range map[string]func(t *testing.T, path string){
		"not a database":    func(t *testing.T, path string) { must(t, os.WriteFile(path, []byte(numbered(0, 9)), 0o600)) },
		"malformed":         func(t *testing.T, path string) { must(t, os.Truncate(path, 5*4096)) },
		"format version 99": func(t *testing.T, path string) { runSQL(t, path, "UPDATE _agg2sql_format SET version = 99") },
	} {
		t.Run(want, func(t *testing.T) {
			path := seeded(t)
			spoil(t, path)
			expectNoChange(t, path)
			for _, args := range slices.Concat(readingCommands, writingCommands) {
				expectFailure(t, strings.NewReader("{}"), want, append(args, "--db", path)...)
			}
		})
	}
}

func TestAReadOnlyDatabaseIsReadAndNotWritten(t *testing.T) {
	if os.Getuid() == 0 {
		t.Skip("no file mode binds root")
	}
	path := seeded(t)
	must(t, os.Chmod(path, 0o444))
	expectNoChange(t, path)
	for _, args := range readingCommands {
		succeed(t, "", append(args, "--db", path)...)
	}
	for _, args := range writingCommands {
		expectFailure(t, strings.NewReader("{}"), "read-only", append(args, "--db", path)...)
	}
}
