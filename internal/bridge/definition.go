package bridge

import (
	"reflect"

	"github.com/agg2sql/agg2sql/internal/syntax"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Definition reads an aggregate's definition from text, or from anything that [Document] takes.
func Definition(x any) (value.Value, error) {
	switch x := x.(type) {
	case string:
		return syntax.Parse(x)
	case []byte:
		return syntax.Parse(string(x))
	}
	if err := checkKeyOrder(reflect.ValueOf(x), "", 0); err != nil {
		return value.Value{}, err
	}
	doc, err := Document(nil, x)
	return value.OfDocument(doc), err
}
