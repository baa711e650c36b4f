package pipeline

import (
	"cmp"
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
	Path  FieldPath
	Call  *Call
	Frame Frame
}

const codeConflictingOutputs = 6307900

func (p *parser) setWindowFields(spec value.Value) (*Window, error) {
	args, err := settings(
		param{name: "partitionBy"},
		param{name: "sortBy", kinds: anObject},
		param{name: "output", kinds: anObject, missing: fault.MissingArgument},
	).read(spec)
	if err != nil {
		return nil, err
	}
	if err := checkWidth(len(args[2].Document()), "fields"); err != nil {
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
		output, err := p.windowFunction(field.Value, window.SortBy)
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

func (p *parser) windowFunction(spec value.Value, sortBy []SortKey) (output WindowOutput, err error) {
	fields := spec.Document()
	at := slices.IndexFunc(fields, func(f value.Field) bool { return isOperatorName(f.Name) })
	if at < 0 {
		return output, fault.New(fault.FailedToParse, "expected an object with a window function, found %s", spec.Describe())
	}
	op := OperatorNamed(WindowRole, fields[at].Name)
	if op == nil {
		return output, fault.New(fault.FailedToParse, "there is no window function %s%s", fields[at].Name, suggest(WindowRole, fields[at].Name))
	}
	for i, field := range fields {
		if i != at && (field.Name != "window" || op.frame.noWindow != 0 || fields.Index("window") < i) {
			return output, fault.New(cmp.Or(op.frame.noWindow, fault.FailedToParse), "%s takes no %q beside it", op.Name, field.Name)
		}
	}
	if output.Call, err = p.call(op, fields[at].Value); err != nil {
		return output, err
	}
	if output.Frame, err = p.frame(fields.Get("window"), sortBy); err == nil && op.frame.check != nil {
		err = op.frame.check(&output, !fields.Get("window").IsMissing())
	}
	return output, fault.InOperator(err, op.Name)
}

func (w *Window) add(output WindowOutput) error {
	op := output.Call.Op
	if op.frame.oneSortKey != 0 && len(w.SortBy) != 1 {
		return fault.InOperator(fault.New(op.frame.oneSortKey, "sortBy must have exactly one field, found %d", len(w.SortBy)), op.Name)
	}
	if op.frame.sorted && len(w.SortBy) == 0 {
		return fault.InOperator(fault.New(fault.FailedToParse, "it needs a sortBy"), op.Name)
	}
	if slices.ContainsFunc(w.Outputs, func(earlier WindowOutput) bool { return earlier.Path.Overlaps(output.Path) }) {
		return fault.New(codeConflictingOutputs, "it is set twice, or together with a field that holds it or lies within it")
	}
	w.Outputs = append(w.Outputs, output)
	return nil
}
