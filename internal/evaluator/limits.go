package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Sizes are in the terms of [value.Value.Size].
const (
	largestValue    = 100 << 20 // as in MongoDB
	largestDocument = 128 << 20 // which leaves room for other fields beside the largest value

	deepestFromLoop = 400 // MongoDB's limit on what $map and $reduce make

	// Growth by smaller steps than this is bounded by the pipeline's length, and is not checked.
	notableSize = 256
)

func checkSize(size int64, code int) error {
	if size > largestValue {
		return fault.New(code, "the result would pass the limit of %d MiB for one value", largestValue>>20)
	}
	return nil
}

func checkDepth(v value.Value, deepest int) error {
	if v.Depth() > deepest {
		return fault.New(fault.Overflow, "the result would pass the limit of %d levels of nesting", deepest)
	}
	return nil
}

func checkValue(v value.Value) error {
	if err := checkSize(v.Size(), fault.ExceededMemory); err != nil {
		return err
	}
	return checkDepth(v, value.MaxDepth)
}

func checkDocument(doc value.Document) error {
	object := value.OfDocument(doc)
	if object.Size() > largestDocument {
		return fault.New(fault.DocumentTooLarge, "the document would pass the limit of %d MiB", largestDocument>>20)
	}
	return checkDepth(object, value.MaxDepth)
}

func checkArrayLength(length int64) error {
	const limit = pipeline.ArrayLengthLimit
	if length >= limit {
		return fault.New(fault.ExceededMemory, "the array would have %d items, and the limit is %d", length, limit-1)
	}
	return nil
}

const (
	codeStringTooLong = 16493
	stringSizeLimit   = 16 << 20
)

func checkStringSize(size int64) error {
	if size >= stringSizeLimit {
		return fault.New(codeStringTooLong, "the string would have %d bytes, and the limit is %d", size, stringSizeLimit-1)
	}
	return nil
}
