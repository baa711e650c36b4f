// Package pipeline validates an aggregation pipeline and holds it as the tree that both
// engines consume, so that a malformed pipeline fails alike before either runs.
package pipeline

import (
	"cmp"
	"time"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Stage is one step with the place where the user wrote it. What the user wrote as one
// stage may become several, which share their name and position.
type Stage struct {
	Name     string
	Position int // from 1
	Step     Step

	Aggregate string // the one whose definition has the stage, if any
}

// Step is what a stage does: one of this package's pointer types, such as [*Match].
type Step interface {
	// reads returns the fields of the input that it takes to give those needed of the output.
	reads(needed Fields) Fields
}

// Place records in err that it happened in this stage.
func (s Stage) Place(err error) error {
	return fault.InStage(fault.InAggregate(err, s.Aggregate), s.Name, s.Position)
}

// Options are what a pipeline needs from its caller.
type Options struct {
	Let value.Document // the values of $$name
	Now time.Time      // the value of $$NOW

	DensifyLimit int64 // the most documents that one $densify may add; 0 for the default

	// Fold computes an expression that reads no document.
	Fold func(Expr) (value.Value, error)

	Parameters value.Document // the caller's values of $$parameters.name
	// AlsoVariables names the Parameters that Let has too, and that may therefore go unused.
	AlsoVariables []string

	// Resolve returns the aggregate of a name, or nil for a collection. It may be nil.
	Resolve func(name string) (*Definition, error)

	// Permit, unless it is nil, may refuse a collection or aggregate that the pipeline names.
	// It is not asked about what the definition of an aggregate reads.
	Permit func(name string, writes bool) error

	// Inputs, unless it is nil, is told how Let and Parameters are used.
	Inputs *InputUses

	// CheckOnly lets parameters be without a value, and so gives stages that must not run.
	CheckOnly bool
}

const (
	maxStages = 1000

	codeStageNotOneField = 40323
	codeUnknownStage     = 40324
	codeTooManyStages    = 7749501
)

type parser struct {
	Options
	scope   []*Variable // innermost last
	nesting nesting

	unreachable bool // the expression being read can never be evaluated

	notation      bool // the pipeline is a definition's, or has a stage of the aggregate notation
	inFilter      bool
	relationships []string // of the output stage

	aggregates     []string               // the definitions that are being read, innermost last
	defaults       map[string]value.Value // of parameters
	parameterNames map[string]bool        // those that any stage has used
	totals         *totals
}

func newParser(options Options) *parser {
	return &parser{Options: options, defaults: map[string]value.Value{}, parameterNames: map[string]bool{}, totals: &totals{}}
}

// Parse validates spec, which is an array of stages.
func Parse(spec value.Value, options Options) ([]Stage, error) {
	p := newParser(options)
	if err := p.declareLet(); err != nil {
		return nil, err
	}
	return p.pipeline(spec)
}

func (p *parser) pipeline(spec value.Value) ([]Stage, error) { return p.pipelineAfter(spec, true) }

// pipelineAfter parses a pipeline whose input may have _id, or is known not to.
func (p *parser) pipelineAfter(spec value.Value, hasStoredID bool) ([]Stage, error) {
	defer func(outer bool) { p.notation = outer }(p.notation)
	p.notation = p.notation || usesNotation(spec)
	stages, err := p.stages(spec)
	if err != nil || !p.notation {
		return stages, err
	}
	if err := checkOutputLast(stages); err != nil {
		return nil, err
	}
	return withIdentity(stages, hasStoredID, p.aggregate()), nil
}

func (p *parser) stages(spec value.Value) ([]Stage, error) {
	if spec.Kind() != value.Array {
		return nil, fault.New(fault.TypeMismatch, "a pipeline is an array of stages, found %s", spec.Describe())
	}
	if len(spec.Array()) > maxStages {
		return nil, fault.New(codeTooManyStages, "a pipeline has at most %d stages, found %d", maxStages, len(spec.Array()))
	}
	if err := p.totals.addStages(len(spec.Array())); err != nil {
		return nil, err
	}
	var stages []Stage
	for i, item := range spec.Array() {
		written, err := stageField(item, i+1)
		if err != nil {
			return nil, err
		}
		stage := Stage{Name: written.Name, Position: i + 1, Aggregate: p.aggregate()}
		steps, err := p.stage(written)
		if err != nil {
			return nil, stage.Place(err)
		}
		for _, stage.Step = range steps {
			stages = append(stages, stage)
		}
	}
	return stages, cmp.Or(checkDocumentsFirst(stages), checkWriteLast(stages))
}

func stageField(item value.Value, position int) (value.Field, error) {
	if item.Kind() != value.Object {
		return value.Field{}, fault.New(fault.TypeMismatch, "stage %d must be an object, found %s", position, item.Describe())
	}
	if n := len(item.Document()); n != 1 {
		return value.Field{}, fault.New(codeStageNotOneField, "stage %d must have exactly one field, found %d in %s", position, n, item)
	}
	return item.Document()[0], nil
}

func (p *parser) stage(written value.Field) ([]Step, error) {
	if err := checkSupported(StageRole, written.Name); err != nil {
		return nil, err
	}
	op := OperatorNamed(StageRole, p.meantStage(written))
	if op == nil {
		return nil, fault.New(codeUnknownStage, "there is no such stage%s", suggest(StageRole, written.Name))
	}
	spec, err := p.withCount(written)
	if err != nil {
		return nil, err
	}
	return op.stage(p, spec)
}

// one adapts the parser of a stage that is a single step.
func one[S Step](parse func(*parser, value.Value) (S, error)) stageSyntax {
	return func(p *parser, spec value.Value) ([]Step, error) {
		step, err := parse(p, spec)
		return []Step{step}, err
	}
}
