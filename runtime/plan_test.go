package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func TestWhatPassesALimitOfSQLiteRunsInGo(t *testing.T) {
	const pastTheColumnLimit = 2100
	var fields bson.D
	for i := range pastTheColumnLimit {
		fields = append(fields, bson.E{Key: fmt.Sprint("f", i), Value: d("$eq", bson.A{"$_id", i})})
	}
	c, pipeline := collectionOf(t, `{_id: 1}`), bson.A{d("$set", fields)}
	same(t, 1+pastTheColumnLimit, len(results[bson.D](t, c, pipeline)[0]))
	_, err := c.Aggregate(t.Context(), pipeline, runtime.WithEngine(runtime.EngineSQL))
	if !errors.Is(err, runtime.ErrNotSQL) || fault.Code(err) != 0 {
		t.Errorf("want only ErrNotSQL, got %v", err)
	}
}

func TestSQLNeedsNoDatabase(t *testing.T) {
	sql, err := runtime.SQL(t.Context(), nil, "", `db.stock.aggregate([{$match: {price: {$gt: 500}}}, {$project: {_id: 0, price: 1}}])`)
	check(t, err)
	conn := connect(t, ":memory:")
	check(t, conn.Exec(t.Context(), "CREATE TABLE stock (price)"))
	check(t, conn.Exec(t.Context(), "INSERT INTO stock VALUES (499), (501), (NULL)"))
	rows, err := rowsOf(t, conn, sql)
	check(t, err)
	if len(rows) != 1 || rows[0][0].Value.Int64() != 501 {
		t.Errorf("got %v from:\n%s", rows, sql)
	}
}

// Work that grew with the square of the gap would take hours here.
func TestOneLongGapFillsInSeconds(t *testing.T) {
	if testing.Short() {
		t.Skip("it fills 300,000 documents")
	}
	const last = 300_000
	next := int64(-1)
	c := insert(t, open(t, ":memory:").Collection("c"), value.Stream(func() (value.Document, error) {
		if next++; next > last {
			return nil, io.EOF
		}
		doc := value.Document{{Name: "_id", Value: value.OfInteger(next)}}
		if next == 0 || next == last {
			doc = doc.Set("v", value.OfInteger(2*next+1))
		}
		return doc, nil
	}))
	const pipeline = `[{$fill: {sortBy: {_id: 1}, output: {v: {method: "METHOD"}}}}, {$skip: 299998}]`
	for method, want := range map[string][]any{
		"linear": {599997.0, 599999.0, int32(600001)},
		"locf":   {int32(1), int32(1), int32(600001)},
	} {
		for name, engine := range map[string]runtime.Engine{"go": runtime.EngineGo, "sql": runtime.EngineSQL} {
			t.Run(method+"/"+name, func(t *testing.T) {
				ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
				defer cancel()
				docs, err := aggregate[bson.M](ctx, c, strings.Replace(pipeline, "METHOD", method, 1), runtime.WithEngine(engine))
				check(t, err)
				var got []any
				for _, doc := range docs {
					got = append(got, doc["v"])
				}
				same(t, want, got)
			})
		}
	}
	for _, engine := range engines {
		t.Run("deadline/"+engine.name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
			defer cancel()
			_, err := c.Aggregate(ctx, strings.Replace(pipeline, "METHOD", "linear", 1), runtime.WithEngine(engine.Engine))
			if !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("want the deadline's error, got %v", err)
			}
		})
	}
}
