package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeBadRedaction = 17053

type redactor struct {
	decide  evaluator
	current *value.Value
}

func (c *compiler) redact(step *pipeline.Redact) (transform, error) {
	decide, err := c.expression(step.Expr)
	r := redactor{decide, c.cell(step.Current)}
	return func(input value.Stream) value.Stream {
		return func() (value.Document, error) {
			for {
				doc, err := input()
				if err != nil {
					return nil, err
				}
				if kept, err := r.object(value.OfDocument(doc), doc); err != nil || !kept.IsMissing() {
					return kept.Document(), err
				}
			}
		}
	}, err
}

// object returns what is left of v, which is Missing if it is pruned.
func (r redactor) object(v value.Value, root value.Document) (value.Value, error) {
	*r.current = v
	decision, err := r.decide(root)
	if err != nil {
		return value.Value{}, err
	}
	if decision.Is(value.SetOf(value.String, value.Symbol)) {
		switch decision.Text() {
		case pipeline.Keep:
			return v, nil
		case pipeline.Prune:
			return value.Value{}, nil
		case pipeline.Descend:
			return r.descend(v.Document(), root)
		}
	}
	return value.Value{}, fault.New(codeBadRedaction, "expected $$KEEP, $$PRUNE or $$DESCEND, found %s", decision.Describe())
}

func (r redactor) descend(fields, root value.Document) (value.Value, error) {
	kept := make(value.Document, 0, len(fields))
	for _, field := range fields {
		v, err := r.value(field.Value, root)
		if err != nil {
			return v, err
		}
		if !v.IsMissing() {
			kept = append(kept, value.Field{Name: field.Name, Value: v})
		}
	}
	return value.OfDocument(kept), nil
}

func (r redactor) value(v value.Value, root value.Document) (value.Value, error) {
	if v.Kind() == value.Object {
		return r.object(v, root)
	}
	if v.Kind() != value.Array {
		return v, nil
	}
	kept := make([]value.Value, 0, len(v.Array()))
	for _, item := range v.Array() {
		item, err := r.value(item, root)
		if err != nil {
			return item, err
		}
		if !item.IsMissing() {
			kept = append(kept, item)
		}
	}
	return value.OfArray(kept), nil
}
