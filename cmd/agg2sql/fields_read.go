package main

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
)

// fieldReads gathers the paths that a pipeline expects its collection to have.
type fieldReads struct {
	paths  []pipeline.FieldPath
	exempt []pipeline.FieldPath // defined by a stage, or expected to be absent
}

func fieldsRead(stages []pipeline.Stage) []pipeline.FieldPath {
	r := fieldReads{exempt: []pipeline.FieldPath{{"_id"}}}
	for _, stage := range stages {
		if _, ok := stage.Step.(*pipeline.Identity); ok {
			r.define(pipeline.FieldPath{"id"})
		}
	}
	r.stages(stages)
	return r.paths
}

func (r *fieldReads) define(path pipeline.FieldPath) {
	if len(path) > 0 {
		r.exempt = append(r.exempt, path)
	}
}

func (r *fieldReads) read(path pipeline.FieldPath) {
	same := func(other pipeline.FieldPath) bool { return slices.Equal(path, other) }
	if len(path) > 0 && !slices.ContainsFunc(r.exempt, path.Overlaps) && !slices.ContainsFunc(r.paths, same) {
		r.paths = append(r.paths, path)
	}
}

func (r *fieldReads) stages(stages []pipeline.Stage) {
	for _, stage := range stages {
		if !r.stage(stage) {
			return
		}
	}
}

// stage reports whether what comes out is still the collection's documents.
func (r *fieldReads) stage(stage pipeline.Stage) bool {
	switch step := stage.Step.(type) {
	case *pipeline.Limit, *pipeline.Skip, *pipeline.Sample, *pipeline.Identity, *pipeline.Redact:
	case *pipeline.Match:
		r.predicate(nil, step.Predicate)
	case *pipeline.Sort:
		r.sortKeys(step.Keys)
	case *pipeline.Project:
		r.project(step)
	case *pipeline.Window:
		r.window(step, stage.Name == "$fill")
	case *pipeline.Unwind:
		r.read(step.Path)
		r.define(step.IndexPath)
	case *pipeline.Densify:
		r.read(step.Field)
		r.expr(step.PartitionBy)
	case *pipeline.Lookup:
		r.read(step.Local)
		for _, binding := range step.Let {
			r.expr(binding.Expr)
		}
		r.define(step.As)
	case *pipeline.GraphLookup:
		r.expr(step.StartWith)
		r.define(step.As)
	default:
		r.lastStep(step)
		return false
	}
	return true
}

func (r *fieldReads) lastStep(step pipeline.Step) {
	switch step := step.(type) {
	case *pipeline.Group:
		r.group(step.Key, step.Fields)
	case *pipeline.BucketAuto:
		r.group(step.Key, step.Fields)
	case *pipeline.ReplaceRoot:
		r.expr(step.Expr)
	case *pipeline.Facet:
		before := len(r.exempt)
		for _, branch := range step.Branches {
			r.stages(branch.Stages)
			r.exempt = r.exempt[:before]
		}
	}
}

func (r *fieldReads) group(key pipeline.Expr, fields []pipeline.Accumulation) {
	r.expr(key)
	for _, field := range fields {
		r.expr(field.Call)
	}
}

func (r *fieldReads) window(step *pipeline.Window, fills bool) {
	r.expr(step.PartitionBy)
	r.sortKeys(step.SortBy)
	for _, output := range step.Outputs {
		if !fills {
			r.expr(output.Call)
		}
	}
	for _, output := range step.Outputs {
		r.define(output.Path)
	}
}

func (r *fieldReads) project(step *pipeline.Project) {
	var computed []pipeline.FieldPath
	step.Root.Leaves(func(path pipeline.FieldPath, leaf *pipeline.Projection) {
		path = slices.Clone(path)
		if leaf.Expr == nil {
			if step.Mode == pipeline.Include {
				r.read(path)
			}
			return
		}
		if call, ok := leaf.Expr.(*pipeline.Call); ok && call.Op.Name == "$ifNull" {
			r.define(path) // a field that is given a default need not be there
		}
		r.expr(leaf.Expr)
		computed = append(computed, path)
	})
	r.exempt = append(r.exempt, computed...)
}

func (r *fieldReads) sortKeys(keys []pipeline.SortKey) {
	for _, key := range keys {
		r.read(key.Path)
	}
}

func (r *fieldReads) expr(e pipeline.Expr) {
	if e == nil {
		return
	}
	pipeline.Walk(e, func(e pipeline.Expr) {
		if path, ok := e.(*pipeline.Path); ok && path.Variable == nil {
			r.read(path.Fields)
		}
	})
}

func (r *fieldReads) predicate(within pipeline.FieldPath, p pipeline.Predicate) {
	var terms []pipeline.Predicate
	switch p := p.(type) {
	case *pipeline.And:
		terms = p.Terms
	case *pipeline.Or:
		terms = p.Terms
	case *pipeline.Not:
		terms = append(terms, p.Term)
	case *pipeline.ExprTest:
		r.expr(p.Expr)
	case *pipeline.ElemMatch:
		r.predicate(slices.Concat(within, p.Path), p.Predicate)
	case *pipeline.FieldTest:
		if path := slices.Concat(within, p.Path); p.Op.Name == "$exists" {
			r.define(path)
		} else {
			r.read(path)
		}
	}
	for _, term := range terms {
		r.predicate(within, term)
	}
}
