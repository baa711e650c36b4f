package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"

	"github.com/agg2sql/agg2sql/runtime"
)

func Example() {
	ctx := context.Background()
	db, err := runtime.Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}

	type quote struct {
		Hour  int     `bson:"hour"`
		Price float64 `bson:"price,omitempty"`
	}
	stock := db.Collection("stock")
	if _, err := stock.InsertMany(ctx, []quote{{9, 500}, {Hour: 10}, {11, 515}}); err != nil {
		log.Fatal(err)
	}

	cursor, err := stock.Aggregate(ctx, `[{$fill: {sortBy: {hour: 1}, output: {price: {method: "linear"}}}}]`)
	if err != nil {
		log.Fatal(err)
	}
	var filled []quote
	if err := cursor.All(ctx, &filled); err != nil {
		log.Fatal(err)
	}
	fmt.Println(filled)

	if err := db.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: [{9 500} {10 507.5} {11 515}]
}

func ExampleDB_CreateAggregate() {
	ctx := context.Background()
	db, err := runtime.Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}

	name, err := db.CreateAggregate(ctx, `{
		"input-type": "score", "output-type": "best", "parameters": {"top": 10},
		"pipeline": [{"sort": "-points"}, {"limit": "$$parameters.top"}]
	}`)
	if err != nil {
		log.Fatal(err)
	}
	scores := []map[string]int{{"id": 1, "points": 70}, {"id": 2, "points": 95}}
	if _, err := db.Collection("score").InsertMany(ctx, scores); err != nil {
		log.Fatal(err)
	}

	cursor, err := db.Collection(name).Aggregate(ctx, "[]", runtime.WithParameters(map[string]int{"top": 1}))
	if err == nil {
		err = cursor.WriteJSONAPI(ctx, os.Stdout)
	}
	if err := errors.Join(err, db.Close()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"data":[
	// {"type":"best","id":"2","attributes":{"points":95}}
	// ]}
}
