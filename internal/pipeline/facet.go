package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Facet gives one document, with the results of each of several pipelines on its whole input.
type Facet struct{ Branches []Branch }

// Branch is a pipeline of a [Facet], and the field that gets its results.
type Branch struct {
	Name   string
	Stages []Stage
}

func (f *Facet) reads(wanted Fields) (needed Fields) {
	for _, branch := range f.Branches {
		read := readsFor(branch.Stages, Fields{All: wanted.Has(branch.Name)})
		for _, name := range read.Names {
			needed.add(FieldPath{name})
		}
		needed.All = needed.All || read.All
	}
	return needed
}

const (
	codeFacetSpec       = 40169
	codeFacetNotArray   = 40170
	codeFacetStage      = 40171
	codeNotWithinAFacet = 40600
	facetStage          = "$facet"
)

func (p *parser) facet(spec value.Value) (*Facet, error) {
	if len(spec.Document()) == 0 {
		return nil, fault.New(codeFacetSpec, "expected an object with at least one pipeline, found %s", spec.Describe())
	}
	if p.nesting.host == facetStage {
		return nil, fault.New(codeNotWithinAFacet, "it cannot be used within %s", facetStage)
	}
	if err := checkWidth(len(spec.Document()), "pipelines"); err != nil {
		return nil, err
	}
	defer p.enter(facetStage, nil)()
	facet := &Facet{}
	for _, field := range spec.Document() {
		stages, err := p.branch(field)
		if err != nil {
			return nil, fault.InField(Nested(err), field.Name)
		}
		facet.Branches = append(facet.Branches, Branch{field.Name, stages})
	}
	return facet, nil
}

func (p *parser) branch(field value.Field) ([]Stage, error) {
	if err := checkFieldName(field.Name); err != nil {
		return nil, err
	}
	if field.Value.Kind() != value.Array {
		return nil, fault.New(codeFacetNotArray, "expected an array of stages, found %s", field.Value.Describe())
	}
	for _, stage := range field.Value.Array() {
		if stage.Kind() != value.Object {
			return nil, fault.New(codeFacetStage, "each stage must be an object, found %s", stage.Describe())
		}
		if !stage.Get("$documents").IsMissing() {
			return nil, fault.New(codeNotWithinAFacet, "$documents cannot be used within %s", facetStage)
		}
	}
	return p.pipeline(field.Value)
}
