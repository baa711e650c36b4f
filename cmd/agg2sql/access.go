package main

import (
	"fmt"
	"slices"

	"github.com/agg2sql/agg2sql/runtime"
	"github.com/spf13/cobra"
)

// access is the flags that say what a script may touch. The library holds its pipeline to
// them, and restrict all that the command itself reads and writes.
type access struct {
	readOnly bool
	allowed  []string // or nil for every collection
}

func (a *access) declare(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.readOnly, "read-only", false, "refuse $out, $merge, and anything else that would write to the --db file")
	cmd.Flags().StringArrayVar(&a.allowed, "allow-collection", nil, "allow the collection `NAME`, and none that is not listed; may be repeated")
}

func (a *access) options() (options []runtime.Option) {
	if a.readOnly {
		options = append(options, runtime.WithReadOnly())
	}
	if a.allowed != nil {
		options = append(options, runtime.WithCollections(a.allowed...))
	}
	return options
}

func (a *access) excludes(name string) bool {
	return a.allowed != nil && !slices.Contains(a.allowed, name)
}

// restrict also hides the other collections, whose names and fields a hint would give away.
func (a *access) restrict(t *task) error {
	if a.readOnly && t.path != "" && len(t.batches) > 0 {
		return fmt.Errorf("--read-only forbids adding documents to %q in %s", t.batches[0].collection, t.path)
	}
	for _, name := range append(collectionsOf(t.batches), t.collection) {
		if name != "" && a.excludes(name) {
			return fmt.Errorf("%q is not among the collections that --allow-collection lists", name)
		}
	}
	t.stored, t.aggregates = slices.DeleteFunc(t.stored, a.excludes), slices.DeleteFunc(t.aggregates, a.excludes)
	if a.allowed != nil && !t.makesDocuments && t.hasData() && len(t.known()) == 0 {
		return fmt.Errorf("%s has none of the collections that --allow-collection lists", t.path)
	}
	return nil
}
