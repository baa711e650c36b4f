package evaluator

import (
	"fmt"
	"math/rand/v2"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// matcher tests a document or, within $elemMatch, an item.
type matcher func(subject value.Value) (bool, error)

func (c *compiler) match(step *pipeline.Match) (transform, error) {
	matches, err := c.predicate(step.Predicate)
	return func(input value.Stream) value.Stream {
		return func() (value.Document, error) {
			for {
				doc, err := input()
				if err != nil {
					return nil, err
				}
				if matched, err := matches(value.OfDocument(doc)); matched || err != nil {
					return doc, err
				}
			}
		}
	}, err
}

func (c *compiler) predicate(p pipeline.Predicate) (matcher, error) {
	switch p := p.(type) {
	case *pipeline.And:
		return c.junction(p.Terms, false)
	case *pipeline.Or:
		return c.junction(p.Terms, true)
	case *pipeline.Not:
		term, err := c.predicate(p.Term)
		return func(subject value.Value) (bool, error) {
			matched, err := term(subject)
			return !matched, err
		}, err
	case *pipeline.ExprTest:
		evaluate, err := c.expression(p.Expr)
		return func(subject value.Value) (bool, error) {
			v, err := evaluate(subject.Document())
			return v.Truthy(), err
		}, err
	case *pipeline.FieldTest:
		return c.fieldTest(p)
	case *pipeline.ElemMatch:
		return c.elemMatch(p)
	case *pipeline.Chance:
		c.correlation.volatile++
		return func(value.Value) (bool, error) { return rand.Float64() < p.Rate, nil }, nil
	case *pipeline.Schema:
		return c.schemaMatcher(p), nil
	}
	return nil, fmt.Errorf("the evaluator lacks the predicate %T", p)
}

// junction stops at the first term whose result is the decisive one.
func (c *compiler) junction(predicates []pipeline.Predicate, decisive bool) (matcher, error) {
	terms := make([]matcher, len(predicates))
	for i, p := range predicates {
		var err error
		if terms[i], err = c.predicate(p); err != nil {
			return nil, err
		}
	}
	return func(subject value.Value) (bool, error) {
		for _, term := range terms {
			if matched, err := term(subject); err != nil || matched == decisive {
				return decisive, err
			}
		}
		return !decisive, nil
	}, nil
}
