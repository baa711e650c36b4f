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
	if len(c.args) == 2 {
		return binary(sliceEnd)(c)
	}
	tail, err := binary(sliceFrom)(c)
	return func(doc value.Document) (value.Value, error) {
		rest, err := tail(doc)
		if err != nil || rest.IsNullish() {
			return rest, err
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
		return value.OfArray(rest.Array()[:min(n, len(rest.Array()))]), nil
	}, err
}

// sliceEnd returns the first n items, or the last ones if n is negative.
func sliceEnd(list, n value.Value) (value.Value, error) {
	rest, err := sliceFrom(list, n)
	if err != nil || rest.IsNullish() || n.Float64() < 0 {
		return rest, err
	}
	return value.OfArray(list.Array()[:len(list.Array())-len(rest.Array())]), nil
}

// sliceFrom returns the items from a position on. A negative one counts from the end.
func sliceFrom(list, position value.Value) (value.Value, error) {
	if list.IsNullish() || position.IsNullish() {
		return value.OfNull(), nil
	}
	if err := checkArray(list, codeSliceNonArray); err != nil {
		return value.Value{}, err
	}
	items := list.Array()
	start, err := sliceSecond.read(position)
	if start < 0 {
		start = max(start+len(items), 0)
	}
	return value.OfArray(items[min(start, len(items)):]), err
}
