package evaluator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// ordering is the keys of a sort.
type ordering []pipeline.SortKey

// compare orders two results of [ordering.appendKeys].
func (o ordering) compare(a, b []value.Value) int {
	for i := range o {
		if order := value.Compare(a[i], b[i]); order != 0 {
			return o.directed(i, order)
		}
	}
	return 0
}

// directed turns the order of two values of a key into that of their documents.
func (o ordering) directed(key, order int) int {
	if o[key].Descending {
		return -order
	}
	return order
}

// appendKeys appends the values by which doc sorts.
func (o ordering) appendKeys(keys []value.Value, doc value.Document) ([]value.Value, error) {
	start := len(keys)
	for _, key := range o {
		at := keyCursor{value.OfDocument(doc), key.Path, true}.advanced()
		if at.open {
			return o.appendArrayKeys(keys[:start], doc)
		}
		keys = append(keys, at.value)
	}
	return keys, nil
}

// keyCursor is how far a sort key has been followed.
type keyCursor struct {
	value value.Value
	rest  pipeline.FieldPath
	open  bool // not yet at the value that counts
}

// advanced goes on to the key's value, or stays open at the next array.
func (k keyCursor) advanced() keyCursor {
	for k.open {
		isArray := k.value.Kind() == value.Array
		if len(k.rest) == 0 {
			return keyCursor{value: k.value.OrNull(), open: isArray}
		}
		if !isArray {
			k.value, k.rest = k.value.Get(k.rest[0]), k.rest[1:]
		} else if position, ok := arrayPosition(k.rest[0]); ok && position < len(k.value.Array()) {
			k.value, k.rest = k.value.Array()[position], k.rest[1:]
		} else {
			break
		}
	}
	return k
}

func (o ordering) appendArrayKeys(keys []value.Value, doc value.Document) ([]value.Value, error) {
	cursors := make([]keyCursor, len(o))
	for i, key := range o {
		cursors[i] = keyCursor{value.OfDocument(doc), key.Path, true}
	}
	first, err := o.firstKeys(cursors)
	return append(keys, first...), err
}

// firstKeys returns the earliest of the keys that the items of an array give. Keys that
// pass through one array take their values from the same item.
func (o ordering) firstKeys(cursors []keyCursor) (first []value.Value, err error) {
	var arrayPath pipeline.FieldPath
	var items []value.Value
	for i := range cursors {
		if cursors[i] = cursors[i].advanced(); !cursors[i].open {
			first = append(first, cursors[i].value)
			continue
		}
		path := o[i].Path[:len(o[i].Path)-len(cursors[i].rest)]
		if arrayPath != nil && !slices.Equal(path, arrayPath) {
			return nil, fault.New(fault.BadValue, "cannot sort by two arrays at once, found %q and %q", arrayPath, path)
		}
		arrayPath, items = path, cursors[i].value.Array()
	}
	if arrayPath == nil {
		return first, nil
	}
	if len(items) == 0 {
		items = []value.Value{value.Of(value.Undefined)}
	}
	for i, item := range items {
		keys, err := o.firstKeys(atItem(cursors, item))
		if err != nil {
			return nil, err
		}
		if i == 0 || o.compare(keys, first) < 0 {
			first = keys
		}
	}
	return first, nil
}

func atItem(cursors []keyCursor, item value.Value) []keyCursor {
	moved := slices.Clone(cursors)
	for i, k := range moved {
		switch {
		case !k.open:
		case len(k.rest) == 0:
			moved[i] = keyCursor{value: item}
		case item.Kind() == value.Object:
			moved[i].value = item
		default:
			moved[i] = keyCursor{value: value.OfNull()}
		}
	}
	return moved
}
