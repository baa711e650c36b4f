package spill_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/agg2sql/agg2sql/internal/spill"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/internal/value/arbitrary"
	"pgregory.net/rapid"
)

func TestAnyDocumentComesBack(t *testing.T) {
	var codec spill.Codec
	var many value.Document
	for i := range 5000 {
		many = many.Append(fmt.Sprint("name", i), value.OfInteger(int64(i)))
	}
	roundTrip := func(t rapid.TB, doc value.Document) {
		if got := codec.DocumentInto(nil, codec.AppendDocument(nil, doc)); !bytes.Equal(got.AppendBSON(nil), doc.AppendBSON(nil)) {
			t.Fatalf("%s came back as %s", value.OfDocument(doc), value.OfDocument(got))
		}
	}
	rapid.Check(t, func(t *rapid.T) { roundTrip(t, arbitrary.Document().Draw(t, "doc")) })
	roundTrip(t, many)
	// Parts of one array have one address, and enough repeats make them shared.
	items := []value.Value{value.OfInt(1), value.OfInt(2)}
	for i := range 5000 {
		roundTrip(t, value.Document{{Name: "a", Value: value.OfArray(items[:1+i/10%2])}, {Name: "o", Value: value.OfDocument(many[i%3 : 4])}})
	}
}

func TestAFileEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	file, err := spill.Create(ctx)
	if err != nil {
		t.Fatal(err)
	}
	number, err := file.Append([]byte("a\x00b"))
	if got, readErr := file.Block(number); err != nil || readErr != nil || string(got) != "a\x00b" {
		t.Fatalf("got %q, %v, %v", got, err, readErr)
	}
	cancel()
	file.Close() // as the context's end does, a moment later
	if _, err := file.Block(number); !errors.Is(err, context.Canceled) {
		t.Errorf("after its context ended, the file gave %v", err)
	}
}

func TestASpoolGivesItsDocumentsAgainAndAgain(t *testing.T) {
	const count = 4 * spill.BlockSize / 100
	document := func(i int) value.Document {
		return value.Document{}.Append("text", value.OfString(fmt.Sprintf("%0100d", i)))
	}
	for _, budget := range []int64{0, 2 * spill.BlockSize, 1 << 30} {
		spool := spill.NewSpool(t.Context(), budget)
		for i := range count {
			if err := spool.Add(document(i)); err != nil {
				t.Fatal(err)
			}
		}
		for range 2 {
			docs, err := spool.Documents().Collect()
			if err != nil || len(docs) != count {
				t.Fatalf("with a budget of %d, got %d of %d documents (%v)", budget, len(docs), count, err)
			}
			for i, doc := range docs {
				if !value.Equal(value.OfDocument(doc), value.OfDocument(document(i))) {
					t.Fatalf("with a budget of %d, document %d is %s", budget, i, value.OfDocument(doc))
				}
			}
		}
		spool.Close()
	}
}
