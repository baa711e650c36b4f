package fallback_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"slices"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/fallback"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func ExampleAggregate() {
	readings := []bson.M{{"minute": 0, "temp": 18.0}, {"minute": 1}, {"minute": 4, "temp": 20.0}}
	const pipeline = `[{$fill: {sortBy: {minute: 1}, output: {temp: {method: "linear"}}}}]`

	for doc, err := range fallback.Aggregate(context.Background(), pipeline, slices.Values(readings)) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(doc.Lookup("minute").Int32(), doc.Lookup("temp").Double())
	}
	// Output:
	// 0 18
	// 1 18.5
	// 4 20
}

func endless(yield func(bson.M) bool) {
	for n := 0; yield(bson.M{"n": n}); {
		n++
	}
}

func TestAggregateReadsOnlyWhatItNeeds(t *testing.T) {
	var got []int32
	results := fallback.Aggregate(t.Context(), []bson.M{{"$skip": 5}, {"$limit": 2}}, endless)
	for doc, err := range results {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, doc.Lookup("n").Int32())
	}
	for doc, err := range results {
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, doc.Lookup("n").Int32())
		break
	}
	if want := []int32{5, 6, 5}; !slices.Equal(got, want) {
		t.Errorf("want %v, got %v", want, got)
	}
}

func TestAggregateEndsWithItsError(t *testing.T) {
	documents := slices.Values([]any{bson.M{"v": 1}, bson.M{"v": bson.M{}}, 3})
	for pipeline, want := range map[string]string{
		`[{$limit: }]`:                     "line 1, column 11",
		`[{$limit: 0}]`:                    "(code 15958)",
		`[{$set: {v: {$toString: "$v"}}}]`: "(code 241)",
		`[]`:                               "the document at index 2",
	} {
		var last error
		for _, err := range fallback.Aggregate(t.Context(), pipeline, documents) {
			if last != nil {
				t.Errorf("%s: a result follows the error", pipeline)
			}
			last = err
		}
		if last == nil || !strings.Contains(last.Error(), want) {
			t.Errorf("%s: want an error with %q, got %v", pipeline, want, last)
		}
	}
}

func TestAggregateStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	for _, last = range fallback.Aggregate(ctx, `[]`, endless) {
		cancel()
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("got %v", last)
	}
}
