package runtime

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
)

const codeUnauthorized = 13

// access is what a pipeline may touch. The zero one allows everything.
type access struct {
	readOnly    bool
	restricted  bool
	collections []string // if restricted; immutable, because a [Pipeline] may share it
}

// WithReadOnly refuses $out and $merge, with an [*Error] of code 13.
func WithReadOnly() Option {
	return Option{func(s *settings) error {
		s.access.readOnly = true
		return nil
	}}
}

// WithCollections lets a pipeline read or write only the collections, aggregates and tables
// of exactly these names. Any other is an [*Error] with code 13, whether or not it exists.
// A listed aggregate may read its own inputs. Given twice, it allows the names in both lists.
func WithCollections(names ...string) Option {
	names = slices.Clone(names)
	return Option{func(s *settings) error {
		allowed := slices.DeleteFunc(slices.Clone(names), s.access.excludes)
		s.access.restricted, s.access.collections = true, allowed
		return nil
	}}
}

func (a access) excludes(name string) bool {
	return a.restricted && !slices.Contains(a.collections, name)
}

func (a access) permit(name string, writes bool) error {
	switch {
	case writes && a.readOnly:
		return fault.New(codeUnauthorized, "this pipeline is read-only, and may not write to %q", name)
	case a.excludes(name):
		return fault.New(codeUnauthorized, "%q is not among the collections that this pipeline may use", name)
	}
	return nil
}
