// Agg2sql runs MongoDB aggregation pipelines on SQLite, and prints their SQL.
// Run "agg2sql help" for its commands.
package main

import "os"

func main() {
	ctx := interruptible()
	os.Exit(execute(ctx, os.Args[1:], interruptibleInput(ctx, os.Stdin), os.Stdout, os.Stderr))
}
