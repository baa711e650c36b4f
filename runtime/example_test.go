package runtime_test

import (
	"context"
	"fmt"
	"log"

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
