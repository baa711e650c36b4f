// Agg2sql runs MongoDB aggregation pipelines on SQLite, and prints their SQL.
// Run "agg2sql help" for its commands.
package main

import (
	"context"
	"os"
)

func main() {
	os.Exit(execute(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
