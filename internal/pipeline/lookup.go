package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Lookup gives each document an array of documents from another collection. Those of From
// pass through Input, then the equality of Local and Foreign, and then Stages.
type Lookup struct {
	From string // a stored collection; empty when the first stage makes the documents

	// Input is what must run before the equality, such as an aggregate's stages. It uses no
	// variable of Let, unless it is $documents. Without an equality it is empty.
	Input []Stage

	Local, Foreign FieldPath // both nil for no equality
	Let            []Binding
	Stages         []Stage
	As             FieldPath
}

func (l *Lookup) reads(needed Fields) Fields {
	if l.Local != nil {
		needed.add(l.Local)
	}
	needed.addBindings(l.Let)
	return needed
}

// ForeignReads returns the fields that the stage needs of the documents of From.
func (l *Lookup) ForeignReads() Fields {
	needed := Reads(l.Stages)
	if l.Foreign != nil {
		needed.add(l.Foreign)
	}
	return readsFor(l.Input, needed)
}

var lookupSyntax = settings(
	param{name: "from"},
	param{name: "localField", kinds: aString},
	param{name: "foreignField", kinds: aString},
	param{name: "let", kinds: anObject},
	param{name: "pipeline"},
	param{name: "as", missing: fault.MissingArgument, kinds: aString},
)

func (p *parser) lookup(spec value.Value) (_ *Lookup, err error) {
	name, err := lookupSource(spec)
	if err != nil {
		return nil, err
	}
	args, err := lookupSyntax.read(spec)
	if err != nil {
		return nil, err
	}
	local, foreign, let, stages := args[1].Text(), args[2].Text(), args[3], args[4]
	switch {
	case (local == "") != (foreign == ""):
		return nil, fault.New(fault.FailedToParse, `give both "localField" and "foreignField", or neither`)
	case stages.IsMissing() && local == "":
		return nil, fault.New(fault.FailedToParse, `expected "localField" and "foreignField", or "pipeline"`)
	case stages.IsMissing() && !let.IsMissing():
		return nil, fault.New(fault.FailedToParse, `"let" needs a "pipeline" to use it`)
	}
	l := &Lookup{}
	if l.As, err = parsePath(args[5].Text()); err != nil {
		return nil, err
	}
	if err := l.setEquality(local, foreign); err != nil {
		return nil, err
	}
	if l.Let, err = p.bindings(let.Document()); err != nil {
		return nil, err
	}
	if l.From, l.Input, l.Stages, err = p.foreign("$lookup", name, l.Let, stages); err != nil {
		return nil, err
	}
	l.placeEquality()
	return l, nil
}

// lookupSource makes the checks that MongoDB makes before it reads the other arguments.
func lookupSource(spec value.Value) (string, error) {
	from, stages := spec.Get("from"), spec.Get("pipeline")
	switch {
	case spec.Kind() == value.Object && from.IsMissing() && stages.IsMissing():
		return "", fault.New(fault.FailedToParse, `the argument "from" is required`)
	case !stages.IsMissing() && stages.Kind() != value.Array:
		return "", fault.New(fault.TypeMismatch, `"pipeline" must be an array of stages, found %s`, stages.Describe())
	case from.IsMissing():
		return "", nil
	}
	return foreignName("from", from)
}

func (l *Lookup) setEquality(local, foreign string) (err error) {
	if local == "" {
		return nil
	}
	if l.Local, err = parsePath(local); err == nil {
		l.Foreign, err = parsePath(foreign)
	}
	return err
}

// placeEquality divides the stages into those before the equality and those after it.
func (l *Lookup) placeEquality() {
	if l.Local == nil {
		l.Input, l.Stages = nil, slices.Concat(l.Input, l.Stages)
		return
	}
	if len(l.Stages) > 0 && makesDocuments(l.Stages[0]) {
		l.Input, l.Stages = l.Stages[:1:1], l.Stages[1:]
	}
	if i := slices.IndexFunc(l.Stages, presentsID); i >= 0 && l.Foreign[0] == presentedID {
		presenting := l.Stages[i]
		presenting.Step = presentBesideStored()
		l.Input = append(l.Input, presenting)
	}
}

func presentsID(stage Stage) bool { return stage.Name == identityStage }
