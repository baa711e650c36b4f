package storage

import (
	"errors"
	"io"
	"testing"

	"github.com/agg2sql/agg2sql/internal/value"
)

func rowsIn(w *Writer, collection string) (rows []Row, err error) {
	err = w.Each(background, collection, func(row Row, _ value.Document) error {
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

// replaceFirst replaces as many of the first documents as it is given.
func replaceFirst(s *Store, docs []value.Document) error {
	return s.Write(background, func(w *Writer) error {
		var replacements []Replacement
		err := w.Each(background, "c", func(row Row, _ value.Document) error {
			if len(replacements) == len(docs) {
				return io.EOF
			}
			replacements = append(replacements, Replacement{row, docs[len(replacements)]})
			return nil
		})
		return errors.Join(err, w.Replace(background, "c", replacements))
	})
}

func TestReplaceKeepsPlaceAndID(t *testing.T) {
	s := openFile(t)
	insert(t, s, "c", `{"_id": 1, "a": 1, "rowid": 5}`, `{"_id": 2, "a": 2}`, `{"_id": 3, "a": 3}`)
	must(t, replaceFirst(s, parse(t, `{"b": [1], "a": "x"}`, `{"A": true, "_id": 2.0}`)))
	want := parse(t, `{"_id": 1, "b": [1], "a": "x"}`, `{"_id": 2, "A": true}`, `{"_id": 3, "a": 3}`)
	if holds(t, s, "c", want).Reconciled {
		t.Error("our own update counts as another program's")
	}
	failsWith(t, replaceFirst(s, parse(t, `{"a": 0}`, `{"_id": 7}`)), 66, "2 would become 7")
	holds(t, s, "c", want)
}

func TestManyReplacementsLeaveTheTableWatched(t *testing.T) {
	s, docs := openFile(t), numbered(1, 2*mostTriggeredRows)
	must(t, tryInsert(s, "c", docs))
	for i := range docs {
		docs[i] = docs[i].Set("more", value.OfInt(1))
	}
	must(t, replaceFirst(s, docs))
	if holds(t, s, "c", docs).Reconciled {
		t.Error("our own update counts as another program's")
	}
	run(t, s, `UPDATE c SET more = 'text'`)
	for i := range docs {
		docs[i] = docs[i].Set("more", value.OfString("text"))
	}
	holds(t, s, "c", docs)
}

func TestDeleteSeesTheTransactionsOwnInserts(t *testing.T) {
	s := openFile(t)
	insert(t, s, "c", `{"_id": 1}`)
	holds(t, s, "c", parse(t, `{"_id": 1}`))
	must(t, s.Write(background, func(w *Writer) error {
		must(t, w.Insert(background, "c", value.StreamOf(parse(t, `{"_id": 2, "a": 1}`, `{"_id": 3}`)), nil))
		rows, err := rowsIn(w, "c")
		must(t, err)
		return w.Delete(background, "c", []Row{rows[0], rows[2]})
	}))
	holds(t, s, "c", parse(t, `{"_id": 2, "a": 1}`))
}

func TestTruncateForgetsTypesAndKeepsIndexes(t *testing.T) {
	s := openFile(t)
	insert(t, s, "c", `{"_id": 1, "a": "text", "b": 1}`)
	run(t, s, `CREATE UNIQUE INDEX by_a ON c (a); INSERT INTO c (_id) VALUES (2)`)
	must(t, s.Write(background, func(w *Writer) error { return w.Truncate(background, "c") }))
	holds(t, s, "c", nil)
	insert(t, s, "c", `{"b": 2, "a": 1, "_id": 1}`)
	described := holds(t, s, "c", parse(t, `{"b": 2, "a": 1, "_id": 1}`))
	if kinds := described.Shape.Field("a").Kinds; kinds != value.SetOf(value.Int) || described.Reconciled {
		t.Errorf("a is %s, and Reconciled is %t", kinds, described.Reconciled)
	}
	failsWith(t, tryInsert(s, "c", parse(t, `{"a": 1}`)), 11000, "duplicate key")
}

func TestDropFreesTheName(t *testing.T) {
	s := openFile(t)
	insert(t, s, "c", `{"_id": 1, "a": 1}`)
	holds(t, s, "c", parse(t, `{"_id": 1, "a": 1}`))
	for range 2 {
		must(t, s.Write(background, func(w *Writer) error { return w.Drop(background, "c") }))
	}
	if holds(t, s, "c", nil) != nil {
		t.Error("the collection is still there")
	}
	insert(t, s, "c", `{"_id": 1, "b": 1}`)
	if name := holds(t, s, "c", parse(t, `{"_id": 1, "b": 1}`)).Name; name != "c" {
		t.Errorf("the new table is called %q", name)
	}
}
