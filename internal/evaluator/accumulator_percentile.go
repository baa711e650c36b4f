package evaluator

import (
	"math"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// percentiles finds, for each fraction, the lowest number that has at least that fraction
// of the numbers at or below it. MongoDB estimates the same thing in a large group.
type percentiles struct {
	fractions []value.Value // nil for the median
	numbers   []float64
	ordered   int // how many of the numbers were there when they were last sorted
}

func fractionsOf(c call) []value.Value {
	if len(c.args) == 1 {
		return nil
	}
	fractions, _ := pipeline.ConstantOf(c.tree.Args[1])
	return fractions.Array()
}

func percentileOfGroup(c call) (accumulation, error) {
	fractions := fractionsOf(c)
	return accumulation{c.args[0], func(value.Value) (accumulator, error) { return &percentiles{fractions: fractions}, nil }}, nil
}

func percentileOfArray(c call) (evaluator, error) {
	fractions := fractionsOf(c)
	return unary(func(input value.Value) (value.Value, error) {
		state := percentiles{fractions: fractions, numbers: make([]float64, 0, len(input.Array()))}
		if input.IsNumber() { // alone, even NaN counts
			state.numbers = append(state.numbers, input.Float64())
		}
		for _, item := range input.Array() {
			if err := state.add(item); err != nil {
				return item, err
			}
		}
		return state.result(), nil
	})(c)
}

func (p *percentiles) add(v value.Value) error {
	if v.IsNumber() && !v.IsNaN() {
		p.numbers = append(p.numbers, v.Float64())
	}
	return nil
}

func (p *percentiles) result() value.Value {
	p.sort()
	if p.fractions == nil {
		return p.at(0.5)
	}
	results := make([]value.Value, len(p.fractions))
	for i, fraction := range p.fractions {
		results[i] = p.at(fraction.Float64())
	}
	return value.OfArray(results)
}

func (p *percentiles) size() int64 { return 8 * int64(cap(p.numbers)) }

func (p *percentiles) sort() {
	switch len(p.numbers) - p.ordered {
	case 0:
	case 1: // a growing window asks after every number
		newest := p.numbers[p.ordered]
		position, _ := slices.BinarySearch(p.numbers[:p.ordered], newest)
		p.numbers = slices.Insert(p.numbers[:p.ordered], position, newest)
	default:
		slices.Sort(p.numbers)
	}
	p.ordered = len(p.numbers)
}

func (p *percentiles) at(fraction float64) value.Value {
	if len(p.numbers) == 0 {
		return value.OfNull()
	}
	rank := int(math.Ceil(float64(len(p.numbers)) * fraction))
	return value.OfDouble(p.numbers[max(rank, 1)-1])
}
