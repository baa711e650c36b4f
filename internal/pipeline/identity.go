package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/value"
)

// The names of a document's identity, in MongoDB and in the aggregate notation.
const (
	storedID    = "_id"
	presentedID = "id"
)

// Identity presents a document as the aggregate notation sees it: `id` comes first,
// takes the value of `_id` where it is missing, and `_id` is removed.
type Identity struct{}

// identityStage names the stages that present id, which the user did not write.
const identityStage = "identity"

func (*Identity) reads(needed Fields) Fields {
	needed.add(FieldPath{presentedID})
	needed.add(FieldPath{storedID})
	return needed
}

// identities follows what documents hold through a pipeline that uses the notation.
// Every stage can read id. _id is dropped as soon as no later stage names it.
type identities struct {
	stages    []Stage
	hasStored bool // documents may have _id
	presented bool // and its value is already in id, where that was missing
}

// withIdentity adds the steps that present id, and adapts those that MongoDB defines by _id.
func withIdentity(stages []Stage, hasStored bool, aggregate string) []Stage {
	ids := identities{hasStored: hasStored}
	last := Stage{Position: 1, Aggregate: aggregate}
	named := storedIDNamedFrom(stages)
	for i, stage := range stages {
		if !makesDocuments(stage) {
			ids.prepare(stage, named[i])
		}
		ids.stages, last = append(ids.stages, stage), stage
		ids.follow(stage.Step, named[i+1])
	}
	ids.prepare(last, false)
	return ids.stages
}

// storedIDNamedFrom tells, for each place in the pipeline and for its end, whether a stage from
// there on reads by name the _id that documents have there.
func storedIDNamedFrom(stages []Stage) []bool {
	named := make([]bool, len(stages)+1)
	for i, stage := range slices.Backward(stages) {
		_, regroups := stage.Step.(*Group)
		named[i] = stage.Step.reads(Fields{}).namesStoredID() || !regroups && named[i+1]
	}
	return named
}

func (ids *identities) prepare(stage Stage, keepStored bool) {
	_, projects := stage.Step.(*Project)
	switch {
	case ids.hasStored && !keepStored:
		stage.Step, ids.hasStored = &Identity{}, false
	case ids.hasStored && !ids.presented && (projects || stage.Step.reads(Fields{}).Has(presentedID)):
		stage.Step, ids.presented = presentBesideStored(), true
	default:
		return
	}
	stage.Name = identityStage
	ids.stages = append(ids.stages, stage)
}

func presentBesideStored() *Project {
	id, stored := &Path{Fields: FieldPath{presentedID}}, &Path{Fields: FieldPath{storedID}}
	either := newCall("$cond", newCall("$eq", id, &Constant{Value: value.Value{}}), stored, id)
	return &Project{Mode: Add, Root: &Projection{Children: []*Projection{{Name: presentedID, Expr: either}}}}
}

func (ids *identities) follow(step Step, keepStored bool) {
	switch step := step.(type) {
	case *Match, *Sort, *Skip, *Limit, *Sample:
	case *Count, *Out, *Merge:
		ids.hasStored = false
	case *Unwind:
		ids.hasStored = ids.hasStored || len(step.IndexPath) > 0 && step.IndexPath[0] == storedID
	case *Window:
		ids.hasStored = ids.hasStored || slices.ContainsFunc(step.Outputs, func(o WindowOutput) bool { return o.Path[0] == storedID })
	case *Group:
		if !keepStored && !slices.ContainsFunc(step.Fields, func(a Accumulation) bool { return a.Name == presentedID }) {
			step.KeyName = presentedID
		}
		ids.hasStored, ids.presented = step.KeyName == storedID, false
	case *Project:
		ids.followProject(step, keepStored)
	default:
		ids.hasStored, ids.presented = true, false
	}
}

// followProject makes a projection do to id what it does to _id, unless it names id itself.
// Excluding _id only hides what is hidden anyway.
func (ids *identities) followProject(project *Project, keepStored bool) {
	root := project.Root
	if stored := root.Child(storedID); stored != nil && (project.Mode != Exclude || !stored.IsLeaf()) {
		if root.Child(presentedID) == nil {
			root.Children = slices.Insert(root.Children, 0, &Projection{Name: presentedID, Expr: stored.Expr, Children: stored.Children})
		}
		if !keepStored {
			root.Children = slices.DeleteFunc(root.Children, func(n *Projection) bool { return n == stored })
		}
	}
	ids.hasStored = project.Mode != Include && ids.hasStored || project.Mode != Exclude && root.Child(storedID) != nil
	ids.presented = true
	if id := root.Child(presentedID); project.Mode == Include && id != nil && id.Expr != nil {
		// A computed id would follow the other fields, so it takes an Identity to put it first.
		keepsFields := slices.ContainsFunc(root.Children, func(n *Projection) bool { return n.Expr == nil })
		ids.hasStored = ids.hasStored || root.Children[0] != id || keepsFields
	}
}
