package storage

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/sqlite"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"pgregory.net/rapid"
)

func TestAGeneratedIDGoesFirstAndIsReported(t *testing.T) {
	s := openAt(t, sqlite.Memory)
	docs := parse(t, `{"a": 1}`, `{"a": 2, "_id": "mine"}`, `{}`)
	var ids []value.Value
	must(t, s.Write(t.Context(), func(w *Writer) error {
		return w.Insert(t.Context(), "c", value.StreamOf(docs), func(id value.Value) { ids = append(ids, id) })
	}))
	if len(ids) != 3 || ids[0].Kind() != value.ObjectID || ids[1].Text() != "mine" || value.Equal(ids[0], ids[2]) {
		t.Fatalf("got ids %v", ids)
	}
	holds(t, s, "c", []value.Document{{{Name: "_id", Value: ids[0]}, docs[0][0]}, docs[1], {{Name: "_id", Value: ids[2]}}})
}

func TestBadIDsAreRefused(t *testing.T) {
	s := openAt(t, sqlite.Memory)
	for _, id := range []string{`[1]`, `{"$regularExpression": {"pattern": "a", "options": ""}}`, `{"$undefined": true}`} {
		failsWith(t, tryInsert(s, "c", parse(t, `{"_id": `+id+`}`)), 53, "_id cannot be")
	}
	failsWith(t, tryInsert(s, "c", parse(t, `{"_id": 1, "_id": 2}`)), fault.BadValue, "one _id")
}

func TestDuplicatesFollowMongoDBEquality(t *testing.T) {
	const hex = `"0123456789abcdef01234567"`
	// The ids of one group are equal, and differ from those of every other.
	groups := [][]string{
		{`1`, `1.0`, `{"$numberLong": "1"}`, `{"$numberDecimal": "1"}`, `{"$numberDecimal": "1.00"}`},
		{`0`, `-0.0`, `{"$numberDecimal": "-0"}`},
		{`0.5`, `{"$numberDecimal": "0.5"}`}, {`0.1`}, {`{"$numberDecimal": "0.1"}`},
		{`9007199254740992`, `9007199254740992.0`}, {`9007199254740993`},
		{`{"$numberDouble": "NaN"}`, `{"$numberDecimal": "NaN"}`},
		{`true`}, {`false`}, {`{"$date": {"$numberLong": "1"}}`}, {`null`},
		{`"1"`, `{"$symbol": "1"}`}, {hex}, {`{"$oid": ` + hex + `}`},
		{`{"a": 1}`, `{"a": 1.0}`, `{"a": {"$numberLong": "1"}}`}, {`"{\"a\":1}"`},
		{`{"a": [{"b": 2}]}`, `{"a": [{"b": {"$numberDecimal": "2.0"}}]}`},
		{`{"a": 1, "b": 1}`}, {`{"b": 1, "a": 1}`},
		{`{"$minKey": 1}`}, {`{"$binary": {"base64": "/w==", "subType": "00"}}`},
	}
	s := openAt(t, sqlite.Memory)
	undo := errors.New("undo")
	must(t, tryInsert(s, "c", nil))
	for i, group := range groups {
		for j, other := range groups {
			for _, first := range group {
				for _, second := range other {
					docs := parse(t, `{"_id": `+first+`}`, `{"_id": `+second+`}`)
					for _, split := range []int{1, 2} {
						err := s.Write(t.Context(), func(w *Writer) error {
							return errors.Join(
								w.Insert(t.Context(), "c", value.StreamOf(docs[:split]), nil),
								w.Insert(t.Context(), "c", value.StreamOf(docs[split:]), nil), undo)
						})
						if duplicate := fault.Code(err) == fault.DuplicateKey; duplicate != (i == j) || !duplicate && err.Error() != "undo" {
							t.Errorf("%s then %s, split at %d: %v", first, second, split, err)
						}
					}
				}
			}
		}
	}
}

