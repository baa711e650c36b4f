package runtime_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/jmoiron/sqlx"
)

func Example_driver() {
	ctx := context.Background()
	db := sqlx.MustOpen("agg2sql", ":memory:")
	db.MustExecContext(ctx, `CREATE TABLE stock (hour INTEGER, price REAL)`)
	db.MustExecContext(ctx, `INSERT INTO stock VALUES (9, 500), (10, NULL), (11, 515)`)

	var quotes []struct{ Hour, Price float64 }
	err := db.SelectContext(ctx, &quotes, `db.stock.aggregate([
		{$fill: {sortBy: {hour: 1}, output: {price: {method: "linear"}}}},
		{$match: {hour: {$gte: "$$parameters.from"}}}])`, sql.Named("from", 10))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(quotes)
	// Output: [{10 507.5} {11 515}]
}

func ExampleBorrow() {
	ctx := context.Background()
	tx := sqlx.MustOpen("sqlite", ":memory:").MustBeginTx(ctx, nil)
	tx.MustExecContext(ctx, `CREATE TABLE sales (amount INTEGER); INSERT INTO sales VALUES (5), (7)`)

	db, err := runtime.Borrow(tx)
	if err != nil {
		log.Fatal(err)
	}
	cursor, err := db.Collection("sales").Aggregate(ctx, `[{$group: {_id: null, total: {$sum: "$amount"}}}]`)
	if err != nil {
		log.Fatal(err)
	}
	var sums []struct{ Total int }
	if err := cursor.All(ctx, &sums); err != nil {
		log.Fatal(err)
	}
	fmt.Println(sums, tx.Commit())
	// Output: [{12}] <nil>
}
