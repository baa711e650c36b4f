package runtime_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func TestInsertManyTakesAnyDocumentsAndReturnsTheirIDs(t *testing.T) {
	c := open(t, ":memory:").Collection("c")
	raw, err := bson.Marshal(d("_id", 4.5))
	check(t, err)
	result, err := c.InsertMany(t.Context(), []any{numbered{1}, &numbered{2}, bson.M{"_id": "three"}, bson.Raw(raw), d("v", true)})
	check(t, err)
	same(t, []any{int32(1), int32(2), "three", 4.5}, result.InsertedIDs[:4])
	generated, isObjectID := result.InsertedIDs[4].(bson.ObjectID)
	if !isObjectID {
		t.Fatalf("the generated id is a %T", result.InsertedIDs[4])
	}
	same(t, []bson.D{append(d("_id", generated), d("v", true)...)}, results[bson.D](t, c, `[{$skip: 4}]`))
}

func TestInsertManyWritesNothingOnAnError(t *testing.T) {
	for want, documents := range map[string]any{
		"code 11000":              []numbered{{2}, {1}},
		"index 1: cannot use int": []any{numbered{2}, 3},
		"index 1: expected a doc": []*numbered{{2}, nil},
		"malformed BSON":          []bson.Raw{{1, 2, 3}},
		"takes a slice":           numbered{2},
	} {
		c := collectionOf(t, `{_id: 1}`)
		if _, err := c.InsertMany(t.Context(), documents); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
		same(t, numbers(1, 1), results[numbered](t, c, "[]"))
	}
}

func TestOnlyAWriteCreatesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.db")
	db := open(t, path)
	same(t, []numbered{}, results[numbered](t, db.Collection("c"), "[]"))
	if _, err := os.Stat(path); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("after a read, the file's state is %v", err)
	}
	insert(t, db.Collection("c"), numbers(1, 2))
	check(t, db.Close())
	same(t, numbers(1, 2), results[numbered](t, open(t, path).Collection("c"), "[]"))
}

func TestEveryFormOfPipeline(t *testing.T) {
	c := collectionOf(t, `{_id: 1} {_id: 2} {_id: 3}`)
	parsed, err := runtime.ParsePipeline(`[{$skip: 1}]`)
	check(t, err)
	for _, pipeline := range []any{
		`[{"$skip": {"$numberLong": "1"}}]`,
		`db.c.aggregate([{$skip: 1}], {allowDiskUse: true})`,
		[]byte(`[{$skip: 1}]`),
		bson.A{d("$skip", 1)},
		[]bson.D{d("$skip", 1)},
		[]bson.M{{"$sort": bson.M{"_id": 1}}, {"$skip": 1}},
		parsed,
	} {
		same(t, numbers(2, 3), results[numbered](t, c, pipeline))
	}
	same(t, numbers(1, 3), results[numbered](t, c, []bson.D(nil)))
}

func TestUnusablePipelines(t *testing.T) {
	c := collectionOf(t, `{_id: 1}`)
	for want, pipeline := range map[string]any{
		"line 1, column 10":        `[{$skip: }]`,
		"holds no pipeline":        ``,
		"cannot insert":            `db.c.insertOne({}); db.c.aggregate([])`,
		`names the collection "x"`: `db.x.aggregate([])`,
		"found null":               nil,
		"the pipeline is nil":      (*runtime.Pipeline)(nil),
		"found object":             d("$skip", 1),
		"cannot use chan int":      make(chan int),
		"$sort has several keys":   bson.A{d("$sort", bson.M{"a": 1, "b": 1})},
		"sortBy has several keys":  []bson.M{{"$fill": bson.M{"sortBy": map[string]int{"a": 1, "b": 1}}}},
	} {
		if _, err := c.Aggregate(t.Context(), pipeline); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
	if _, err := c.Aggregate(t.Context(), "[]", runtime.WithEngine(7)); err == nil {
		t.Error("an unknown engine is accepted")
	}
}

func TestARunOverridesTheVariablesOfAParsedPipeline(t *testing.T) {
	const text = `[{$match: {$expr: {$and: [{$gte: ["$_id", "$$from"]}, {$lte: ["$_id", "$$to"]}]}}}]`
	_, err := runtime.ParsePipeline(text)
	same(t, 17276, fault.Code(err))

	parsed, err := runtime.ParsePipeline(text, runtime.WithLet(bson.M{"from": 2, "to": 3}))
	check(t, err)
	c := insert(t, open(t, ":memory:").Collection("c"), numbers(1, 5))
	same(t, numbers(2, 4), results[numbered](t, c, parsed, runtime.WithLet(d("to", 4))))
	same(t, numbers(2, 3), results[numbered](t, c, parsed))
}

func TestErrorsSayWhere(t *testing.T) {
	c := collectionOf(t, `{t: 1, v: 1} {t: 1}`)
	_, err := aggregate[bson.D](t.Context(), c, `[{$unset: "_id"}, {$fill: {sortBy: {t: 1}, output: {v: {method: "linear"}}}}]`, runtime.WithEngine(runtime.EngineGo))
	got, _ := errors.AsType[*runtime.Error](err)
	same(t, &runtime.Error{
		Code: 6050106, Stage: "$fill", Position: 2, Field: "v", Operator: "$linearFill",
		Message: "the sortBy value 1 is repeated within a partition",
	}, got)
}
