package faults

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
)

const killedWriteSize = 1500

func init() {
	roles["write forever"] = writeForever
	roles["stall in an import"] = stallInAnImport
}

func writeForever(ctx context.Context, path, kind string) error {
	db, err := runtime.Open(path)
	for generation := 1; err == nil; generation++ {
		fmt.Println("begin")
		if err = writes[kind](ctx, db, generation, killedWriteSize); err == nil {
			fmt.Println("returned")
		}
	}
	return err
}

func TestAKilledWriterLeavesAllOrNone(t *testing.T) {
	for kind, write := range writes {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			for _, fraction := range []float64{0, 0.2, 0.4, 0.6, 0.8, 1, 1.4} {
				path := seeded(t, killedWriteSize)
				writer := start(t, "write forever", path, kind)
				// The first write is timed, so that the kills spread over the next on any machine.
				writer.expect(t, "begin")
				began := time.Now()
				writer.expect(t, "returned")
				time.Sleep(time.Duration(fraction * float64(time.Since(began))))
				must(t, writer.Process.Kill())
				said, _ := writer.finish()
				if strings.TrimSpace(strings.NewReplacer("begin", "", "returned", "").Replace(said)) != "" {
					t.Fatalf("the writer failed: %s", said)
				}

				returned := 1 + strings.Count(said, "returned")
				db := open(t, path)
				last := lastWrite(t, db, kind, killedWriteSize)
				if last != returned && last != returned+1 {
					t.Fatalf("%d writes returned, and the file has %d", returned, last)
				}
				checkSound(t, path, "target")
				must(t, write(t.Context(), db, last+1, killedWriteSize))
				if got := lastWrite(t, db, kind, killedWriteSize); got != last+1 {
					t.Fatalf("write %d came after the kill, and the file has %d", last+1, got)
				}
			}
		})
	}
}

// stallInAnImport streams documents until uncommitted pages have reached the disk.
func stallInAnImport(ctx context.Context, path, collection string) error {
	store, err := storage.Open(path)
	if err != nil {
		return err
	}
	doc := value.Document{{Name: "n", Value: value.OfString(strings.Repeat("x", 50_000))}}
	return store.Write(ctx, func(w *storage.Writer) error {
		left := 4000
		return w.Insert(ctx, collection, func() (value.Document, error) {
			if log, err := os.Stat(path + "-wal"); err == nil && log.Size() > 1<<20 {
				fmt.Println("stalled")
				time.Sleep(time.Hour)
			}
			if left--; left == 0 {
				return nil, fmt.Errorf("nothing reached the log of %s", path)
			}
			return doc, nil
		}, nil)
	})
}

func TestAnImportKilledAfterItReachedTheDiskLeavesNothing(t *testing.T) {
	t.Parallel()
	path := seeded(t, 100)
	writer := start(t, "stall in an import", path, "source")
	writer.expect(t, "stalled")
	if got := checkSound(t, path, "source"); got != 100 {
		t.Errorf("a reader beside the import sees %d documents, want 100", got)
	}
	must(t, writer.Process.Kill())
	_, _ = writer.finish()
	if got := checkSound(t, path, "source"); got != 100 {
		t.Errorf("%d documents are left, want 100", got)
	}
}
