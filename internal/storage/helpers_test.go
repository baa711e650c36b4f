package storage

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/shape/shapetest"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
	"pgregory.net/rapid"
)

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openAt(t testing.TB, path string) *Store {
	t.Helper()
	s, err := Open(path)
	must(t, err)
	t.Cleanup(func() { must(t, s.Close()) })
	return s
}

func openFile(t testing.TB) *Store { return openAt(t, filepath.Join(t.TempDir(), "test.db")) }

// parse reads documents in Extended JSON.
func parse(t rapid.TB, texts ...string) (docs []value.Document) {
	t.Helper()
	for _, text := range texts {
		var raw bson.Raw
		must(t, bson.UnmarshalExtJSON([]byte(text), false, &raw))
		doc, err := value.DecodeDocument(nil, raw)
		must(t, err)
		docs = append(docs, doc)
	}
	return docs
}

// numbered returns n documents whose _id counts up from first.
func numbered(first, n int) (docs []value.Document) {
	for i := range n {
		docs = append(docs, value.Document{{Name: "_id", Value: value.OfInt(int32(first + i))}})
	}
	return docs
}

func tryInsert(s *Store, collection string, docs []value.Document) error {
	return s.Write(background, func(w *Writer) error { return w.Insert(background, collection, value.StreamOf(docs), nil) })
}

func insert(t rapid.TB, s *Store, collection string, texts ...string) {
	t.Helper()
	must(t, tryInsert(s, collection, parse(t, texts...)))
}

func tryRead(s *Store, collection string, fields []string) (_ *table.Table, _ []value.Document, err error) {
	snapshot, err := s.Read(background)
	if err != nil {
		return nil, nil, err
	}
	defer func() { err = errors.Join(err, snapshot.Close()) }()
	described, err := snapshot.Table(background, collection)
	if err != nil {
		return nil, nil, err
	}
	stream, err := snapshot.Scan(background, described, fields)
	if err != nil {
		return nil, nil, err
	}
	docs, err := stream.Collect()
	return described, docs, err
}

func sameDocuments(t rapid.TB, got, want []value.Document) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d documents, want %d", len(got), len(want))
	}
	for i := range want {
		if g, w := got[i].AppendBSON(nil), want[i].AppendBSON(nil); !bytes.Equal(g, w) {
			t.Fatalf("document %d:\n got %v\nwant %v", i, bson.Raw(g), bson.Raw(w))
		}
	}
}

// holds checks a collection's documents, and that its description is true of them.
func holds(t rapid.TB, s *Store, collection string, want []value.Document) *table.Table {
	t.Helper()
	described, got, err := tryRead(s, collection, nil)
	must(t, err)
	sameDocuments(t, got, want)
	for _, doc := range got {
		must(t, shapetest.Covers(described.Shape, value.OfDocument(doc)))
	}
	if described != nil && !described.Shape.Has(shape.Unordered) {
		var listed []int
		for _, field := range described.Shape.Fields {
			if position := described.Position(field.Name); position >= 0 {
				listed = append(listed, position)
			}
		}
		if !slices.Equal(listed, described.Order[:len(listed)]) {
			t.Fatalf("the order is %v, but the shape's is %v", described.Order, listed)
		}
	}
	return described
}

// otherProgram opens the store's file with the stock driver.
func otherProgram(t testing.TB, s *Store) *sql.DB {
	t.Helper()
	db, err := sql.Open("sqlite", s.path)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func run(t testing.TB, s *Store, statements string) {
	t.Helper()
	db := otherProgram(t, s)
	_, err := db.Exec(statements)
	must(t, errors.Join(err, db.Close()))
}

func ask(t testing.TB, s *Store, query string) (answer string) {
	t.Helper()
	db := otherProgram(t, s)
	must(t, errors.Join(db.QueryRow(query).Scan(&answer), db.Close()))
	return answer
}

func failsWith(t testing.TB, err error, code int, part string) {
	t.Helper()
	if err == nil || fault.Code(err) != code || !strings.Contains(err.Error(), part) {
		t.Fatalf("got error %v, want code %d and %q", err, code, part)
	}
}

var background = context.Background()

func read(t testing.TB, s *Store) *Snapshot {
	t.Helper()
	snapshot, err := s.Read(background)
	must(t, err)
	t.Cleanup(func() { must(t, snapshot.Close()) })
	return snapshot
}
