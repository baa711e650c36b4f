package evaluator

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/agg2sql/agg2sql/internal/arith"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/regex"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/cockroachdb/apd/v3"
)

func (c *compiler) schemaMatcher(schema *pipeline.Schema) matcher {
	return func(subject value.Value) (bool, error) {
		check := schemaCheck{compiler: c}
		valid := check.valid(schema, subject)
		return valid, check.err
	}
}

// schemaCheck validates one document. After an error, the result does not count.
type schemaCheck struct {
	*compiler
	err error
}

func (c *schemaCheck) matches(pattern *regex.Regex, text string) (matched bool) {
	if c.err == nil {
		matched, c.err = pattern.Match(c.ctx, text)
	}
	return matched
}

func (c *schemaCheck) valid(s *pipeline.Schema, v value.Value) bool {
	if c.err = cmp.Or(c.err, c.tick()); c.err != nil {
		return false
	}
	return s == nil || v.Is(s.Kinds) && c.validForKind(s, v) && inEnum(s.Enum, v) &&
		c.countValid(s.AllOf, v) == len(s.AllOf) &&
		(s.AnyOf == nil || c.countValid(s.AnyOf, v) > 0) &&
		(s.OneOf == nil || c.countValid(s.OneOf, v) == 1) &&
		(s.Not == nil || !c.valid(s.Not, v))
}

func (c *schemaCheck) countValid(schemas []*pipeline.Schema, v value.Value) (count int) {
	for _, s := range schemas {
		if c.valid(s, v) {
			count++
		}
	}
	return count
}

func inEnum(enum []value.Value, v value.Value) bool {
	if len(enum) == 0 {
		return true
	}
	v = pipeline.WithSortedFields(v)
	return slices.ContainsFunc(enum, func(item value.Value) bool { return value.Equal(item, v) })
}

func (c *schemaCheck) validForKind(s *pipeline.Schema, v value.Value) bool {
	switch {
	case v.IsNumber():
		return withinBound(v, s.Minimum, 1) && withinBound(v, s.Maximum, -1) && (s.MultipleOf.IsMissing() || isMultiple(v, s.MultipleOf))
	case v.Kind() == value.String:
		return withinCount(utf8.RuneCountInString(v.Text()), s.Length) && (s.Pattern == nil || c.matches(s.Pattern, v.Text()))
	case v.Kind() == value.Array:
		return c.validArray(s, v.Array())
	case v.Kind() == value.Object:
		return c.validObject(s, v)
	}
	return true
}

func withinCount(n int, count pipeline.SchemaCount) bool {
	return count.Least <= int64(n) && int64(n) <= count.Most
}

// withinBound takes the sign that comparing a value inside the bound with its limit gives.
func withinBound(v value.Value, bound pipeline.SchemaBound, inside int) bool {
	if bound.Limit.IsMissing() {
		return true
	}
	order := value.Compare(v, bound.Limit)
	return v.IsNaN() == bound.Limit.IsNaN() && (order*inside > 0 || order == 0 && !bound.Exclusive)
}

// wholeQuotients has the digits for the quotient of any two decimals.
var wholeQuotients = apd.BaseContext.WithPrecision(12400)

// isMultiple divides in decimal, so that 0.3 is a multiple of 0.1.
func isMultiple(v, divisor value.Value) bool {
	if v.Is(value.Integers) && divisor.Is(value.Integers) {
		return v.Int64()%divisor.Int64() == 0
	}
	var remainder apd.Decimal
	_, err := wholeQuotients.Rem(&remainder, arith.ToDecimal(v), arith.ToDecimal(divisor))
	return err == nil && remainder.IsZero()
}

func (c *schemaCheck) validArray(s *pipeline.Schema, items []value.Value) bool {
	var seen value.Set
	for i, item := range items {
		schema := s.OtherItems
		if i < len(s.LeadingItems) {
			schema = s.LeadingItems[i]
		}
		if !c.valid(schema, item) {
			return false
		}
		if s.UniqueItems {
			if _, added := seen.Add(pipeline.WithSortedFields(item)); !added {
				return false
			}
		}
	}
	return withinCount(len(items), s.ItemCount)
}

func (c *schemaCheck) validObject(s *pipeline.Schema, object value.Value) bool {
	for _, name := range s.Required {
		if schemaProperty(object, name).IsMissing() {
			return false
		}
	}
	for _, property := range s.Properties {
		if v := schemaProperty(object, property.Name); !v.IsMissing() && !c.valid(property.Schema, v) {
			return false
		}
	}
	for _, dependency := range s.Dependencies {
		if !schemaProperty(object, dependency.Name).IsMissing() && !c.valid(dependency.Schema, object) {
			return false
		}
	}
	for _, field := range object.Document() {
		if !c.validField(s, field) {
			return false
		}
	}
	return withinCount(len(object.Document()), s.PropertyCount)
}

// schemaProperty reads a name with dots as a path, as MongoDB does.
func schemaProperty(v value.Value, name string) value.Value {
	for part := range strings.SplitSeq(name, ".") {
		v = v.Get(part)
	}
	return v
}

// validField applies patternProperties and additionalProperties.
func (c *schemaCheck) validField(s *pipeline.Schema, field value.Field) bool {
	described := false
	for _, property := range s.PatternProperties {
		if c.matches(property.Pattern, field.Name) {
			if !c.valid(property.Schema, field.Value) {
				return false
			}
			described = true
		}
	}
	return described || c.valid(s.OtherProperties, field.Value) ||
		slices.ContainsFunc(s.Properties, func(property pipeline.NamedSchema) bool { return property.Name == field.Name })
}
