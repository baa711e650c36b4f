package pipeline

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Window orders documents by partition and then by SortBy, and adds fields computed from
// each document's neighbours. Every output reads the input as it came.
type Window struct {
	PartitionBy Expr // nil for one partition
	SortBy      []SortKey
	Outputs     []WindowOutput
}

// WindowOutput is one field that a [Window] sets.
type WindowOutput struct {
	Path FieldPath
	Call *Call
}

// frameRule is what a window function asks of `window` and `sortBy`.
type frameRule struct {
	oneSortKey int // the code when it needs exactly one sort key
}

const (
	codeLinearFillSortKeys = 605001
	codeConflictingOutputs = 6307900
)

func windowOperators() []Operator {
	return []Operator{
		{Name: "$linearFill", syntax: single, frame: frameRule{oneSortKey: codeLinearFillSortKeys}},
		{Name: "$locf", syntax: single},
	}
}

func (p *parser) setWindowFields(spec value.Value) (*Window, error) {
	args, err := settings(
		param{name: "partitionBy"},
		param{name: "sortBy", kinds: anObject},
		param{name: "output", kinds: anObject, missing: fault.MissingArgument},
	).read(spec)
	if err != nil {
		return nil, err
	}
	window, err := p.window(args[0], args[1])
	if err != nil {
		return nil, err
	}
	for _, field := range args[2].Document() {
		path, err := parsePath(field.Name)
		if err != nil {
			return nil, err
		}
		output, err := p.windowFunction(field.Value)
		if err == nil {
			output.Path = path
			err = window.add(output)
		}
		if err != nil {
			return nil, fault.InField(err, field.Name)
		}
	}
	return window, nil
}

func (p *parser) window(partitionBy, sortBy value.Value) (window *Window, err error) {
	window = &Window{}
	if window.PartitionBy, err = p.optional(partitionBy); err != nil {
		return nil, err
	}
	if key, constant := ConstantOf(window.PartitionBy); constant {
		if key.Kind() == value.Array {
			return nil, ArrayPartitionKey(key)
		}
		window.PartitionBy = nil
	}
	window.SortBy, err = sortKeys(sortBy.Document())
	return window, err
}

// ArrayPartitionKey is the error for a partition key that is an array.
func ArrayPartitionKey(key value.Value) error {
	return fault.New(fault.TypeMismatch, "partitionBy cannot be an array, found %s", key)
}

func (p *parser) windowFunction(spec value.Value) (output WindowOutput, err error) {
	if len(spec.Document()) != 1 {
		return output, fault.New(fault.FailedToParse, "expected an object with one window function, found %s", spec.Describe())
	}
	written := spec.Document()[0]
	op := Lookup(WindowRole, written.Name)
	if op == nil {
		return output, fault.New(fault.FailedToParse, "there is no window function %s%s", written.Name, suggest(WindowRole, written.Name))
	}
	output.Call, err = p.call(op, written.Value)
	return output, err
}

func (w *Window) add(output WindowOutput) error {
	op := output.Call.Op
	if op.frame.oneSortKey != 0 && len(w.SortBy) != 1 {
		return fault.InOperator(fault.New(op.frame.oneSortKey, "sortBy must have exactly one field, found %d", len(w.SortBy)), op.Name)
	}
	if slices.ContainsFunc(w.Outputs, func(earlier WindowOutput) bool { return earlier.Path.Overlaps(output.Path) }) {
		return fault.New(codeConflictingOutputs, "it is set twice, or together with a field that holds it or lies within it")
	}
	w.Outputs = append(w.Outputs, output)
	return nil
}
