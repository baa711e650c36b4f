package pipeline

import (
	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// BucketAuto sorts documents by a key, and cuts them into at most so many groups of about
// one size. Equal keys share a group, and a missing key counts as null.
type BucketAuto struct {
	Key         Expr
	Buckets     int
	Granularity *arith.Series // the numbers that may be boundaries; nil for any key
	Fields      []Accumulation
}

func (b *BucketAuto) reads(needed Fields) Fields {
	return (&Group{Key: b.Key, Fields: b.Fields}).reads(needed)
}

const (
	codeAutoGroupBy        = 40239
	codeAutoNotObject      = 40240
	codeBucketsNotNumber   = 40241
	codeBucketsNotWhole    = 40242
	codeBucketsNotPositive = 40243
	codeAutoOutput         = 40244
	codeAutoUnknown        = 40245
	codeAutoIncomplete     = 40246
	codeUnknownGranularity = 40257
	codeGranularityType    = 40261
	codeAutoNNotConstant   = 4544714

	expectedBuckets = "the number of buckets must be a whole number from 1 to 2147483647, found %s"
)

var bucketAutoArguments = named{notObject: codeAutoNotObject, unknown: codeAutoUnknown, params: []param{
	{name: "groupBy", missing: codeAutoIncomplete},
	{name: "buckets", missing: codeAutoIncomplete},
	{name: "output"},
	{name: "granularity"},
}}

func (p *parser) bucketAuto(spec value.Value) (*BucketAuto, error) {
	step := &BucketAuto{}
	err := bucketAutoArguments.readInOrder(spec, func(name string, v value.Value) (err error) {
		switch name {
		case "groupBy":
			if !isPathOrOperator(v) {
				return fault.New(codeAutoGroupBy, expectedGroupBy, v.Describe())
			}
			step.Key, err = p.expression(v)
		case "buckets":
			step.Buckets, err = bucketCount(v)
		case "output":
			step.Fields, err = p.bucketAutoOutput(v)
		case "granularity":
			step.Granularity, err = granularity(v)
		}
		return err
	})
	switch {
	case err != nil:
	case step.Buckets <= 0:
		err = fault.New(codeBucketsNotPositive, expectedBuckets, spec.Get("buckets"))
	case len(step.Fields) == 0:
		step.Fields, err = p.bucketAutoOutput(countOutput())
	}
	return step, err
}

func bucketCount(spec value.Value) (int, error) {
	switch n, whole := spec.Integral32(); {
	case !spec.IsNumber():
		return 0, fault.New(codeBucketsNotNumber, expectedBuckets, spec.Describe())
	case !whole:
		return 0, fault.New(codeBucketsNotWhole, expectedBuckets, spec)
	default:
		return n, nil
	}
}

func (p *parser) bucketAutoOutput(spec value.Value) (fields []Accumulation, err error) {
	if err := checkWidth(len(spec.Document()), "fields"); err != nil {
		return nil, err
	}
	for _, field := range spec.Document() {
		computed, err := p.accumulation(field)
		if err != nil {
			return nil, fault.InField(err, field.Name)
		}
		if ReadsDocument(computed.Call.N()) {
			return nil, fault.InField(fault.New(codeAutoNNotConstant, "n must be a constant, as a bucket has no single key"), field.Name)
		}
		fields = append(fields, computed)
	}
	return fields, checkOutput(spec, codeAutoOutput)
}

func granularity(spec value.Value) (*arith.Series, error) {
	const expected = "expected one of %v, found %s"
	if spec.Kind() != value.String {
		return nil, fault.New(codeGranularityType, expected, arith.SeriesNames(), spec.Describe())
	}
	if series := arith.SeriesNamed(spec.Text()); series != nil {
		return series, nil
	}
	return nil, fault.New(codeUnknownGranularity, expected, arith.SeriesNames(), spec)
}
