package main

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// sampledDocuments is how many documents supply the names to suggest.
const sampledDocuments = 200

// warnOfAbsentNames names each field or collection that the pipeline reads in vain. It keeps
// quiet about errors, which the pipeline itself will meet and report.
func (t *task) warnOfAbsentNames(cmd *cobra.Command, db *runtime.DB) {
	if db == nil {
		return
	}
	ctx := cmd.Context()
	stages, err := pipeline.Parse(t.script.Pipeline, pipeline.Options{
		Let:       t.script.Options.Get("let").Document(),
		Fold:      evaluator.Folder(ctx, evaluator.Memory{}),
		CheckOnly: true,
	})
	if err != nil {
		return
	}
	t.warnOfAbsentCollections(cmd, stages)
	paths := fieldsRead(stages)
	if len(paths) == 0 || t.makesDocuments || slices.Contains(t.aggregates, t.collection) {
		return // the fields of an aggregate are known only by running it
	}
	collection := db.Collection(t.collection)
	known, err := sampleFields(ctx, collection)
	if err != nil || len(known) == 0 {
		return
	}
	for _, path := range paths {
		if name := path.String(); !known[name] && noDocumentHas(ctx, collection, name) {
			hint := fault.Suggest(name, maps.Keys(known))
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: no document of %q has the field %q%s\n", t.collection, name, hint)
		}
	}
}

// warnOfAbsentCollections only warns, because MongoDB joins an absent collection as an empty one.
func (t *task) warnOfAbsentCollections(cmd *cobra.Command, stages []pipeline.Stage) {
	known := t.known()
	for _, stage := range stages {
		from := ""
		switch step := stage.Step.(type) {
		case *pipeline.Lookup:
			from = step.From
			t.warnOfAbsentCollections(cmd, step.Stages)
		case *pipeline.UnionWith:
			from = step.From
			t.warnOfAbsentCollections(cmd, step.Stages)
		case *pipeline.GraphLookup:
			from = step.From
		case *pipeline.Facet:
			for _, branch := range step.Branches {
				t.warnOfAbsentCollections(cmd, branch.Stages)
			}
		}
		if from != "" && !slices.Contains(known, from) {
			fmt.Fprintf(cmd.ErrOrStderr(), "warning: there is no collection %q%s\n", from, fault.Suggest(from, slices.Values(known)))
		}
	}
}

func sampleFields(ctx context.Context, collection *runtime.Collection) (map[string]bool, error) {
	cursor, err := collection.Aggregate(ctx, bson.A{bson.M{"$limit": sampledDocuments}}, runtime.WithEngine(runtime.EngineGo))
	if err != nil {
		return nil, err
	}
	defer func() { _ = cursor.Close(ctx) }() // it only reads
	known := map[string]bool{}
	return known, streamOf(ctx, cursor).Each(func(doc value.Document) error {
		addPaths(known, "", value.OfDocument(doc))
		return nil
	})
}

func addPaths(known map[string]bool, prefix string, v value.Value) {
	if v.Kind() == value.Array {
		for _, item := range v.Array() {
			addPaths(known, prefix, item)
		}
	} else if v.Kind() == value.Object {
		for _, field := range v.Document() {
			known[prefix+field.Name] = true
			addPaths(known, prefix+field.Name+".", field.Value)
		}
	}
}

func noDocumentHas(ctx context.Context, collection *runtime.Collection, path string) bool {
	hasPath := bson.M{path: bson.M{"$exists": true}}
	cursor, err := collection.Aggregate(ctx, bson.A{bson.M{"$match": hasPath}, bson.M{"$limit": 1}})
	if err != nil {
		return false
	}
	defer func() { _ = cursor.Close(ctx) }() // it only reads
	return !cursor.Next(ctx) && cursor.Err() == nil
}
