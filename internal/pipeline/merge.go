package pipeline

import (
	"cmp"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Merge writes each document of its input to a collection, over the one that has the same On.
type Merge struct {
	Into           string
	On             []FieldPath
	WhenMatched    MergeAction
	WhenNotMatched MergeAction

	// These are for MergeByPipeline.
	Let    []Binding // with $$new
	Stages []Stage
	// Unfit is the error of a stage that cannot update, which MongoDB raises at the first document.
	Unfit error
}

// MergeAction is what [Merge] does with a document.
type MergeAction string

// The actions. All but the last have the names that a pipeline gives them.
const (
	MergeFields       MergeAction = "merge"
	MergeReplace      MergeAction = "replace"
	MergeKeepExisting MergeAction = "keepExisting"
	MergeFail         MergeAction = "fail"
	MergeInsert       MergeAction = "insert"
	MergeDiscard      MergeAction = "discard"
	MergeByPipeline   MergeAction = "pipeline"
)

func (*Merge) reads(Fields) Fields { return Fields{All: true} }

// CodeUnsetMergeVariable is the code of using a variable of a [Merge] that came out missing.
const CodeUnsetMergeVariable = codeUndefinedVariable

const (
	codeMergeToSystem     = 31319
	codeMergeToInternal   = 31320
	codeMergeOnRepeated   = 31465
	codeMergeOnItem       = 51134
	codeMergeIntoType     = 51178
	codeMergeActions      = 51181
	codeMergeOnType       = 51186
	codeMergeOnEmpty      = 51187
	codeWhenMatchedType   = 51191
	codeMergeLetUnused    = 51199
	codeMergeLetNew       = 51273
	codeMergeIntoEmpty    = 5786800
	codeMergeIntoWithNone = 5786801
)

var mergeSyntax = named{fault.TypeMismatch, fault.UnexpectedArgument, fault.DuplicateArgument, []param{
	{name: "into", missing: fault.MissingArgument},
	{name: "on"},
	{name: "let", kinds: anObject},
	{name: "whenMatched"},
	{name: "whenNotMatched", kinds: aString},
}}

func (p *parser) merge(spec value.Value) (*Merge, error) {
	if err := p.checkMayWrite(); err != nil {
		return nil, err
	}
	if spec.Kind() == value.String {
		spec = value.OfDocument(value.Document{{Name: "into", Value: spec}})
	}
	args, err := mergeSyntax.read(spec)
	if err != nil {
		return nil, err
	}
	m := &Merge{}
	if m.Into, err = p.mergeTarget(args[0]); err != nil {
		return nil, err
	}
	if m.On, err = mergeKey(args[1]); err != nil {
		return nil, err
	}
	if err := m.setActions(args[3], args[4]); err != nil {
		return nil, err
	}
	switch let := args[2]; {
	case m.WhenMatched == MergeByPipeline:
		return m, p.mergePipeline(m, let.Document(), args[3])
	case !let.IsMissing():
		return nil, fault.New(codeMergeLetUnused, `"let" needs a pipeline in "whenMatched" to use it`)
	}
	return m, nil
}

func (p *parser) mergeTarget(spec value.Value) (string, error) {
	db, name := database, spec.Text()
	switch {
	case spec.Kind() == value.Object:
		args, err := namespaceSyntax.read(spec)
		if err != nil {
			return "", err
		}
		if db, name = cmp.Or(args[0].Text(), db), args[1].Text(); name == "" {
			return "", fault.New(codeMergeIntoWithNone, `"into" needs the name of a collection in "coll"`)
		}
	case spec.Kind() != value.String:
		return "", fault.New(codeMergeIntoType, `"into" must be the name of a collection or {db, coll}, found %s`, spec.Describe())
	case name == "":
		return "", fault.New(codeMergeIntoEmpty, `"into" cannot be empty`)
	}
	return name, p.checkTarget(db, name, targetCodes{codeMergeToSystem, codeMergeToInternal, fault.InvalidNamespace})
}

func mergeKey(spec value.Value) (on []FieldPath, err error) {
	names := spec.Array()
	switch {
	case spec.IsMissing():
		return []FieldPath{{storedID}}, nil
	case spec.Kind() == value.String:
		names = []value.Value{spec}
	case spec.Kind() != value.Array:
		return nil, fault.New(codeMergeOnType, `"on" must be a field or an array of fields, found %s`, spec.Describe())
	case len(names) == 0:
		return nil, fault.New(codeMergeOnEmpty, `"on" needs at least one field`)
	}
	if err := checkWidth(len(names), "fields"); err != nil {
		return nil, err
	}
	for _, name := range names {
		if name.Kind() != value.String {
			return nil, fault.New(codeMergeOnItem, `each field of "on" must be a string, found %s`, name.Describe())
		}
		path, err := parsePath(name.Text())
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(on, func(earlier FieldPath) bool { return slices.Equal(earlier, path) }) {
			return nil, fault.New(codeMergeOnRepeated, `"on" has the field %q twice`, path)
		}
		on = append(on, path)
	}
	return on, nil
}

func (m *Merge) setActions(matched, notMatched value.Value) (err error) {
	switch {
	case matched.Kind() == value.Array:
		m.WhenMatched = MergeByPipeline
	case !matched.Is(1<<value.String | 1<<value.Missing):
		return fault.New(codeWhenMatchedType, `"whenMatched" must be a string or a pipeline, found %s`, matched.Describe())
	default:
		if m.WhenMatched, err = mergeAction("whenMatched", matched, MergeFields, MergeReplace, MergeKeepExisting, MergeFail); err != nil {
			return err
		}
	}
	if m.WhenNotMatched, err = mergeAction("whenNotMatched", notMatched, MergeInsert, MergeDiscard, MergeFail); err != nil {
		return err
	}
	if (m.WhenMatched == MergeKeepExisting || m.WhenMatched == MergeFail) && m.WhenNotMatched != MergeInsert {
		return fault.New(codeMergeActions, "whenMatched %q with whenNotMatched %q would never write", m.WhenMatched, m.WhenNotMatched)
	}
	return nil
}

// mergeAction returns the first of the choices if none is given.
func mergeAction(argument string, spec value.Value, choices ...MergeAction) (MergeAction, error) {
	if spec.IsMissing() {
		return choices[0], nil
	}
	if action := MergeAction(spec.Text()); slices.Contains(choices, action) {
		return action, nil
	}
	return "", fault.New(fault.BadValue, "%q must be one of %q, found %s", argument, choices, spec)
}

var updatingStages = []string{"$addFields", "$set", "$project", "$unset", "$replaceRoot", "$replaceWith"}

func (p *parser) mergePipeline(m *Merge, let value.Document, spec value.Value) (err error) {
	root := value.OfString("$$ROOT")
	if given := let.Get("new"); !given.IsMissing() && !value.Equal(given, root) {
		return fault.New(codeMergeLetNew, `"let" can define new only as "$$ROOT", found %s`, given)
	}
	if m.Let, err = p.bindings(let.Clone().Set("new", root)); err != nil {
		return err
	}
	defer p.enter("$merge", m.Let)()
	// The target's documents are as they are stored, whatever notation the outer pipeline has.
	defer func(outer bool) { p.notation = outer }(p.notation)
	p.notation = false
	if m.Stages, err = p.stages(spec); err != nil {
		return Nested(err)
	}
	if i := slices.IndexFunc(m.Stages, func(s Stage) bool { return !slices.Contains(updatingStages, s.Name) }); i >= 0 {
		m.Unfit = fault.New(codeInvalidOptions, `"whenMatched" may have only the stages %v, found %s`, updatingStages, m.Stages[i].Name)
		m.Stages = nil
	}
	return nil
}
