package pipeline

import (
	"math"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Sample keeps up to N documents, chosen and ordered at random.
type Sample struct{ N int64 }

func (*Sample) reads(needed Fields) Fields { return needed }

const (
	codeSampleNotObject   = 28745
	codeSampleSizeType    = 28746
	codeSampleSizeTooLow  = 28747
	codeSampleOption      = 28748
	codeSampleWithoutSize = 28749
)

func (*parser) sample(spec value.Value) (*Sample, error) {
	args, err := named{notObject: codeSampleNotObject, unknown: codeSampleOption, params: []param{
		{name: "size", missing: codeSampleWithoutSize},
	}}.read(spec)
	if err != nil {
		return nil, err
	}
	size := args[0]
	if !size.IsNumber() {
		return nil, fault.New(codeSampleSizeType, "the size must be a number, found %s", size.Describe())
	}
	n := sampleSize(size)
	if n < 1 {
		return nil, fault.New(codeSampleSizeTooLow, "the size must be at least 1, found %s", size)
	}
	return &Sample{n}, nil
}

// sampleSize cuts the fraction off a double, but rounds a decimal, as MongoDB does.
func sampleSize(size value.Value) int64 {
	n, fits := size.Truncated()
	if !fits && size.Float64() > 0 || n == math.MaxInt64 {
		return math.MaxInt64
	}
	if fits && size.Kind() == value.Decimal {
		pastHalf := value.Compare(arith.Subtract(size, value.OfLong(n)), value.OfDouble(0.5))
		if pastHalf > 0 || pastHalf == 0 && n%2 == 1 {
			n++
		}
	}
	return n
}
