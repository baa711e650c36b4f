package evaluator

import (
	"fmt"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// accumulator folds the values of one group, which it is given in order.
type accumulator interface {
	add(v value.Value) error
	// result is never Missing. It may be asked for at any time, and later adds do not change it.
	result() value.Value
}

// keeper is an accumulator whose state may be of any size.
type keeper interface{ size() int64 }

func addToState(state accumulator, v value.Value) (growth int64, err error) {
	k, keeps := state.(keeper)
	if !keeps {
		return 0, state.add(v)
	}
	before := k.size()
	err = state.add(v)
	return k.size() - before, err
}

// accumulation is an accumulator's use, compiled.
type accumulation struct {
	input evaluator                                  // what each document adds
	start func(key value.Value) (accumulator, error) // begins the group with that key
}

var accumulators = map[string]func(call) (accumulation, error){
	"$addToSet":     plain[distinct],
	"$avg":          plain[average],
	"$bottom":       bottom,
	"$bottomN":      bottom,
	"$concatArrays": plain[concatenation],
	"$count":        countDocuments,
	"$first":        plain[firstSeen],
	"$firstN":       selection(newFirstN).overGroup,
	"$last":         plain[lastSeen],
	"$lastN":        selection(newLastN).overGroup,
	"$max":          plain[greatest],
	"$maxN":         selection(newMaxN).overGroup,
	"$median":       percentileOfGroup,
	"$mergeObjects": plain[merger],
	"$min":          plain[least],
	"$minN":         selection(newMinN).overGroup,
	"$percentile":   percentileOfGroup,
	"$push":         plain[pushed],
	"$setUnion":     plain[union],
	"$stdDevPop":    plain[populationDeviation],
	"$stdDevSamp":   plain[sampleDeviation],
	"$sum":          plain[total],
	"$top":          top,
	"$topN":         top,
}

func (c *compiler) accumulation(tree *pipeline.Call) (accumulation, error) {
	build, known := accumulators[tree.Op.Name]
	if !known {
		return accumulation{}, fmt.Errorf("the evaluator lacks the accumulator %s", tree.Op.Name)
	}
	args, err := c.expressions(tree.Args)
	if err != nil {
		return accumulation{}, err
	}
	compiled, err := build(call{c, tree, args})
	return compiled, fault.InOperator(err, tree.Op.Name)
}

// accumulatorOf is an accumulator whose state is a T, and is empty when that is zero.
type accumulatorOf[T any] interface {
	*T
	accumulator
}

// plain compiles an accumulator that has one argument and no settings.
func plain[T any, A accumulatorOf[T]](c call) (accumulation, error) {
	return accumulation{c.args[0], func(value.Value) (accumulator, error) { return A(new(T)), nil }}, nil
}

func countDocuments(c call) (accumulation, error) {
	c.args = []evaluator{constant(value.OfInt(1))}
	return plain[total](c)
}

func statisticOperators() map[string]operator {
	return map[string]operator{
		"$avg":        overArguments[argumentAverage],
		"$max":        overArguments[greatest],
		"$min":        overArguments[least],
		"$stdDevPop":  overArguments[populationDeviation],
		"$stdDevSamp": overArguments[sampleDeviation],
		"$sum":        overArguments[total],
	}
}

// overArguments makes an expression of an accumulator. A lone array stands for its items.
func overArguments[T any, A accumulatorOf[T]](c call) (evaluator, error) {
	var state, empty T
	folded := A(&state)
	return func(doc value.Document) (value.Value, error) {
		defer func() { state = empty }()
		for _, arg := range c.args {
			v, err := arg(doc)
			if err != nil {
				return v, err
			}
			items := []value.Value{v}
			if len(c.args) == 1 && v.Kind() == value.Array {
				items = v.Array()
			}
			for _, item := range items {
				if err := folded.add(item); err != nil {
					return c.fail(err)
				}
			}
		}
		return folded.result(), nil
	}, nil
}

// The linter does not see that these meet the interface through a type parameter.
var _ = []accumulator{
	&total{}, &argumentAverage{}, &populationDeviation{}, &firstSeen{}, &lastSeen{}, &least{}, &greatest{}, &pushed{}, &distinct{},
}

type total struct{ sum arith.Sum }

func (t *total) add(v value.Value) error {
	t.sum.Add(v)
	return nil
}

func (t *total) result() value.Value { return t.sum.Total() }

type average struct{ total }

func (a *average) result() value.Value { return a.sum.Mean() }

type argumentAverage struct{ mean arith.ArgumentMean }

func (a *argumentAverage) add(v value.Value) error {
	a.mean.Add(v)
	return nil
}

func (a *argumentAverage) result() value.Value { return a.mean.Value() }

type populationDeviation struct{ deviation arith.Deviation }

func (p *populationDeviation) add(v value.Value) error {
	p.deviation.Add(v)
	return nil
}

func (p *populationDeviation) result() value.Value { return p.deviation.OfPopulation() }

type sampleDeviation struct{ populationDeviation }

func (s *sampleDeviation) result() value.Value { return s.deviation.OfSample() }

// chosen is the state of an accumulator that keeps one of its values.
type chosen struct{ kept value.Value }

func (c *chosen) result() value.Value { return c.kept.OrNull() }

func (c *chosen) size() int64 { return c.kept.Size() }

type firstSeen struct{ chosen }

func (f *firstSeen) add(v value.Value) error {
	if f.kept.IsMissing() {
		f.kept = v.OrNull()
	}
	return nil
}

type lastSeen struct{ chosen }

func (l *lastSeen) add(v value.Value) error {
	l.kept = v
	return nil
}

type least struct{ chosen }

func (l *least) add(v value.Value) error {
	if !v.IsNullish() && (l.kept.IsMissing() || value.Compare(v, l.kept) < 0) {
		l.kept = v
	}
	return nil
}

type greatest struct{ chosen }

func (g *greatest) add(v value.Value) error {
	if !v.IsNullish() && (g.kept.IsMissing() || value.Compare(v, g.kept) > 0) {
		g.kept = v
	}
	return nil
}
