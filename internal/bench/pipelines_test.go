package bench

import (
	"database/sql"
	"testing"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

const (
	carry       = `[{$fill: {partitionBy: "$meter", sortBy: {at: 1}, output: {power: {method: "locf"}}}}]`
	interpolate = `[{$fill: {partitionBy: "$meter", sortBy: {at: 1}, output: {power: {method: "linear"}}}}]`

	runs = `WITH runs AS MATERIALIZED (
		SELECT *, count(power) OVER (PARTITION BY meter ORDER BY at ROWS UNBOUNDED PRECEDING) AS run FROM samples)`
)

var pipelines = []struct{ name, pipeline, byHand string }{
	{"scan", `[]`, `SELECT * FROM samples`},
	{"count", `[{$match: {tariff: "peak", volts: {$lt: 220}}}, {$count: "n"}]`, `SELECT count(*) FROM samples WHERE tariff = 'peak' AND volts < 220`},
	{"top", `[{$sort: {power: -1}}, {$limit: 20}]`, `SELECT * FROM samples ORDER BY power DESC LIMIT 20`},
	{"sort", `[{$sort: {power: -1}}]`, `SELECT * FROM samples ORDER BY power DESC`},
	{"group", `[{$group: {_id: "$meter", power: {$avg: "$power"}, n: {$sum: 1}}}]`, `SELECT meter, avg(power), count(*) FROM samples GROUP BY meter`},
	{"unwind", `[{$unwind: "$flags"}, {$sortByCount: "$flags"}]`, `SELECT value, count(*) FROM samples, json_each(flags) GROUP BY value ORDER BY 2 DESC`},
	{"project", `[{$project: {meter: 1, amps: {$divide: ["$power", 230]}}}]`, `SELECT _id, meter, power / 230 FROM samples`},
	{
		"window",
		`[{$setWindowFields: {partitionBy: "$meter", sortBy: {at: 1}, output: {mean: {$avg: "$power", window: {documents: [-19, 0]}}}}}]`,
		`SELECT *, avg(power) OVER (PARTITION BY meter ORDER BY at ROWS 19 PRECEDING) FROM samples ORDER BY meter, at`,
	},
	{"locf", carry, runs + `SELECT *, max(power) OVER (PARTITION BY meter, run) FROM runs ORDER BY meter, at`},
	{"linear", interpolate, runs + `, known AS MATERIALIZED (SELECT meter, run, at, power FROM runs WHERE power IS NOT NULL)
		SELECT r.*, a.power + (r.at - a.at) * (b.power - a.power) / (b.at - a.at) FROM runs AS r
		LEFT JOIN known AS a ON r.power IS NULL AND (a.meter, a.run) = (r.meter, r.run)
		LEFT JOIN known AS b ON r.power IS NULL AND (b.meter, b.run) = (r.meter, r.run + 1) ORDER BY r.meter, r.at`},
}

func BenchmarkPipelines(b *testing.B) {
	all := samples()
	db, c := loadRows(b, all), loadDocuments(b, all)
	for _, p := range pipelines {
		b.Run(p.name+"/hand", func(b *testing.B) {
			for b.Loop() {
				rows, err := db.QueryContext(b.Context(), p.byHand)
				drainRows(b, rows, err)
			}
		})
		for _, engine := range []runtime.Engine{runtime.EngineSQL, runtime.EngineGo} {
			b.Run(p.name+"/"+engine.String(), repeating(c, p.pipeline, engine))
		}
	}
}

func BenchmarkFillWithAnIndex(b *testing.B) {
	c := loadDocuments(b, samples())
	_, err := c.Indexes().CreateOne(b.Context(), runtime.IndexModel{Keys: `{meter: 1, at: 1}`})
	must(b, err)
	b.Run("locf", repeating(c, carry, runtime.EngineSQL))
	b.Run("linear", repeating(c, interpolate, runtime.EngineSQL))
}

func BenchmarkInsert(b *testing.B) {
	all := samples()
	b.Run("hand", func(b *testing.B) {
		for b.Loop() {
			loadRows(b, all)
		}
	})
	b.Run("InsertMany", func(b *testing.B) {
		for b.Loop() {
			loadDocuments(b, all)
		}
	})
}

func repeating(c *runtime.Collection, pipeline string, engine runtime.Engine) func(*testing.B) {
	return func(b *testing.B) {
		for b.Loop() {
			cursor, err := c.Aggregate(b.Context(), pipeline, runtime.WithEngine(engine))
			drainCursor(b, cursor, err)
		}
	}
}

func drainCursor(b *testing.B, cursor *runtime.Cursor, err error) {
	var doc bson.Raw
	for err == nil && cursor.Next(b.Context()) {
		err = cursor.Decode(&doc)
	}
	if err != nil || cursor.Err() != nil || doc == nil {
		b.Fatal("no results:", err, cursor)
	}
}

func drainRows(b *testing.B, rows *sql.Rows, err error) {
	if err != nil {
		b.Fatal(err)
	}
	names, err := rows.Columns()
	cells := make([]any, len(names))
	for i := range cells {
		cells[i] = new(any)
	}
	for err == nil && rows.Next() {
		err = rows.Scan(cells...)
	}
	if err != nil || rows.Err() != nil {
		b.Fatal(err, rows.Err())
	}
}
