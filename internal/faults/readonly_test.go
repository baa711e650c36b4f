//go:build unix

package faults

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
)

func init() { roles["use a read-only file"] = useReadOnly }

func useReadOnly(ctx context.Context, path, _ string) error {
	const nobody = 65534
	if os.Getuid() == 0 { // whom no file mode binds
		if err := syscall.Setuid(nobody); err != nil {
			return fmt.Errorf("still root: %w", err)
		}
	}
	if _, err := os.Stat(path); err != nil {
		return fmt.Errorf("out of reach: %w", err)
	}
	db, err := runtime.Open(path)
	if err != nil {
		return err
	}
	for kind, write := range writes {
		if got := fmt.Sprint(write(ctx, db, 1, 1)); !strings.Contains(got, "read-only") && !strings.Contains(got, "readonly") {
			fmt.Println(kind, "gave", got)
		}
	}
	if count, err := db.Collection("source").CountDocuments(ctx, `{}`); count != 10 {
		fmt.Println("counted", count, err)
	}
	return db.Close()
}

func TestAReadOnlyFileIsReadAndNotWritten(t *testing.T) {
	for name, modes := range map[string]struct{ file, folder os.FileMode }{
		"file": {0o444, 0o777}, "folder": {0o666, 0o555}, "both": {0o444, 0o555},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := seeded(t, 10)
			folder := filepath.Dir(path)
			before, err := os.ReadFile(path)
			must(t, err)
			must(t, os.Chmod(path, modes.file))
			must(t, os.Chmod(folder, modes.folder))
			must(t, os.Chmod(filepath.Dir(folder), 0o755)) // which is this test's too
			defer func() { must(t, os.Chmod(folder, 0o700)) }()

			said, err := start(t, "use a read-only file", path, "").finish()
			if strings.HasPrefix(said, "still root") || strings.HasPrefix(said, "out of reach") {
				t.Skip(said)
			}
			if said != "" || err != nil {
				t.Errorf("the child said %q (%v)", said, err)
			}
			entries, err := os.ReadDir(folder)
			must(t, err)
			if after, err := os.ReadFile(path); err != nil || !bytes.Equal(before, after) || len(entries) != 1 {
				t.Errorf("the file changed (%v), or has company: %v", err, entries)
			}
		})
	}
}
