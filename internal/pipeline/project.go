package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeProjectNotObject      = 15969
	codeEmptyProjection       = 51272
	codeEmptySubProjection    = 51270
	codeCollisionBelowLeaf    = 31249
	codeCollisionAboveLeaf    = 31250
	codeExpressionInExclusion = 31252
	codeInclusionInExclusion  = 31253
	codeExclusionInInclusion  = 31254
	codeLiteralInExclusion    = 31310
	codePositionalProjection  = 31324
	codeUnknownInProjection   = 31325
)

// projector builds a $project, whose mode is settled by the first field other than _id.
type projector struct {
	*parser
	project  Project
	settled  bool
	namesID  bool
	wantedID value.Value // what a plain `_id: 0` or `_id: 1` said
}

func (p *parser) project(spec value.Value) (*Project, error) {
	if spec.Kind() != value.Object {
		return nil, fault.New(codeProjectNotObject, "expected an object of fields, found %s", spec.Describe())
	}
	if len(spec.Document()) == 0 {
		return nil, fault.New(codeEmptyProjection, "expected at least one field")
	}
	if err := checkWidth(projectedFields(spec.Document()), "fields"); err != nil {
		return nil, err
	}
	b := &projector{parser: p, project: Project{Root: &Projection{}}}
	if err := b.fields(nil, spec.Document()); err != nil {
		return nil, err
	}
	b.settleID()
	return &b.project, nil
}

// settleID applies the rule that _id is kept unless it is named.
func (b *projector) settleID() {
	root, plainID := b.project.Root, !b.wantedID.IsMissing()
	if !b.settled && !b.wantedID.Truthy() {
		b.project.Mode = Exclude
	}
	switch including := b.project.Mode == Include; {
	case !b.namesID && including:
		root.add(FieldPath{"_id"}, nil)
	case plainID && b.wantedID.Truthy() != including:
		root.Children = slices.DeleteFunc(root.Children, func(n *Projection) bool { return n.Name == "_id" })
	}
}

func (b *projector) fields(prefix FieldPath, spec value.Document) error {
	for _, field := range spec {
		if strings.HasSuffix(field.Name, ".$") {
			return fault.New(codePositionalProjection, "the positional projection %q works only in find; use $filter", field.Name)
		}
		path, err := parsePathWithin(prefix, field.Name)
		if err != nil {
			return err
		}
		b.namesID = b.namesID || path[0] == "_id"
		if err := b.field(path, field.Value); err != nil {
			return fault.InField(err, path.String())
		}
	}
	return nil
}

func (b *projector) field(path FieldPath, spec value.Value) error {
	members := spec.Document()
	switch {
	case spec.IsNumber() || spec.Kind() == value.Bool:
		return b.flag(path, spec)
	case spec.Kind() != value.Object:
		return b.computed(path, spec, codeLiteralInExclusion)
	case len(members) == 0:
		return fault.New(codeEmptySubProjection, "an empty object selects nothing; write {$literal: {}} for the value")
	case len(members) > 1 || !isOperatorName(members[0].Name) || isDBRefField(members[0].Name):
		return b.fields(path, members)
	case OperatorNamed(ExpressionRole, members[0].Name) == nil && members[0].Name != "$elemMatch":
		return noSuchOperator(codeUnknownInProjection, members[0].Name)
	}
	return b.computed(path, spec, codeExpressionInExclusion)
}

func (b *projector) flag(path FieldPath, spec value.Value) error {
	if err := b.add(path, nil); err != nil {
		return err
	}
	switch {
	case len(path) == 1 && path[0] == "_id":
		b.wantedID = spec
		return nil
	case spec.Truthy():
		return b.settle(Include, codeInclusionInExclusion)
	}
	return b.settle(Exclude, codeExclusionInInclusion)
}

func (b *projector) computed(path FieldPath, spec value.Value, codeIfExcluding int) error {
	if err := b.settle(Include, codeIfExcluding); err != nil {
		return err
	}
	e, err := b.expression(spec)
	if err != nil {
		return err
	}
	return b.add(path, e)
}

func (b *projector) settle(mode ProjectMode, code int) error {
	if b.settled && b.project.Mode != mode {
		return fault.New(code, "a projection either excludes fields or includes and computes them; only _id may differ")
	}
	b.project.Mode, b.settled = mode, true
	return nil
}

func (b *projector) add(path FieldPath, e Expr) error {
	switch b.project.Root.add(path, e) {
	case belowLeaf:
		return fault.New(codeCollisionBelowLeaf, "it lies within a field that is already named")
	case sameOrAboveLeaf:
		return fault.New(codeCollisionAboveLeaf, "it, or a field within it, is already named")
	}
	return nil
}

const (
	codeUnsetWrongType = 31002
	codeUnsetEmpty     = 31119
	codeUnsetNotString = 31120
	codeUnsetNUL       = 9527900
)

func (p *parser) unset(spec value.Value) (*Project, error) {
	names := spec.Array()
	switch {
	case spec.Kind() == value.String:
		names = []value.Value{spec}
	case spec.Kind() != value.Array:
		return nil, fault.New(codeUnsetWrongType, "expected a field name or an array of them, found %s", spec.Describe())
	case len(names) == 0:
		return nil, fault.New(codeUnsetEmpty, "expected at least one field name")
	}
	if i := slices.IndexFunc(names, func(name value.Value) bool { return name.Kind() != value.String }); i >= 0 {
		return nil, fault.New(codeUnsetNotString, "each field name must be a string, found %s", names[i].Describe())
	}
	exclusion := make(value.Document, len(names))
	for i, name := range names {
		if strings.Contains(name.Text(), "\x00") {
			return nil, fault.New(codeUnsetNUL, "the field name %s cannot contain NUL", name)
		}
		exclusion[i] = value.Field{Name: name.Text(), Value: value.OfInt(0)}
	}
	return p.project(value.OfDocument(exclusion))
}
