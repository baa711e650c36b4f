package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const codeRangeZeroStep = 34449

var rangeArguments = [...]intArgument{{"start", 34443, 34444}, {"end", 34445, 34446}, {"step", 34447, 34448}}

func integerRange(c call) (evaluator, error) {
	return func(doc value.Document) (value.Value, error) {
		given := [...]int{2: 1}
		for i, arg := range c.args {
			v, err := arg(doc)
			if err != nil {
				return v, err
			}
			if given[i], err = rangeArguments[i].read(v); err != nil {
				return c.fail(err)
			}
		}
		items, err := integersBetween(int64(given[0]), int64(given[1]), int64(given[2]))
		if err != nil {
			return c.fail(err)
		}
		return value.OfArray(items), nil
	}, nil
}

func integersBetween(start, end, step int64) ([]value.Value, error) {
	var length int64
	switch {
	case step == 0:
		return nil, fault.New(codeRangeZeroStep, "the step cannot be 0")
	case step > 0 && start < end:
		length = (end-start-1)/step + 1
	case step < 0 && start > end:
		length = (end-start+1)/step + 1
	}
	if err := checkArrayLength(length); err != nil {
		return nil, err
	}
	items := make([]value.Value, length)
	for i := range length {
		items[i] = value.OfInteger(start + i*step)
	}
	return items, nil
}

const (
	codeSliceNonArray    = 28724
	codeSliceCountTooLow = 28729
)

var (
	sliceSecond = intArgument{"second argument", 28725, 28726}
	sliceCount  = intArgument{"count", 28727, 28728}
)

func sliceArray(c call) (evaluator, error) {
	var position int // the second argument, which is a count if it is the last and not negative
	locate, err := binary(func(list, second value.Value) (_ value.Value, err error) {
		if list.IsNullish() || second.IsNullish() {
			return value.OfNull(), nil
		}
		if err := checkArray(list, codeSliceNonArray); err != nil {
			return list, err
		}
		position, err = sliceSecond.read(second)
		return list, err
	})(c)
	return func(doc value.Document) (value.Value, error) {
		list, err := locate(doc)
		if err != nil || list.IsNullish() {
			return list, err
		}
		items := list.Array()
		if len(c.args) == 2 && position >= 0 {
			return value.OfArray(items[:min(position, len(items))]), nil
		}
		if items = itemsFrom(items, position); len(c.args) == 2 {
			return value.OfArray(items), nil
		}
		wanted, err := c.args[2](doc)
		if err != nil || wanted.IsNullish() {
			return value.OfNull(), err
		}
		n, err := sliceCount.read(wanted)
		if err == nil && n <= 0 {
			err = fault.New(codeSliceCountTooLow, "the count must be at least 1, found %d", n)
		}
		if err != nil {
			return c.fail(err)
		}
		return value.OfArray(items[:min(n, len(items))]), nil
	}, err
}

// itemsFrom returns the items from a position on. A negative one counts from the end.
func itemsFrom(items []value.Value, position int) []value.Value {
	if position < 0 {
		position = max(position+len(items), 0)
	}
	return items[min(position, len(items)):]
}
