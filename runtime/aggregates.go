package runtime

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/storage"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

const (
	codeAggregateInUse  = 20
	codeNoSuchAggregate = 26
	codeAggregateExists = 48
)

// CreateAggregate validates and stores a definition, and returns its output-type, which is
// then a read-only [Collection]. The definition is JSON or mongosh text, a struct, a map or a
// bson.D, with the fields input-type, output-type, pipeline and, optionally, parameters. It may
// be wrapped as {data: {type: "core.aggregate", attributes: …}}.
//
// A name that is taken is an [*Error] with code 48, and a cycle one with code 5.
func (db *DB) CreateAggregate(ctx context.Context, definition any) (name string, err error) {
	return db.putAggregate(ctx, definition, false)
}

// ReplaceAggregate is [DB.CreateAggregate], in place of any aggregate of the same name.
// It changes nothing if an aggregate that stands on that one would become invalid.
func (db *DB) ReplaceAggregate(ctx context.Context, definition any) (name string, err error) {
	return db.putAggregate(ctx, definition, true)
}

func (db *DB) putAggregate(ctx context.Context, written any, replace bool) (string, error) {
	spec, err := bridge.Definition(written)
	if err != nil {
		return "", err
	}
	d, err := pipeline.ReadDefinition(spec)
	if err != nil {
		return "", fmt.Errorf("the definition: %w", err)
	}
	// A mistake that needs no other definition to be seen should not create the file.
	if err := pipeline.CheckDefinition(d, definitionOptions(ctx, nil)); err != nil {
		return "", err
	}
	err = db.store.Write(ctx, func(w *storage.Writer) error {
		if old, err := w.Aggregate(ctx, d.Name); err != nil {
			return err
		} else if old != nil && !replace {
			return fault.New(codeAggregateExists, "there is already an aggregate %q", d.Name)
		}
		if err := w.PutAggregate(ctx, d.Name, d.Attributes); err != nil {
			return err
		}
		return checkWithDependents(ctx, w, d)
	})
	if err != nil {
		return "", err
	}
	return d.Name, nil
}

// checkWithDependents ends, because the first check refuses a cycle.
func checkWithDependents(ctx context.Context, stored storage.Aggregates, d *pipeline.Definition) error {
	if err := pipeline.CheckDefinition(d, definitionOptions(ctx, stored)); err != nil {
		return err
	}
	above, err := dependents(ctx, stored, d.Name)
	for i := 0; i < len(above) && err == nil; i++ {
		err = checkWithDependents(ctx, stored, above[i])
	}
	return err
}

// dependents returns the aggregates that read that name, as their input or in a stage.
func dependents(ctx context.Context, stored storage.Aggregates, input string) (found []*pipeline.Definition, err error) {
	names, err := stored.AggregateNames(ctx)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if name == input {
			continue
		}
		d, err := readDefinition(ctx, stored, name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(pipeline.Inputs(d, definitionOptions(ctx, nil)), input) {
			found = append(found, d)
		}
	}
	return found, nil
}

// readDefinition returns nil if there is no such aggregate.
func readDefinition(ctx context.Context, stored storage.Aggregates, name string) (*pipeline.Definition, error) {
	attributes, err := stored.Aggregate(ctx, name)
	if attributes == nil || err != nil {
		return nil, err
	}
	d, err := pipeline.ReadDefinition(value.OfDocument(attributes))
	return d, fault.InAggregate(err, name)
}

// DropAggregate removes an aggregate. One that does not exist is an [*Error] with code 26,
// and one on which another stands is one with code 20.
func (db *DB) DropAggregate(ctx context.Context, name string) error {
	// Asking first keeps a write from creating a file that is not there.
	if err := db.readAggregates(ctx, func(stored storage.Aggregates) error { return checkAggregateExists(ctx, stored, name) }); err != nil {
		return err
	}
	return db.store.Write(ctx, func(w *storage.Writer) error {
		above, err := dependents(ctx, w, name)
		if err != nil {
			return err
		}
		var names []string
		for _, d := range above {
			names = append(names, d.Name)
		}
		if names != nil {
			return fault.New(codeAggregateInUse, "the aggregate %q is the input of %s; drop or replace that first", name, strings.Join(names, ", "))
		}
		return w.DeleteAggregate(ctx, name)
	})
}

func checkAggregateExists(ctx context.Context, stored storage.Aggregates, name string) error {
	names, err := stored.AggregateNames(ctx)
	if err != nil || slices.Contains(names, name) {
		return err
	}
	return fault.New(codeNoSuchAggregate, "there is no aggregate %q%s", name, fault.Suggest(name, slices.Values(names)))
}

// ListAggregateNames returns the output-type of each aggregate, sorted.
func (db *DB) ListAggregateNames(ctx context.Context) (names []string, err error) {
	err = db.readAggregates(ctx, func(stored storage.Aggregates) (err error) {
		names, err = stored.AggregateNames(ctx)
		return err
	})
	return names, err
}

// AggregateDefinition returns a definition as it was given, without any wrapping.
// An aggregate that does not exist is an [*Error] with code 26.
func (db *DB) AggregateDefinition(ctx context.Context, name string) (definition bson.Raw, err error) {
	err = db.readAggregates(ctx, func(stored storage.Aggregates) error {
		if err := checkAggregateExists(ctx, stored, name); err != nil {
			return err
		}
		attributes, err := stored.Aggregate(ctx, name)
		if err == nil {
			definition = attributes.AppendBSON(nil)
		}
		return err
	})
	return definition, err
}

func (db *DB) readAggregates(ctx context.Context, read func(storage.Aggregates) error) error {
	snapshot, err := db.store.Read(ctx)
	if err != nil {
		return err
	}
	return errors.Join(read(snapshot), snapshot.Close())
}

// definitionOptions are those of a definition that is read for itself, and not for a run.
func definitionOptions(ctx context.Context, stored storage.Aggregates) pipeline.Options {
	return settings{}.parseOptions(ctx, stored)
}
