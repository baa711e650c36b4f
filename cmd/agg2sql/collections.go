package main

import (
	"context"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
	"go.mongodb.org/mongo-driver/v2/bson"
)

type collectionsFlags struct {
	output
	databaseFlags
}

func collectionsCommand() *cobra.Command {
	var flags collectionsFlags
	cmd := &cobra.Command{
		Use:   "collections --db FILE",
		Short: "List the collections, or the fields and types of one",
		Long: `List the collections with their numbers of documents.

With -c, list the fields of one collection and their types. The path tags[]
stands for the items of tags. A type stays listed after the last document that
had it is replaced or deleted.`,
		Example: `  agg2sql collections --db market.db
  agg2sql collections --db market.db -c stock`,
		Args: cobra.NoArgs,
		RunE: action(flags.run),
	}
	flags.databaseFlags.declare(cmd, "the `NAME` of the collection to describe")
	flags.output.declare(cmd)
	return cmd
}

func (f *collectionsFlags) run(cmd *cobra.Command, _ []string) (err error) {
	printResults, err := f.printer(cmd.OutOrStdout())
	if err != nil {
		return err
	}
	ctx := cmd.Context()
	t, err := f.task(ctx)
	if err != nil {
		return err
	}
	db, err := runtime.Open(f.db)
	if err != nil {
		return err
	}
	defer closeInto(&err, db)
	var lines []bson.D
	if f.collection == "" {
		lines, err = countCollections(ctx, db, t.stored)
	} else if err = t.chooseCollection(); err == nil {
		lines, err = f.describe(ctx)
	}
	if err != nil {
		return err
	}
	literal := bson.M{"$literal": append([]bson.D{}, lines...)}
	cursor, err := db.Aggregate(ctx, bson.A{bson.M{"$documents": literal}}, runtime.WithEngine(runtime.EngineGo))
	if err != nil {
		return err
	}
	return printResults(ctx, cursor)
}

func countCollections(ctx context.Context, db *runtime.DB, names []string) (lines []bson.D, err error) {
	for _, name := range names {
		count, err := db.Collection(name).CountDocuments(ctx, bson.D{})
		if err != nil {
			return nil, fmt.Errorf("cannot count %q: %w", name, err)
		}
		lines = append(lines, bson.D{{Key: "name", Value: name}, {Key: "documents", Value: count}})
	}
	return lines, nil
}

func (f *collectionsFlags) describe(ctx context.Context) (lines []bson.D, err error) {
	err = withSnapshot(ctx, f.db, func(snapshot *storage.Snapshot) error {
		t, err := snapshot.Table(ctx, f.collection)
		if err != nil {
			return err
		}
		if t == nil {
			return fmt.Errorf("%q is an aggregate, whose fields are known only when it runs", f.collection)
		}
		lines = describeFields(nil, "", t.Shape)
		return nil
	})
	return lines, err
}

// describeFields lists "*" for the fields that a shape only summarizes.
func describeFields(lines []bson.D, prefix string, t *shape.Type) []bson.D {
	for _, field := range t.Fields {
		lines = describePath(lines, prefix+field.Name, field.Type)
	}
	if t.Rest != nil {
		lines = describePath(lines, prefix+"*", t.Rest)
	}
	return lines
}

func describePath(lines []bson.D, path string, t *shape.Type) []bson.D {
	types := []string{}
	for kind := range (t.Kinds &^ value.SetOf(value.Missing)).All() {
		types = append(types, kind.String())
	}
	optional := t.Kinds.Has(value.Missing)
	lines = append(lines, bson.D{{Key: "field", Value: path}, {Key: "types", Value: types}, {Key: "optional", Value: optional}})
	if t.IsAnything() {
		return lines
	}
	if lines = describeFields(lines, path+".", t); t.Item != nil {
		lines = describePath(lines, path+"[]", t.Item)
	}
	return lines
}
