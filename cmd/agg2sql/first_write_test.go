package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
)

// interlude is an empty reader that does something when it is reached.
type interlude func()

func (do interlude) Read([]byte) (int, error) {
	do()
	return 0, io.EOF
}

func TestARivalThatCreatesTheDatabaseDuringAFirstImportLosesNothing(t *testing.T) {
	rivals, ours := numbered(0, 2), numbered(10, 1000)
	for ending, wantError := range map[string]string{"": "", "{broken": "line 1001", numbered(1, 1): "duplicate key"} {
		dir := t.TempDir()
		path := filepath.Join(dir, "a.db")
		args := []string{"import", "-", "--db", path, "-c", "a"}
		rival := interlude(func() { succeed(t, rivals, args...) })
		in, want := io.MultiReader(strings.NewReader(ours), rival, strings.NewReader(ending)), rivals
		if wantError != "" {
			expectFailure(t, in, wantError, args...)
		} else if want += ours; execute(t.Context(), args, in, io.Discard, t.Output()) != exitSuccess {
			t.Error("the import failed")
		}
		if got := succeed(t, "", "export", "--db", path); got != want || filesIn(t, dir) != "a.db" {
			t.Errorf("ending in %.20q: got %d bytes of documents in %s, want %d", ending, len(got), filesIn(t, dir), len(want))
		}
	}
}

func TestAFirstImportThatFailsLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	expectFailure(t, strings.NewReader(numbered(0, 9)+"{"), "line 10", "import", "-", "--db", filepath.Join(dir, "a.db"), "-c", "a")
	expectFailure(t, strings.NewReader("{}"), "cannot create", "import", "-", "--db", filepath.Join(dir, "absent", "a.db"), "-c", "a")
	if left := filesIn(t, dir); left != "" {
		t.Errorf("left %s", left)
	}
}

func TestTheLogOfADeletedDatabaseDoesNotReachANewOne(t *testing.T) {
	old, path := filepath.Join(t.TempDir(), "old.db"), filepath.Join(t.TempDir(), "a.db")
	db, err := runtime.Open(old)
	must(t, err)
	_, err = db.Collection("old").InsertOne(t.Context(), map[string]int{"n": 1})
	must(t, err)
	log, err := os.ReadFile(old + "-wal")
	must(t, errors.Join(err, db.Close(), os.WriteFile(path+"-wal", log, 0o600)))

	succeed(t, numbered(0, 3), "import", "-", "--db", path, "-c", "a")
	if got := succeed(t, "", "collections", "--db", path); got != `{"name":"a","documents":3}`+"\n" {
		t.Errorf("got %s", got)
	}
}