func TestAnyIDIsRefusedExactlyWhenAnEqualOneIsStored(t *testing.T) {
	nested := rapid.Map(arbitrary.Number(), func(n value.Value) value.Value { return value.OfDocument(value.Document{{Name: "n", Value: n}}) })
	ids := rapid.OneOf(arbitrary.Number(), nested, arbitrary.Value()).Filter(func(v value.Value) bool {
		return !v.Is(value.SetOf(value.Array, value.Regex, value.Undefined))
	})
	rapid.Check(t, func(t *rapid.T) {
		s, err := Open(sqlite.Memory)
		must(t, err)
		defer func() { must(t, s.Close()) }()
		var stored []value.Document
		for _, id := range rapid.SliceOfN(ids, 5, 30).Draw(t, "ids") {
			doc := value.Document{{Name: "_id", Value: id}}
			err := tryInsert(s, "c", []value.Document{doc})
			if !slices.ContainsFunc(stored, func(d value.Document) bool { return value.Equal(d[0].Value, id) }) {
				must(t, err)
				stored = append(stored, doc)
			} else if fault.Code(err) != fault.DuplicateKey {
				t.Fatalf("%s again: %v", id, err)
			}
		}
		holds(t, s, "c", stored)
	})
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	broken := errors.New("broken")
	many := append(parse(t, `{"_id": "x", "new": "column"}`), numbered(10, 2000)...)
	insertMany := func(ctx context.Context, w *Writer) error {
		return errors.Join(w.Insert(ctx, "other", value.StreamOf(many), nil), w.Insert(ctx, "c", value.StreamOf(many), nil))
	}
	for name, test := range map[string]struct {
		fail func(context.Context, func(), *Writer) error
		want string
	}{
		"an error": {func(context.Context, func(), *Writer) error { return broken }, "broken"},
		"a duplicate within a batch": {func(ctx context.Context, _ func(), w *Writer) error {
			return w.Insert(ctx, "c", value.StreamOf(numbered(-50, 1000)), nil)
		}, `collection "c" already has a document with _id 1 `},
		"an ignored failure": {func(ctx context.Context, _ func(), w *Writer) error {
			_ = w.Insert(ctx, "c", func() (value.Document, error) { return nil, broken }, nil)
			return nil
		}, "broken"},
		"cancellation": {func(_ context.Context, cancel func(), _ *Writer) error { cancel(); return nil }, "canceled"},
		"a panic":      {func(context.Context, func(), *Writer) error { panic(broken) }, "broken"},
		"a full disk": {func(ctx context.Context, _ func(), w *Writer) error {
			defer func() { _ = w.catalog.conn.Exec(ctx, "PRAGMA max_page_count = 1000000") }()
			return errors.Join(w.catalog.conn.Exec(ctx, "PRAGMA max_page_count = 1"), w.Insert(ctx, "c", value.StreamOf(numbered(5000, 5000)), nil))
		}, "full"},
	} {
		t.Run(name, func(t *testing.T) {
			s := openFile(t)
			must(t, tryInsert(s, "c", numbered(1, 1)))
			before := holds(t, s, "c", numbered(1, 1))
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			err := func() (err error) {
				defer func() {
					if r := recover(); r != nil {
						err = fmt.Errorf("%v", r)
					}
				}()
				return s.Write(ctx, func(w *Writer) error {
					must(t, insertMany(ctx, w))
					return test.fail(ctx, cancel, w)
				})
			}()
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Fatalf("got %v, want %q", err, test.want)
			}
			if holds(t, s, "c", numbered(1, 1)) != before || holds(t, s, "other", nil) != nil {
				t.Error("the catalog changed")
			}
			must(t, s.Write(t.Context(), func(w *Writer) error { return insertMany(t.Context(), w) }))
			holds(t, s, "c", append(numbered(1, 1), many...))
		})
	}
}

func TestLimits(t *testing.T) {
	s := openAt(t, sqlite.Memory)
	with := func(id int, v value.Value) []value.Document {
		return []value.Document{append(numbered(id, 1)[0], value.Field{Name: "v", Value: v})}
	}
	room := 16<<20 - len(with(1, value.OfString(""))[0].AppendBSON(nil))
	largest := with(1, value.OfString(strings.Repeat("x", room)))
	must(t, tryInsert(s, "c", largest))
	failsWith(t, tryInsert(s, "c", with(2, value.OfString(strings.Repeat("x", room+1)))), 10334, "16 MB")

	deep := value.OfLong(1)
	for range value.MaxDepth - 1 {
		deep = value.OfArray([]value.Value{deep})
	}
	deepest := with(3, deep)
	deepest[0] = append(deepest[0], deepest[0][1]) // once in a column, once in the overflow
	must(t, tryInsert(s, "c", deepest))
	failsWith(t, tryInsert(s, "c", with(4, value.OfArray([]value.Value{deep}))), fault.Overflow, "deep")
	holds(t, s, "c", append(largest, deepest...))
}

func TestSizesAreThoseOfBSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		items := slices.Repeat([]value.Value{value.OfNull()}, rapid.IntRange(0, 1200).Draw(t, "items"))
		doc := append(arbitrary.Document().Draw(t, "document"), value.Field{Name: "list", Value: value.OfArray(items)})
		if size, err := checkLimits(doc); err != nil || size != len(doc.AppendBSON(nil)) {
			t.Fatalf("got %d, %v; want %d", size, err, len(doc.AppendBSON(nil)))
		}
	})
}

func TestCollectionNamesStayData(t *testing.T) {
	s := openFile(t)
	names := []string{
		"news.article", "stock", "Stock", "STOCK", "Stock_2", "sqlite_master", "_sqlite_master", "_agg2sql_stamps", "_agg2sql_id_stock",
		`a"b`, "a'b", "?", "--", "*/", "a\nb", "select", "é",
		"sqlite\nx", "json\teach", "sqlite", "SQLITE", "_agg2sql\nstamps",
	}
	for i, name := range names {
		must(t, tryInsert(s, name, numbered(i, 1)))
	}
	for i, name := range names {
		described := holds(t, s, name, numbered(i, 1))
		run(t, s, "INSERT INTO "+sqlite.QuoteName(described.Name)+" (_id) VALUES ('x')")
		holds(t, s, name, append(numbered(i, 1), parse(t, `{"_id": "x"}`)...))
	}
	snapshot := read(t, s)
	listed, err := snapshot.Collections(t.Context())
	if must(t, err); !slices.Equal(listed, slices.Sorted(slices.Values(names))) {
		t.Errorf("listed %q", listed)
	}
	if got := ask(t, s, `SELECT min(_id) FROM "news.article"`); got != "0" {
		t.Errorf("got %s from the table named after the collection", got)
	}
	if got := ask(t, s, `SELECT value FROM json_each('[7]')`); got != "7" {
		t.Errorf("json_each gives %s", got)
	}
	for _, name := range []string{"", "a\x00b", "\xff", strings.Repeat("n", 256)} {
		failsWith(t, tryInsert(s, name, nil), fault.InvalidNamespace, "name")
		holds(t, s, name, nil)
	}
}
