package runtime_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/agg2sql/agg2sql/translate"
)

var budgetTables = map[string]string{"c": `{k: "int", "n?": "int", "s?": "string", "a?": ["int"], d: "date"}`}

func TestHugePipelinesAreDeclinedPromptly(t *testing.T) {
	// This is far more than any case takes, and far less than one that explodes.
	const patience = 20 * time.Second
	const tooMuchWork, tooMuchText = "too large to translate", "statement would be too large"
	format := strings.Repeat("%G%Y", 50000)
	doubled := nested(`{$let: {vars: {v: @}, in: ["$$v", "$$v"]}}`, `"$n"`, 40)
	for name, c := range map[string]struct{ stages, reason string }{
		"stages of sub-pipelines": {listed(`{$unionWith: {coll: "c", pipeline: [`+listed(`{$set: {n: "$k"}}`, 150)+`]}}`, 5), "200 stages"},
		"wide and long":           {`{$set: {` + listed(`w#: {$add: ["$k", #]}`, 1500) + `}}, ` + listed(`{$match: {n: 1}}`, 190), tooMuchWork},
		"order of deep arrays":    {`{$set: {v: ` + doubled + `}}, {$match: {$expr: {$lt: ["$v", "$v"]}}}`, tooMuchWork},
		"many subqueries":         {`{$set: {v: {$setEquals: [` + listed(`"$a"`, 5000) + `]}}}`, tooMuchText},
		"many large constants":    {`{$set: {v: 300000}}, {$set: {` + listed(`w#: {$range: [0, "$v"]}`, 1500) + `}}`, tooMuchWork},
		"a long date format":      {`{$set: {v: {$dateToString: {date: "$d", format: "` + format + `"}}}}`, tooMuchWork},
		"deep and large text":     {`{$set: {v: ` + nested(`{$arrayElemAt: ["$a", @]}`, `"$n"`, 490) + `}}`, tooMuchText},
	} {
		t.Run(name, func(t *testing.T) {
			start := time.Now()
			_, _, err := translate.SQL("["+c.stages+"]", "c", budgetTables)
			if !errors.Is(err, translate.ErrNotSQL) || !strings.Contains(err.Error(), c.reason) {
				t.Errorf("want ErrNotSQL with %q, got %.300v", c.reason, err)
			}
			if took := time.Since(start); took > patience {
				t.Errorf("it took %v", took)
			}
		})
	}
}

func TestLargeRealPipelinesFitTheBudget(t *testing.T) {
	tables := map[string]string{"c": `{k: "int", ` + listed(`"f#?": "int|double"`, 199) + `}`}
	for name, stages := range map[string]string{
		"stages on a wide table": listed(`{$set: {f#: {$add: ["$f#", "$k"]}}}`, 199),
		"a long list":            `{$match: {k: {$in: [` + listed(`#`, 30000) + `]}}}`,
		"many buckets":           `{$bucket: {groupBy: "$k", default: "other", boundaries: [` + listed(`#`, 1000) + `]}}`,
		"many accumulators":      `{$group: {_id: "$k", ` + listed(`s#: {$sum: "$f#"}, a#: {$avg: "$f#"}, m#: {$max: "$f#"}`, 199) + `}}`,
	} {
		if _, _, err := translate.SQL("["+stages+"]", "c", tables); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
