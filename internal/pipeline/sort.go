package pipeline

import (
	"math"
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Sort orders documents. Ties keep their order.
type Sort struct{ Keys []SortKey }

// SortKey is a field to order by. An array counts as its lowest item, or its highest
// when descending, and a missing field as null.
type SortKey struct {
	Path       FieldPath
	Descending bool
}

const (
	maxSortKeys = 32

	codeSortNotObject    = 15973
	codeSortOrderType    = 15974
	codeSortOrderRange   = 15975
	codeSortEmpty        = 15976
	codeSortOrderNotMeta = 17312
	codeTooManySortKeys  = 13103
	codeRepeatedSortKey  = 7472500
)

func (*parser) sort(spec value.Value) (*Sort, error) {
	if spec.Kind() != value.Object {
		return nil, fault.New(codeSortNotObject, "expected an object such as {time: 1}, found %s", spec.Describe())
	}
	if len(spec.Document()) == 0 {
		return nil, fault.New(codeSortEmpty, "expected at least one field to sort by")
	}
	keys, err := sortKeys(spec.Document())
	return &Sort{keys}, err
}

func sortKeys(spec value.Document) (keys []SortKey, err error) {
	for _, field := range spec {
		key, err := sortKey(field)
		if err != nil {
			return nil, fault.InField(err, field.Name)
		}
		if slices.ContainsFunc(keys, func(earlier SortKey) bool { return slices.Equal(earlier.Path, key.Path) }) {
			return nil, fault.New(codeRepeatedSortKey, "the sort key %q is given twice", field.Name)
		}
		if keys = append(keys, key); len(keys) > maxSortKeys {
			return nil, fault.New(codeTooManySortKeys, "a sort has at most %d keys, found %d", maxSortKeys, len(spec))
		}
	}
	return keys, nil
}

func sortKey(field value.Field) (SortKey, error) {
	const expected = "the order must be 1 (ascending) or -1 (descending), found %s"
	order := field.Value
	switch {
	case order.Kind() == value.Object && !order.Get("$meta").IsMissing():
		return SortKey{}, fault.New(fault.NotSupported, "sorting by $meta is not supported")
	case order.Kind() == value.Object:
		return SortKey{}, fault.New(codeSortOrderNotMeta, expected, order.Describe())
	case !order.IsNumber():
		return SortKey{}, fault.New(codeSortOrderType, expected, order.Describe())
	}
	direction, _ := order.Truncated()
	if order.Kind() == value.Decimal {
		direction = int64(math.RoundToEven(order.Float64()))
	}
	if direction != 1 && direction != -1 {
		return SortKey{}, fault.New(codeSortOrderRange, expected, order)
	}
	path, err := parsePath(field.Name)
	return SortKey{path, direction < 0}, err
}
