package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeAddFieldsNotObject  = 40272
	codeConflictingPaths    = 40176
	codeOperatorAmongFields = 40181
	codeDottedInSubObject   = 40183
)

func (p *parser) addFields(spec value.Value) (*Project, error) {
	if spec.Kind() != value.Object {
		return nil, fault.New(codeAddFieldsNotObject, "expected an object of fields, found %s", spec.Describe())
	}
	if err := checkWidth(projectedFields(spec.Document()), "fields"); err != nil {
		return nil, err
	}
	project := &Project{Mode: Add, Root: &Projection{}}
	return project, p.addedFields(project.Root, nil, spec.Document())
}

func (p *parser) addedFields(root *Projection, prefix FieldPath, spec value.Document) error {
	for _, field := range spec {
		if prefix != nil && strings.Contains(field.Name, ".") {
			return fault.New(codeDottedInSubObject, "the name %q within an object cannot contain a dot", field.Name)
		}
		path, err := parsePathWithin(prefix, field.Name)
		if err != nil {
			return err
		}
		if err := p.addedField(root, path, field.Value); err != nil {
			return fault.InField(err, path.String())
		}
	}
	return nil
}

func (p *parser) addedField(root *Projection, path FieldPath, spec value.Value) error {
	members := spec.Document()
	operator := slices.IndexFunc(members, func(f value.Field) bool { return isOperatorName(f.Name) })
	switch {
	case len(members) > 0 && operator < 0:
		return p.addedFields(root, path, members)
	case len(members) > 1:
		return fault.New(codeOperatorAmongFields, "%s must be the only field of its object", members[operator].Name)
	}
	e, err := p.expression(spec)
	if err != nil {
		return err
	}
	return addComputed(root, path, e)
}

func addComputed(root *Projection, path FieldPath, e Expr) error {
	if root.add(path, e) != noCollision {
		return fault.New(codeConflictingPaths, "it is set twice, or together with a field that holds it or lies within it")
	}
	return nil
}
