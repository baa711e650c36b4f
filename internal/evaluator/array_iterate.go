package evaluator

import (
	"cmp"
	"math"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// withItems evaluates the first argument, which is an array, or nullish and then gives null.
func withItems(c call, notArray int, apply func(doc value.Document, items []value.Value) (value.Value, error)) evaluator {
	input := c.args[0]
	return func(doc value.Document) (value.Value, error) {
		list, err := input(doc)
		if err != nil || list.IsNullish() {
			return value.OfNull(), err
		}
		if err := checkArray(list, notArray); err != nil {
			return c.fail(err)
		}
		return apply(doc, list.Array())
	}
}

// perItem evaluates an argument with the call's first variable set to an item.
func perItem(c call, position int) func(doc value.Document, item value.Value) (value.Value, error) {
	cell, body := c.cell(c.tree.Binds[0]), c.args[position]
	return func(doc value.Document, item value.Value) (value.Value, error) {
		if err := c.tick(); err != nil {
			return item, err
		}
		before := c.meter.held
		*cell = item
		v, err := body(doc)
		*cell, c.meter.held = value.Value{}, before // the caller counts what it keeps
		return v, err
	}
}

// keepFromLoop checks a value that a loop has made, which takes its result to a size by some growth.
func (c call) keepFromLoop(v value.Value, size, growth int64) error {
	return cmp.Or(checkSize(size, fault.ExceededMemory), checkDepth(v, deepestFromLoop), c.meter.charge(growth))
}

const codeMapNonArray = 16883

func mapItems(c call) (evaluator, error) {
	body := perItem(c, 1)
	return withItems(c, codeMapNonArray, func(doc value.Document, items []value.Value) (value.Value, error) {
		results := make([]value.Value, len(items))
		if err := c.meter.charge(int64(len(items)) * value.OfNull().Size()); err != nil {
			return c.fail(err)
		}
		var size int64
		for i, item := range items {
			v, err := body(doc, item)
			if err != nil {
				return v, err
			}
			size += v.Size()
			if err := c.keepFromLoop(v, size, v.Size()-value.OfNull().Size()); err != nil {
				return c.fail(err)
			}
			results[i] = v.OrNull()
		}
		return value.OfArray(results), nil
	}), nil
}

const (
	codeFilterNonArray    = 28651
	codeFilterLimitNotInt = 327391
	codeFilterLimitTooLow = 327392
)

func filterItems(c call) (evaluator, error) {
	condition := perItem(c, 1)
	return withItems(c, codeFilterNonArray, func(doc value.Document, items []value.Value) (value.Value, error) {
		if len(items) == 0 {
			return value.OfArray(nil), nil
		}
		limit, err := filterLimit(c.args[2], doc)
		if err != nil {
			return c.fail(err)
		}
		kept := make([]value.Value, 0, min(limit, len(items)))
		for i := 0; i < len(items) && len(kept) < limit; i++ {
			v, err := condition(doc, items[i])
			if err != nil {
				return v, err
			}
			if v.Truthy() {
				kept = append(kept, items[i])
			}
		}
		return value.OfArray(kept), nil
	}), nil
}

func filterLimit(arg evaluator, doc value.Document) (int, error) {
	if arg == nil {
		return math.MaxInt, nil
	}
	v, err := arg(doc)
	if err != nil || v.IsNullish() {
		return math.MaxInt, err
	}
	limit, err := intArgument{"limit", codeFilterLimitNotInt, codeFilterLimitNotInt}.read(v)
	if err == nil && limit < 1 {
		err = fault.New(codeFilterLimitTooLow, "the limit must be at least 1, found %d", limit)
	}
	return limit, err
}

const codeReduceNonArray = 40080

func reduceItems(c call) (evaluator, error) {
	body, total := perItem(c, 2), c.cell(c.tree.Binds[1])
	return withItems(c, codeReduceNonArray, func(doc value.Document, items []value.Value) (value.Value, error) {
		defer func() { *total = value.Value{} }()
		v, err := c.args[1](doc)
		var counted int64
		for i := 0; i < len(items) && err == nil; i++ {
			*total = v
			if v, err = body(doc, items[i]); err == nil {
				err = fault.InOperator(c.keepFromLoop(v, v.Size(), v.Size()-counted), c.tree.Op.Name)
				counted = v.Size()
			}
		}
		return v, err
	}), nil
}

const codeZipNonArray = 34468

func zipArrays(c call) (evaluator, error) {
	width := len(c.args) / 2
	longest, _ := pipeline.ConstantOf(c.tree.Args[2*width])
	inputs, defaults := c, array(c.args[width:2*width])
	inputs.args = c.args[:width]
	var current value.Document
	zip := overArrays(inputs, positionsBelow(width), codeZipNonArray, func(arrays [][]value.Value) ([]value.Value, error) {
		least, most := math.MaxInt, 0
		for _, items := range arrays {
			least, most = min(least, len(items)), max(most, len(items))
		}
		if least == most || !longest.Bool() {
			return transpose(arrays, least, nil)
		}
		padding, err := defaults(current)
		if err != nil {
			return nil, err
		}
		return transpose(arrays, most, padding.Array())
	})
	return func(doc value.Document) (value.Value, error) {
		current = doc
		return zip(doc)
	}, nil
}

func transpose(arrays [][]value.Value, length int, padding []value.Value) ([]value.Value, error) {
	if err := checkArrayLength(int64(length) * int64(len(arrays))); err != nil {
		return nil, err
	}
	rows := make([]value.Value, length)
	for i := range rows {
		row := make([]value.Value, len(arrays))
		for j, items := range arrays {
			if i < len(items) {
				row[j] = items[i]
			} else {
				row[j] = padding[j]
			}
		}
		rows[i] = value.OfArray(row)
	}
	return rows, nil
}
