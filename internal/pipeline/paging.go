package pipeline

import (
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Skip drops the first N documents.
type Skip struct{ N int64 }

// Limit keeps the first N documents.
type Limit struct{ N int64 }

// Count gives one document with the number of documents, or none when there are none.
type Count struct{ Field string }

const (
	codeBadSkip   = 5107200
	codeBadLimit  = 5107201
	codeZeroLimit = 15958
)

func (*parser) skip(spec value.Value) (*Skip, error) {
	n, err := wholeNumber(spec, codeBadSkip)
	return &Skip{n}, err
}

func (*parser) limit(spec value.Value) (*Limit, error) {
	n, err := wholeNumber(spec, codeBadLimit)
	if err == nil && n == 0 {
		err = fault.New(codeZeroLimit, "the limit must be at least 1")
	}
	return &Limit{n}, err
}

func wholeNumber(spec value.Value, code int) (int64, error) {
	n, ok := spec.Integral()
	if !ok || n < 0 {
		return 0, fault.New(code, "expected a whole number that is not negative, found %s", spec.Describe())
	}
	return n, nil
}

const (
	codeCountNotString = 40156
	codeCountEmpty     = 40157
	codeCountDollar    = 40158
	codeCountNUL       = 40159
	codeCountDot       = 40160
	codeCountID        = 9039800
)

func (*parser) count(spec value.Value) (*Count, error) {
	switch name := spec.Text(); {
	case spec.Kind() != value.String:
		return nil, fault.New(codeCountNotString, "expected the name of the field that receives the count, found %s", spec.Describe())
	case name == "":
		return nil, fault.New(codeCountEmpty, "the field name cannot be empty")
	case isOperatorName(name):
		return nil, fault.New(codeCountDollar, "the field name %q cannot begin with $", name)
	case strings.Contains(name, "\x00"):
		return nil, fault.New(codeCountNUL, "the field name %q cannot contain NUL", name)
	case strings.Contains(name, "."):
		return nil, fault.New(codeCountDot, "the field name %q cannot contain a dot", name)
	case name == "_id":
		return nil, fault.New(codeCountID, "the field name cannot be _id")
	}
	return &Count{spec.Text()}, nil
}
