package runtime_test

import (
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func TestWindowSettingsMayWaitForParameters(t *testing.T) {
	parsed, err := runtime.ParsePipeline(`[{$setWindowFields: {sortBy: {_id: 1}, output: {
		sum: {$sum: "$n", window: {documents: ["$$parameters.back", 0]}},
		before: {$shift: {output: "$n", by: "$$parameters.back", default: "$$parameters.low"}},
		scaled: {$minMaxScaler: {input: "$n", min: "$$parameters.low", max: 4}},
	}}}]`)
	check(t, err)
	type row struct{ Sum, Before, Scaled float64 }
	got := results[row](t, collectionOf(t, threeScores), parsed, runtime.WithParameters(bson.M{"back": -1, "low": 2}))
	same(t, []row{{10, 2, 2}, {30, 10, 3}, {50, 20, 4}}, got)
}
