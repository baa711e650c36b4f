package storage

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
)

func TestReadingCreatesAndChangesNothing(t *testing.T) {
	s := openFile(t)
	files := func() int {
		entries, err := os.ReadDir(filepath.Dir(s.path))
		must(t, err)
		return len(entries)
	}
	rows, err := read(t, s).Query(t.Context(), "SELECT ? + 1", value.OfLong(1))
	if must(t, err); !rows.Next() || rows.Cell(0).Int64() != 2 {
		t.Error("a query needs no file")
	}
	if holds(t, s, "c", nil) != nil || files() != 0 {
		t.Fatal("reading made something")
	}

	must(t, tryInsert(s, "c", numbered(0, 1)))
	holds(t, s, "c", numbered(0, 1))
	if mode := ask(t, s, "PRAGMA journal_mode"); mode != "wal" {
		t.Errorf("a new file is in %s mode", mode)
	}
	run(t, s, "INSERT INTO c (_id) VALUES (1)")
	must(t, s.Close())
	before, err := os.ReadFile(s.path)
	must(t, err)
	for _, mode := range []os.FileMode{0o600, 0o400} {
		must(t, os.Chmod(s.path, mode))
		s = openAt(t, s.path)
		holds(t, s, "c", numbered(0, 2))
		must(t, s.Close())
		after, err := os.ReadFile(s.path)
		if must(t, err); !bytes.Equal(before, after) || files() != 1 {
			t.Errorf("reading changed a file of mode %v, or left another", mode)
		}
	}
}

func TestAFileThatIsNoDatabaseIsLeftAlone(t *testing.T) {
	s := openFile(t)
	text := bytes.Repeat([]byte("not a database\n"), 100)
	must(t, os.WriteFile(s.path, text, 0o600))
	_, err := s.Read(t.Context())
	failsWith(t, err, 0, "test.db: file is not a database")
	failsWith(t, tryInsert(s, "c", nil), 0, "not a database")
	if after, err := os.ReadFile(s.path); err != nil || !bytes.Equal(after, text) {
		t.Errorf("the file changed: %v", err)
	}
}

func TestTheDescriptionIsSharedUntilItChanges(t *testing.T) {
	s := openAt(t, sqlite.Memory)
	must(t, tryInsert(s, "c", numbered(0, 600)))
	first := holds(t, s, "c", numbered(0, 600))
	must(t, tryInsert(s, "c", numbered(600, 400)))
	must(t, tryInsert(s, "other", nil))
	if holds(t, s, "c", numbered(0, 1000)) != first {
		t.Error("more of the same gave a new description")
	}
	insert(t, s, "c", `{"_id": 0.5}`)
	if holds(t, s, "c", append(numbered(0, 1000), parse(t, `{"_id": 0.5}`)...)) == first || first.Shape.Field("_id").Kinds.Len() != 1 {
		t.Error("a description changed in place")
	}
	holds(t, openAt(t, sqlite.Memory), "c", nil)
}

func scanOf(t *testing.T, snapshot *Snapshot) value.Stream {
	t.Helper()
	described, err := snapshot.Table(t.Context(), "c")
	must(t, err)
	stream, err := snapshot.Scan(t.Context(), described, nil)
	must(t, err)
	return stream
}

func TestASnapshotSeesOneMoment(t *testing.T) {
	s := openFile(t)
	must(t, tryInsert(s, "c", numbered(0, 3)))
	snapshot := read(t, s)
	snapshot.OnDemand(func() { t.Error("a reader in WAL mode blocks nobody") })
	insert(t, s, "c", `{"later": 1}`)
	first, second, third := scanOf(t, snapshot), scanOf(t, snapshot), scanOf(t, snapshot)
	_, err := first()
	must(t, err)
	all, err := second.Collect()
	must(t, err)
	rest, err := first.Collect()
	must(t, err)
	sameDocuments(t, all, numbered(0, 3))
	sameDocuments(t, rest, numbered(1, 2))

	must(t, errors.Join(snapshot.Close(), s.Close()))
	_, cut := third()
	_, late := snapshot.Table(t.Context(), "c")
	_, closed := s.Read(t.Context())
	for i, err := range []error{cut, late, closed, tryInsert(s, "c", nil)} {
		if !errors.Is(err, sqlite.ErrClosed) {
			t.Errorf("use %d after Close: %v", i, err)
		}
	}
}

// eachKind runs a test on each kind of database, which lock in different ways.
func eachKind(t *testing.T, test func(*testing.T, *Store)) {
	t.Run("memory", func(t *testing.T) { test(t, openAt(t, sqlite.Memory)) })
	t.Run("wal", func(t *testing.T) { test(t, openFile(t)) })
	t.Run("rollback journal", func(t *testing.T) {
		s := openFile(t)
		run(t, s, "CREATE TABLE application (x)")
		test(t, s)
	})
}

func TestAnOpenScanBlocksNoWrite(t *testing.T) {
	eachKind(t, func(t *testing.T, s *Store) {
		must(t, tryInsert(s, "c", numbered(0, 3)))
		snapshot := read(t, s)
		stream := scanOf(t, snapshot)
		snapshot.OnDemand(func() {
			rest, err := stream.Collect()
			must(t, errors.Join(err, snapshot.Close()))
			stream = value.StreamOf(rest)
		})
		must(t, tryInsert(s, "c", numbered(3, 1)))
		holds(t, s, "c", numbered(0, 4))
		got, err := stream.Collect()
		must(t, err)
		sameDocuments(t, got, numbered(0, 3))
	})
}

func TestWaitingForTheOnlyConnection(t *testing.T) {
	s := openAt(t, sqlite.Memory)
	holder := read(t, s)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	if _, err := s.Read(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
	done := make(chan error)
	go func() { done <- tryInsert(s, "c", nil) }()
	time.Sleep(10 * time.Millisecond) // so that the offer most likely comes second
	var closing error
	holder.OnDemand(func() { closing = holder.Close() })
	must(t, <-done)
	must(t, closing)
}

func TestConcurrentWritersAndReaders(t *testing.T) {
	const writers, rounds, size = 4, 8, 10
	eachKind(t, func(t *testing.T, s *Store) {
		var group sync.WaitGroup
		for writer := range writers {
			own := s
			if writer%2 == 1 && !s.inMemory() {
				own = openAt(t, s.path)
			}
			group.Go(func() {
				for round := range rounds {
					docs := numbered((writer*rounds+round)*size, size)
					docs[0] = append(docs[0], value.Field{Name: string(rune('a' + writer + round)), Value: value.OfNull()})
					written := tryInsert(own, "c", docs)
					_, seen, err := tryRead(own, "c", nil)
					if err = errors.Join(written, err); err != nil || len(seen)%size != 0 || len(seen) <= round*size {
						t.Errorf("saw %d documents in round %d: %v", len(seen), round, err)
					}
				}
			})
		}
		group.Wait()
		_, all, err := tryRead(s, "c", nil)
		if must(t, err); len(all) != writers*rounds*size || holds(t, s, "c", all).Reconciled {
			t.Errorf("got %d documents, or a stamp", len(all))
		}
	})
}
