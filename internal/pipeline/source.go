package pipeline

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Source is documents as stages over a stored collection, with every aggregate expanded.
type Source struct {
	Collection string // empty when the first stage makes the documents
	Stages     []Stage

	// Relationships are the fields of the results that an output stage lists as such.
	Relationships []string

	isAggregate bool
}

const (
	maxAggregateDepth = 20

	codeAggregateCycle   = 5
	codeAggregateTooDeep = 165
)

// ParseOn validates a pipeline that runs on a collection or an aggregate, or on neither
// if the name is empty.
func ParseOn(name string, spec value.Value, options Options) (*Source, error) {
	p := newParser(options)
	source, err := p.source(name)
	if err != nil {
		return nil, err
	}
	if err := p.declareLet(); err != nil {
		return nil, err
	}
	if err := p.extend(source, name, spec); err != nil {
		return nil, err
	}
	return source, p.checkParametersKnown()
}

// source expands a name. The defaults of the aggregates that it meets become p's too.
// A stage that reads another collection calls it, and then extend with its own pipeline.
func (p *parser) source(name string) (*Source, error) {
	if err := p.permit(name, false); err != nil {
		return nil, err
	}
	if name == "" || p.Resolve == nil {
		return &Source{Collection: name}, nil
	}
	d, err := p.Resolve(name)
	if d == nil {
		return &Source{Collection: name}, err
	}
	inner, err := p.definitionParser(name, d)
	if err != nil {
		return nil, err
	}
	source, err := inner.source(d.Input)
	if err != nil {
		return nil, err
	}
	if err := inner.declareLet(); err != nil {
		return nil, err
	}
	source.Relationships = nil // without an output stage of its own, all its fields are attributes
	if err := inner.extend(source, d.Input, d.Pipeline); err != nil {
		return nil, fault.InAggregate(err, name)
	}
	maps.Copy(inner.defaults, p.defaults) // those that p has come first
	p.defaults = inner.defaults
	source.isAggregate = true
	return source, nil
}

// definitionParser returns the parser for an aggregate that p reads. It has none of p's variables.
func (p *parser) definitionParser(name string, d *Definition) (*parser, error) {
	chain := append(slices.Clip(p.aggregates), name)
	switch {
	case slices.Contains(p.aggregates, name):
		return nil, fault.New(codeAggregateCycle, "an aggregate cannot stand on itself: %s", strings.Join(chain, " → "))
	case len(chain) > maxAggregateDepth:
		return nil, fault.New(codeAggregateTooDeep,
			"at most %d aggregates may stand on one another, but %q has more", maxAggregateDepth, chain[0])
	}
	if err := cmp.Or(p.totals.addStages(1), p.totals.addCopies(value.OfDocument(d.Attributes), 1)); err != nil {
		return nil, err
	}
	inner := &parser{Options: p.Options, parameterNames: p.parameterNames, totals: p.totals, aggregates: chain, notation: true}
	inner.nesting.depth = p.nesting.depth
	inner.Let, inner.defaults = nil, maps.Clone(p.defaults)
	for _, parameter := range d.Parameters {
		inner.defaults[parameter.Name] = parameter.Value
	}
	return inner, nil
}

func (p *parser) permit(name string, writes bool) error {
	if p.Permit == nil || !writes && (name == "" || len(p.aggregates) > 0) {
		return nil
	}
	return p.Permit(name, writes)
}

// extend adds a pipeline to the source that a name gave.
func (p *parser) extend(source *Source, name string, spec value.Value) error {
	stages, err := p.pipelineAfter(spec, !source.isAggregate)
	if err != nil {
		return err
	}
	for _, stage := range stages {
		source.Relationships = passedOn(stage.Step, source.Relationships)
	}
	if slices.ContainsFunc(stages, func(s Stage) bool { return s.Name == outputStage }) {
		source.Relationships = p.relationships
	}
	source.Stages = append(source.Stages, stages...)
	return checkSource(stages, name)
}

// passedOn filters fields of a step's input, in place, down to those that its results may hold.
func passedOn(step Step, fields []string) []string {
	if len(fields) == 0 {
		return fields
	}
	read := step.reads(Fields{})
	return slices.DeleteFunc(fields, func(field string) bool {
		switch step := step.(type) {
		case *Group, *BucketAuto, *Count, *Facet:
			return true
		case *ReplaceRoot:
			return !read.Has(field)
		case *Project:
			child := step.Root.Child(field)
			if step.Mode == Include {
				return child == nil || child.Expr != nil && !read.Has(field)
			}
			return step.Mode == Exclude && child != nil && child.IsLeaf()
		}
		return false
	})
}

// aggregate names the definition that p is reading, if any.
func (p *parser) aggregate() string {
	if len(p.aggregates) == 0 {
		return ""
	}
	return p.aggregates[len(p.aggregates)-1]
}
