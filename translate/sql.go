// Package translate turns a MongoDB aggregation pipeline into one SQLite statement, with no database.
//
// The statement is a chain of CTEs, one for each stage. The declared types of the columns are
// what makes plain SQL exact. Where no SQL would give MongoDB's answer for every value of those
// types, [SQL] fails and says why.
package translate

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/translator"
	"github.com/agg2sql/agg2sql/internal/value"
)

// ErrNotSQL is wrapped, with the reason, in the error of a pipeline that has no exact SQL.
var ErrNotSQL = errors.New("not SQL")

// SQL translates a pipeline on a collection into one SQLite statement, with a column for each
// field, and the arguments for its ?1, ?2 and so on. It needs no database.
//
// The pipeline is JSON or mongosh text, a bson.A or a []bson.D. The collection may be empty
// when the text names it, or the first stage is $documents.
//
// Tables declares the columns of each table that the pipeline reads:
//
//	{time: "date", "price?": "int|double", tags: ["string"], place: {site: "string|missing"}}
//
// A string lists kinds: int, long, double, string, bool, date, objectId, null and, within an
// object, missing. An object declares all its members in their order, and an array its items.
// A name that ends in ? may also be null. A column's NULL is null, and a field that is not
// declared is missing.
//
// The SQL is exact for tables with a rowid, whose columns have the default collation and hold
// such values as docs/sql.md describes.
func SQL(stages any, collection string, tables map[string]string) (sql string, args []any, err error) {
	declared := map[string]*table.Table{}
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		if declared[name], err = translator.DeclaredTable(name, tables[name]); err != nil {
			return "", nil, fmt.Errorf("the declaration of %q: %w", name, err)
		}
	}
	fold := evaluator.Folder(context.Background(), evaluator.Memory{})
	source, err := parse(stages, collection, fold)
	if err == nil {
		err = evaluator.Check(context.Background(), source.Stages)
	}
	if err != nil {
		return "", nil, err
	}
	describe := func(name string) (*table.Table, error) {
		if declared[name] == nil {
			return nil, fmt.Errorf("the table %q is not declared", name)
		}
		return declared[name], nil
	}
	query, err := translator.Plan(translator.Request{Stages: source.Stages, Collection: source.Collection, Tables: describe, Fold: fold})
	if err != nil {
		return "", nil, err
	}
	if query.Decline != nil {
		return "", nil, notSQL(query.Decline)
	}
	sql, natives, err := query.Presented()
	if err != nil {
		return "", nil, notSQL(err)
	}
	for _, native := range natives {
		args = append(args, driverValue(native))
	}
	return sql, args, nil
}

// notSQL keeps only the reason's text, so that it is not taken for an error of the pipeline.
func notSQL(reason error) error { return fmt.Errorf("%w: %s", ErrNotSQL, reason.Error()) }

func parse(stages any, collection string, fold func(pipeline.Expr) (value.Value, error)) (*pipeline.Source, error) {
	spec, err := bridge.Pipeline(stages)
	switch {
	case err != nil:
		return nil, err
	case collection == "":
		collection = spec.Collection
	case spec.Collection != "" && spec.Collection != collection:
		return nil, fmt.Errorf("the pipeline's text names the collection %q, but it is run on %q", spec.Collection, collection)
	}
	return pipeline.ParseOn(collection, spec.Stages, pipeline.Options{Let: spec.Let, Now: time.Now(), Fold: fold})
}

// driverValue returns a cell as database/sql takes it.
func driverValue(native value.Value) any {
	switch native.Kind() {
	case value.Int, value.Long:
		return native.Int64()
	case value.Double:
		return native.Float64()
	case value.String:
		return native.Text()
	case value.Binary:
		return []byte(native.Text())
	default:
		return nil
	}
}
