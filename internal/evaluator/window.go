package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// windowFunction starts on a partition. What it returns is called once for each document
// in turn, when that is the partition's current one.
type windowFunction func(p *partition) func() (value.Value, error)

// windowCall is a window function's use.
type windowCall struct {
	call
	window *pipeline.Window
	frame  pipeline.Frame
}

// sortValue returns the evaluator of the only sort key.
func (w windowCall) sortValue() evaluator {
	return w.path(&pipeline.Path{Fields: w.window.SortBy[0].Path})
}

// windowFunctions has those that are not just an accumulator over a frame.
var windowFunctions = map[string]func(windowCall) windowFunction{
	"$covariancePop":  covarianceOf(false),
	"$covarianceSamp": covarianceOf(true),
	"$denseRank":      rankFunction(func(_, distinct int) int { return distinct }),
	"$derivative":     derivative,
	"$documentNumber": documentNumber,
	"$expMovingAvg":   expMovingAvg,
	"$integral":       integral,
	"$linearFill":     linearFill,
	"$locf":           locf,
	"$minMaxScaler":   minMaxScaler,
	"$rank":           rankFunction(func(position, _ int) int { return position + 1 }),
	"$shift":          shift,
}

func (c *compiler) windowFunction(step *pipeline.Window, output pipeline.WindowOutput) (windowFunction, error) {
	args, err := c.expressions(output.Call.Args)
	if err != nil {
		return nil, err
	}
	w := windowCall{call{c, output.Call, args}, step, output.Frame}
	if build, special := windowFunctions[output.Call.Op.Name]; special {
		return build(w), nil
	}
	return w.accumulating()
}

func (c *compiler) window(step *pipeline.Window) (transform, error) {
	partitionBy, err := c.expression(step.PartitionBy)
	if err != nil {
		return nil, err
	}
	functions := make([]windowFunction, len(step.Outputs))
	for i, output := range step.Outputs {
		if functions[i], err = c.windowFunction(step, output); err != nil {
			return nil, fault.InField(err, output.Path.String())
		}
	}
	return blocking(func(input value.Stream) (value.Stream, error) {
		next, err := c.inWindowOrder(input, partitionBy, step.SortBy)
		return windowed(&partition{next: next, ahead: c.holding()}, step.Outputs, functions), err
	}), nil
}

// inWindowOrder sorts by partition, which is each record's first key, and then by sortBy.
func (c *compiler) inWindowOrder(input value.Stream, partitionBy evaluator, sortBy ordering) (func(reused record) (record, error), error) {
	keys := []value.Value{value.OfNull()}
	if partitionBy == nil && len(sortBy) == 0 {
		return func(reused record) (record, error) {
			doc, err := input()
			return record{keys: keys, doc: append(reused.doc[:0], doc...)}, err
		}, nil
	}
	s := &sorter{compiler: c, order: slices.Concat(ordering{{}}, sortBy)}
	err := input.Each(func(doc value.Document) (err error) {
		if partitionBy != nil {
			if keys[0], err = partitionBy(doc); err != nil {
				return err
			}
			if keys[0] = keys[0].OrNull(); keys[0].Kind() == value.Array {
				return pipeline.ArrayPartitionKey(keys[0])
			}
		}
		if keys, err = sortBy.appendKeys(keys[:1], doc); err != nil {
			return err
		}
		return s.add(keys, doc)
	})
	if err != nil {
		return nil, err
	}
	return s.sorted()
}

func windowed(p *partition, outputs []pipeline.WindowOutput, functions []windowFunction) value.Stream {
	running := make([]func() (value.Value, error), len(functions))
	results := make([]value.Value, len(functions))
	return func() (doc value.Document, err error) {
		if err = p.advance(); err != nil {
			return nil, err
		}
		for i, start := range functions {
			if p.position == 0 {
				running[i] = start(p)
			}
			if results[i], err = running[i](); err != nil {
				return nil, fault.InField(fault.InOperator(err, outputs[i].Call.Op.Name), outputs[i].Path.String())
			}
		}
		current := p.current()
		for i, output := range outputs {
			current.doc = setThroughArrays(current.doc, output.Path, results[i])
			if results[i].Size() > notableSize || len(output.Path) > 1 {
				if err := checkDocument(current.doc); err != nil {
					return nil, fault.InField(err, output.Path.String())
				}
			}
		}
		return current.doc, nil
	}
}

// setThroughArrays sets a path as $addFields does: in every item of an array on the way.
func setThroughArrays(doc value.Document, path pipeline.FieldPath, v value.Value) value.Document {
	if len(path) > 1 {
		v = setWithin(doc.Get(path[0]), path[1:], v)
	}
	return doc.Set(path[0], v)
}

func setWithin(holder value.Value, path pipeline.FieldPath, v value.Value) value.Value {
	if holder.Kind() != value.Array {
		return value.OfDocument(setThroughArrays(holder.Document().Clone(), path, v))
	}
	items := make([]value.Value, len(holder.Array()))
	for i, item := range holder.Array() {
		items[i] = setWithin(item, path, v)
	}
	return value.OfArray(items)
}
