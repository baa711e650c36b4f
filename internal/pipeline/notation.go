package pipeline

import (
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// notationStages are the stages of the aggregate notation, which have no $ in their names.
func notationStages() []Operator {
	return []Operator{
		{Name: "filter", stage: one((*parser).filter)},
		{Name: "group", stage: one((*parser).groupByID)},
		{Name: "limit", stage: one((*parser).limit)},
		{Name: outputStage, stage: one((*parser).output)},
		{Name: "project", stage: one((*parser).projectWithID)},
		{Name: "sample", stage: one((*parser).sample)},
		{Name: "skip", stage: one((*parser).skip)},
		{Name: "sort", stage: one((*parser).sortByNames)},
		{Name: "unwind", stage: one((*parser).unwind)},
	}
}

const (
	outputStage      = "output"
	codeStageNotLast = 40601
)

func usesNotation(spec value.Value) bool {
	return slices.ContainsFunc(spec.Array(), func(stage value.Value) bool {
		return len(stage.Document()) == 1 && !isOperatorObject(stage)
	})
}

// meantStage lets the $ stages of a mixed pipeline call the identity id too.
func (p *parser) meantStage(written value.Field) string {
	if p.notation && (written.Name == "$project" || written.Name == "$group") &&
		!written.Value.Get(presentedID).IsMissing() && written.Value.Get(storedID).IsMissing() {
		return strings.TrimPrefix(written.Name, "$")
	}
	return written.Name
}

func (p *parser) groupByID(spec value.Value) (*Group, error) {
	switch {
	case !spec.Get(storedID).IsMissing():
		return nil, fault.New(fault.BadValue, "the key of a group is called id, not _id")
	case spec.Kind() == value.Object && spec.Get(presentedID).IsMissing():
		spec = value.OfDocument(spec.Document().Clone().Set(presentedID, value.OfNull()))
	}
	return p.group(spec, presentedID)
}

// sortByNames parses "name,-rank".
func (*parser) sortByNames(spec value.Value) (*Sort, error) {
	if spec.Kind() != value.String {
		return nil, fault.New(fault.TypeMismatch, `expected a list of fields such as "name,-rank", found %s`, spec.Describe())
	}
	var orders value.Document
	for item := range strings.SplitSeq(spec.Text(), ",") {
		name, descending := strings.CutPrefix(strings.TrimSpace(item), "-")
		order := value.OfInt(1)
		if descending {
			order = value.OfInt(-1)
		}
		orders = append(orders, value.Field{Name: name, Value: order})
	}
	keys, err := sortKeys(orders)
	return &Sort{keys}, err
}

// projectWithID is $project, in which id too may be excluded while other fields are included.
func (p *parser) projectWithID(spec value.Value) (*Project, error) {
	flag := spec.Get(presentedID)
	if !flag.IsNumber() && flag.Kind() != value.Bool {
		return p.project(spec)
	}
	fields := spec.Document().Clone().Set(presentedID, value.Value{}).Set(storedID, flag)
	project, err := p.project(value.OfDocument(fields))
	if err == nil && project.Mode == Exclude && !flag.Truthy() {
		project.Root.add(FieldPath{presentedID}, nil)
	}
	return project, err
}

func (p *parser) output(spec value.Value) (*Project, error) {
	lists, err := settings(param{name: "attributes", kinds: anArray}, param{name: "relationships", kinds: anArray}).read(spec)
	if err != nil {
		return nil, err
	}
	attributes, relationships := lists[0], lists[1]
	if attributes.IsMissing() && relationships.IsMissing() {
		return nil, fault.New(fault.MissingArgument, `expected "attributes", "relationships" or both`)
	}
	if err := checkWidth(len(attributes.Array())+len(relationships.Array()), "fields"); err != nil {
		return nil, err
	}
	root := &Projection{Children: []*Projection{{Name: presentedID}}}
	for _, field := range slices.Concat(attributes.Array(), relationships.Array()) {
		if err := checkOutputField(field, root); err != nil {
			return nil, err
		}
		root.add(FieldPath{field.Text()}, nil)
	}
	for _, field := range relationships.Array() {
		p.relationships = append(p.relationships, field.Text())
	}
	return &Project{Mode: Include, Root: root}, nil
}

func checkOutputField(field value.Value, listed *Projection) error {
	switch name := field.Text(); {
	case field.Kind() != value.String:
		return fault.New(fault.TypeMismatch, "each field name must be a string, found %s", field.Describe())
	case name == presentedID || name == storedID:
		return fault.New(fault.BadValue, "%s is neither an attribute nor a relationship; id is always kept", name)
	case listed.Child(name) != nil:
		return fault.New(fault.BadValue, "the field %q is listed twice", name)
	}
	return checkFieldName(field.Text())
}

func checkOutputLast(stages []Stage) error {
	if i := slices.IndexFunc(stages, func(s Stage) bool { return s.Name == outputStage }); i >= 0 && i < len(stages)-1 {
		return stages[i].Place(fault.New(codeStageNotLast, "it must be the last stage"))
	}
	return nil
}
