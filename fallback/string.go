package fallback

import (
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

func stringOperators() map[string]operator {
	return map[string]operator{
		"$concat": concat,
	}
}

const codeConcatNotString = 16702

func concat(c call) (evaluator, error) {
	return func(doc value.Document) (value.Value, error) {
		parts := make([]string, 0, 8)
		for _, arg := range c.args {
			switch v, err := arg(doc); {
			case err != nil || v.IsNullish():
				return value.OfNull(), err
			case v.Kind() != value.String:
				return c.fail(fault.New(codeConcatNotString, "expected a string, found %s", v.Describe()))
			default:
				parts = append(parts, v.Text())
			}
		}
		return value.OfString(strings.Join(parts, "")), nil
	}, nil
}
