package storage

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"pgregory.net/rapid"
)

// TestMain fixes the seed. The flag -rapid.seed chooses another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

var awkwardNames = []string{
	"a", "A", "b", "c", "d", "_ID", "rowid", "OID", "_rowid_", "_layout", "_extra", "true", "", "select", `"`, "'", "?", "--", "*/",
	"a.b", "a\nb", "\xff", "$order", "$date", "$$", "$hex:00", "é", "É", strings.Repeat("long", 100),
}

func drawDocument(t *rapid.T, id int) value.Document {
	doc := arbitrary.Document().Draw(t, "document")
	for i := range doc {
		if doc[i].Name == idField || rapid.Bool().Draw(t, "rename") {
			doc[i].Name = rapid.SampledFrom(awkwardNames).Draw(t, "name")
		}
	}
	return slices.Insert(doc, rapid.IntRange(0, len(doc)).Draw(t, "place"), numbered(id, 1)[0][0])
}

// drawTidyDocument keeps to one order, so that its rows rely on the table's.
func drawTidyDocument(t *rapid.T, id int) value.Document {
	doc := numbered(id, 1)[0]
	for _, name := range []string{"a", "b", "c", "d", "e"} {
		if rapid.Bool().Draw(t, "present") {
			doc = append(doc, value.Field{Name: name, Value: arbitrary.Value().Draw(t, name)})
		}
	}
	return doc
}

func TestAnyDocumentComesBackByteForByte(t *testing.T) {
	for name, draw := range map[string]func(*rapid.T, int) value.Document{"any": drawDocument, "tidy": drawTidyDocument} {
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			s, err := Open(sqlite.Memory)
			must(t, err)
			defer func() { must(t, s.Close()) }()
			var all []value.Document
			for range rapid.IntRange(1, 3).Draw(t, "writes") {
				start := len(all)
				for range rapid.IntRange(0, 12).Draw(t, "documents") {
					all = append(all, draw(t, len(all)))
				}
				must(t, tryInsert(s, "c", all[start:]))
				if holds(t, s, "c", all).Reconciled {
					t.Fatal("our own write passed for another program's")
				}
			}

			fields := append([]string{}, rapid.SliceOfN(rapid.SampledFrom(awkwardNames), 0, 8).Draw(t, "fields")...)
			var projected []value.Document
			for _, doc := range all {
				projected = append(projected, slices.DeleteFunc(doc.Clone(), func(f value.Field) bool { return !slices.Contains(fields, f.Name) }))
			}
			_, got, err := tryRead(s, "c", fields)
			must(t, err)
			sameDocuments(t, got, projected)

			// Reconciling must leave alone the rows that we wrote.
			must(t, s.Write(background, func(w *Writer) error { return w.catalog.conn.Exec(background, "UPDATE c SET _id = _id") }))
			if described := holds(t, s, "c", all); described.Reconciled != (len(all) > 0) || described.ScanOnly {
				t.Fatalf("after an update: %+v", described)
			}
			must(t, tryInsert(s, "c", nil))
			holds(t, s, "c", all)
		}))
	}
}

func TestThousandsOfKeysKeepTheCatalogSmall(t *testing.T) {
	s := openFile(t)
	docs := numbered(0, 3001)
	for i := range 3000 {
		field := value.Field{Name: fmt.Sprint("key", i), Value: value.OfInt(int32(i))}
		nested := value.Field{Name: "nested", Value: value.OfDocument(value.Document{field})}
		docs[i], docs[3000] = append(docs[i], field, nested), append(docs[3000], field)
	}
	must(t, tryInsert(s, "c", docs))
	must(t, s.Close())
	if described := holds(t, openAt(t, s.path), "c", docs); len(described.Columns) != 200 || !described.Overflows {
		t.Errorf("got %d columns, overflows %v", len(described.Columns), described.Overflows)
	}
	if small := ask(t, s, "SELECT length(shape || description) < 64000 FROM _agg2sql_collections"); small != "1" {
		t.Error("the catalog grew with the keys")
	}
}

func TestRowsAreWhatTheManualSays(t *testing.T) {
	s := openFile(t)
	insert(t, s, "stock",
		`{"_id": 1, "time": {"$date": "2021-03-08T09:00:00Z"}, "price": 500.5, "tags": ["a", {"$numberLong": "2"}]}`,
		`{"_id": 2, "price": null}`,
		`{"_id": 3, "price": true, "time": "noon", "rowid": 7}`)
	got := ask(t, s, `SELECT group_concat(concat_ws(' ', _id, quote(time), quote(price), quote(tags), _layout, quote(_extra)), char(10)) FROM stock`)
	want := `1 1615194000000 500.5 '["a",{"$long":2}]' itfa NULL
2 NULL NULL NULL i-n NULL
3 'noon' 1 NULL isb '{"$order":[0,2,1,-1],"rowid":7}'`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestANewFieldTakesItsPlaceInTheUsualOrder(t *testing.T) {
	s := openFile(t)
	docs := []string{`{"_id": 1, "a": 1, "c": 1}`, `{"_id": 2, "a": 1, "b": 1, "c": 1}`}
	insert(t, s, "c", docs[0])
	insert(t, s, "c", docs[1])
	if described := holds(t, s, "c", parse(t, docs...)); described.Reordered || !slices.Equal(described.Order, []int{0, 1, 3, 2}) {
		t.Errorf("got order %v, reordered %v", described.Order, described.Reordered)
	}
}
