package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/agg2sql/agg2sql/runtime"
	"go.mongodb.org/mongo-driver/v2/bson"
)

func ExampleCollection_ReplaceOne() {
	ctx := context.Background()
	db, err := runtime.Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}

	type item struct {
		SKU   string `bson:"sku"`
		Stock int    `bson:"stock"`
	}
	items := db.Collection("items")
	for _, it := range []item{{"pen", 3}, {"ink", 5}, {"pen", 9}} {
		if _, err := items.ReplaceOne(ctx, bson.M{"sku": it.SKU}, it, runtime.WithUpsert(true)); err != nil {
			log.Fatal(err)
		}
	}

	cursor, err := items.Find(ctx, `{stock: {$gt: 0}}`, runtime.WithSort(`{stock: 1}`))
	if err != nil {
		log.Fatal(err)
	}
	var found []item
	if err := errors.Join(cursor.All(ctx, &found), db.Close()); err != nil {
		log.Fatal(err)
	}
	fmt.Println(found)
	// Output: [{ink 5} {pen 9}]
}

func ExampleIndexView_CreateOne() {
	ctx := context.Background()
	db, err := runtime.Open(":memory:")
	if err != nil {
		log.Fatal(err)
	}

	users := db.Collection("users")
	name, err := users.Indexes().CreateOne(ctx, runtime.IndexModel{Keys: `{"login.name": 1}`, Unique: true})
	if err != nil {
		log.Fatal(err)
	}
	for range 2 {
		_, err := users.InsertOne(ctx, `{login: {name: "admin"}}`)
		if refusal := new(runtime.Error); errors.As(err, &refusal) {
			fmt.Println(name, refusal.Code)
		}
	}

	if err := db.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: login.name_1 11000
}
