package evaluator

import (
	"io"
	"math"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

const (
	codeGranularityNotNumber = 40258
	codeGranularityNaN       = 40259
	codeGranularityNegative  = 40260
)

// inInputOrder are the accumulators that see a bucket's documents in the order in which
// they came. The others see them in the order of their keys.
var inInputOrder = []string{"$concatArrays", "$first", "$firstN", "$last", "$lastN", "$mergeObjects", "$push"}

// bucketCutter cuts sorted entries into buckets.
type bucketCutter struct {
	step    *pipeline.BucketAuto
	fields  []groupField
	entries []bucketEntry // those not yet in a bucket
	size    int           // that a bucket aims for
	left    int           // buckets
	from    value.Value   // the lower boundary of the next bucket
	kept    *holding
}

// bucketEntry is what a document gives: its key, and an input for each field.
type bucketEntry struct {
	key     value.Value
	inputs  []value.Value
	arrival int
}

func (c *compiler) bucketAuto(step *pipeline.BucketAuto) (transform, error) {
	key, err := c.expression(step.Key)
	if err != nil {
		return nil, err
	}
	fields, err := c.groupFields(step.Fields)
	return blocking(func(input value.Stream) (value.Stream, error) {
		b := &bucketCutter{step: step, fields: fields, left: step.Buckets, kept: c.holding()}
		defer b.kept.release()
		err := input.Each(func(doc value.Document) error {
			v, err := key(doc)
			if err == nil && step.Granularity != nil {
				err = checkRoundable(v)
			}
			if err != nil {
				return fault.InField(err, "groupBy")
			}
			return b.add(v.OrNull(), doc)
		})
		if err != nil {
			return nil, err
		}
		return b.next, b.sort(c)
	}), err
}

func checkRoundable(key value.Value) error {
	const expected = "a granularity needs numbers that are not negative, found %s"
	switch {
	case !key.IsNumber():
		return fault.New(codeGranularityNotNumber, expected, key.Describe())
	case key.IsNaN():
		return fault.New(codeGranularityNaN, expected, key)
	case key.Float64() < 0:
		return fault.New(codeGranularityNegative, expected, key)
	}
	return nil
}

func (b *bucketCutter) add(key value.Value, doc value.Document) (err error) {
	inputs := make([]value.Value, len(b.fields))
	for i := range b.fields {
		if inputs[i], err = b.fields[i].input(doc); err != nil {
			return b.fields[i].place(err)
		}
	}
	b.entries = append(b.entries, bucketEntry{key, inputs, len(b.entries)})
	const overhead = 48
	return b.kept.add(overhead + key.Size() + value.OfArray(inputs).Size())
}

func byArrival(a, b bucketEntry) int { return a.arrival - b.arrival }

func (b *bucketCutter) sort(c *compiler) error {
	if len(b.entries) == 0 {
		return nil
	}
	err := sortUnlessCancelled(c, b.entries, func(a, b bucketEntry) int {
		if order := value.Compare(a.key, b.key); order != 0 {
			return order
		}
		return byArrival(a, b)
	})
	b.size = max(1, int(math.Round(float64(len(b.entries))/float64(b.left))))
	if b.from = b.entries[0].key; b.step.Granularity != nil {
		b.from = b.step.Granularity.Below(b.from)
	}
	return err
}

func (b *bucketCutter) next() (value.Document, error) {
	if len(b.entries) == 0 {
		return nil, io.EOF
	}
	count, to := b.cut()
	doc := value.Document{{Name: "_id", Value: value.OfDocument(value.Document{{Name: "min", Value: b.from}, {Name: "max", Value: to}})}}
	byKey := b.entries[:count]
	asCame := slices.SortedFunc(slices.Values(byKey), byArrival)
	b.entries, b.from, b.left = b.entries[count:], to, b.left-1
	for i := range b.fields {
		field, entries := &b.fields[i], byKey
		if slices.Contains(inInputOrder, field.tree.Call.Op.Name) {
			entries = asCame
		}
		state, err := field.start(value.OfNull())
		for j := 0; j < count && err == nil; j++ {
			err = state.add(entries[j].inputs[i])
		}
		if err != nil {
			return nil, field.place(err)
		}
		doc = doc.Set(field.tree.Name, state.result())
	}
	return doc, checkDocument(doc)
}

// cut returns how many entries the next bucket takes, and its upper boundary.
func (b *bucketCutter) cut() (count int, to value.Value) {
	if count = min(b.size, len(b.entries)); b.left == 1 {
		count = len(b.entries)
	}
	series, highest := b.step.Granularity, b.entries[count-1].key
	if to = highest; series != nil {
		to = series.Above(highest)
	}
	for count < len(b.entries) && (value.Equal(b.entries[count].key, highest) || value.Compare(b.entries[count].key, to) < 0) {
		count++
	}
	switch {
	case series == nil:
		to = b.entries[min(count, len(b.entries)-1)].key
	case to.Float64() == 0 && count < len(b.entries): // a series has no first number above zero
		to = series.Below(b.entries[count].key)
	}
	return count, to
}
