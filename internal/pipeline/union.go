package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
)

// UnionWith follows its input with the results of a pipeline on another collection.
type UnionWith struct {
	From   string  // a stored collection; empty when the first stage makes the documents
	Stages []Stage // beginning with those of the aggregate that the user named, if any
}

func (*UnionWith) reads(needed Fields) Fields { return needed }

func (p *parser) unionWith(spec value.Value) (*UnionWith, error) {
	if spec.Kind() == value.String {
		spec = value.OfDocument(value.Document{{Name: "coll", Value: spec}})
	}
	args, err := settings(param{name: "coll", kinds: aString}, param{name: "pipeline", kinds: anArray}).read(spec)
	if err == nil && !args[0].IsMissing() {
		err = checkCollectionName(args[0].Text())
	}
	if err != nil {
		return nil, err
	}
	from, input, stages, err := p.foreign("$unionWith", args[0].Text(), nil, args[1])
	return &UnionWith{from, slices.Concat(input, stages)}, err
}
