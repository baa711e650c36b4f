// Package faults tests the product against kills, bad files, rival processes and cancellation.
package faults

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	"github.com/agg2sql/agg2sql/internal/shape/shapetest"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
)

const roleVariable = "AGG2SQL_TEST_ROLE"

// roles are what the test binary can do as a child process, given a file and one argument.
var roles = map[string]func(ctx context.Context, path, argument string) error{}

var engines = []runtime.Engine{runtime.EngineSQL, runtime.EngineGo}

func TestMain(m *testing.M) {
	role := os.Getenv(roleVariable)
	if role == "" {
		os.Exit(m.Run())
	}
	go func() { // so that no child outlives its parent
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(2)
	}()
	if err := roles[role](context.Background(), os.Args[1], os.Args[2]); err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

type child struct {
	*exec.Cmd
	output *bufio.Reader
}

func start(t *testing.T, role, path, argument string) child {
	t.Helper()
	program, err := os.Executable()
	must(t, err)
	command := exec.CommandContext(t.Context(), program, path, argument)
	command.Env, command.Stderr = append(os.Environ(), roleVariable+"="+role), os.Stderr
	_, err = command.StdinPipe()
	must(t, err)
	output, err := command.StdoutPipe()
	must(t, err)
	must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() })
	return child{command, bufio.NewReader(output)}
}

func (c child) expect(t *testing.T, want string) {
	t.Helper()
	if got, err := c.output.ReadString('\n'); got != want+"\n" {
		t.Fatalf("the child said %q (%v), want %q", got, err, want)
	}
}

// finish waits for the child's end, and returns the rest of what it said.
func (c child) finish() (string, error) {
	said, err := io.ReadAll(c.output)
	return string(said), errors.Join(err, c.Wait())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func failsWith(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

func newPath(t *testing.T) string { return filepath.Join(t.TempDir(), "test.db") }

func open(t *testing.T, path string) *runtime.DB {
	t.Helper()
	db, err := runtime.Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// openPlain opens a file with the stock driver, as another program would.
func openPlain(t *testing.T, path string) *sql.DB {
	t.Helper()
	return openWith(t, "sqlite", path)
}

func openWith(t *testing.T, driver, path string) *sql.DB {
	t.Helper()
	db, err := sql.Open(driver, path)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// numbered returns documents such as {_id: 7, n: 7, text: "xx…"}.
func numbered(first, count int) []bson.D {
	docs := make([]bson.D, count)
	for i := range docs {
		docs[i] = bson.D{{Key: "_id", Value: first + i}, {Key: "n", Value: first + i}, {Key: "text", Value: strings.Repeat("x", 100)}}
	}
	return docs
}

// seeded returns a closed file whose collection "source" has that many numbered documents.
func seeded(t *testing.T, count int) string {
	t.Helper()
	path := newPath(t)
	db := open(t, path)
	_, err := db.Collection("source").InsertMany(t.Context(), numbered(0, count))
	must(t, err)
	must(t, db.Close())
	return path
}

func aggregate[T any](ctx context.Context, c *runtime.Collection, pipeline string, options ...runtime.Option) (results []T, err error) {
	cursor, err := c.Aggregate(ctx, pipeline, options...)
	if err == nil {
		err = cursor.All(ctx, &results)
	}
	return results, err
}

// writes are the ways to put many documents in "target". Write number g stores one document
// for each of "source", with generation: g and a field that no earlier write had.
var writes = map[string]func(ctx context.Context, db *runtime.DB, generation, count int) error{
	"insert": func(ctx context.Context, db *runtime.DB, generation, count int) error {
		docs := numbered(generation*count, count)
		for i := range docs {
			docs[i] = append(docs[i], bson.E{Key: "generation", Value: generation}, bson.E{Key: fmt.Sprint("new", generation), Value: true})
		}
		_, err := db.Collection("target").InsertMany(ctx, docs)
		return err
	},
	"out":   writeWith("$out"),
	"merge": writeWith("$merge"),
}

func writeWith(stage string) func(context.Context, *runtime.DB, int, int) error {
	return func(ctx context.Context, db *runtime.DB, generation, _ int) error {
		pipeline := fmt.Sprintf(`[{$set: {generation: %d, new%[1]d: true}}, {%s: "target"}]`, generation, stage)
		_, err := aggregate[bson.D](ctx, db.Collection("source"), pipeline)
		return err
	}
}

// lastWrite returns the number of the latest write in "target", and checks that it is whole.
func lastWrite(t *testing.T, db *runtime.DB, kind string, count int) int {
	t.Helper()
	type group struct{ Generation, Count int }
	groups, err := aggregate[group](t.Context(), db.Collection("target"),
		`[{$group: {_id: "$generation", count: {$sum: 1}}}, {$set: {generation: "$_id"}}, {$sort: {_id: 1}}]`)
	must(t, err)
	last := 0
	for _, g := range groups {
		if last = g.Generation; g.Count != count {
			t.Fatalf("a write of %d documents is there in part: %v", count, groups)
		}
	}
	if kind == "insert" && len(groups) != last || kind != "insert" && len(groups) > 1 {
		t.Fatalf("the writes that are there are %v", groups)
	}
	return last
}

// checkSound checks the file's integrity, and that a collection's shape covers its documents, which it counts.
func checkSound(t *testing.T, path, collection string) (count int) {
	t.Helper()
	store, err := storage.Open(path)
	must(t, err)
	defer func() { must(t, store.Close()) }()
	snapshot, err := store.Read(t.Context())
	must(t, err)
	defer func() { must(t, snapshot.Close()) }()
	rows, err := snapshot.Query(t.Context(), "PRAGMA integrity_check")
	if must(t, err); !rows.Next() || rows.Cell(0).Text() != "ok" {
		t.Fatalf("the integrity check says %q (%v)", rows.Cell(0).Text(), rows.Err())
	}
	described, err := snapshot.Table(t.Context(), collection)
	must(t, err)
	stream, err := snapshot.Scan(t.Context(), described, nil)
	must(t, err)
	docs, err := stream.Collect()
	must(t, err)
	for _, doc := range docs {
		must(t, shapetest.Covers(described.Shape, value.OfDocument(doc)))
	}
	return len(docs)
}
