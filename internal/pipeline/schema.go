package pipeline

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/regex"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Schema is a $jsonSchema: draft 4 of JSON Schema, with BSON's types. A rule about one type
// accepts values of every other, and a nil Schema accepts everything.
type Schema struct {
	Kinds value.Kinds
	Enum  []value.Value

	Minimum, Maximum SchemaBound
	MultipleOf       value.Value

	Length  SchemaCount
	Pattern *regex.Regex

	ItemCount    SchemaCount
	UniqueItems  bool
	LeadingItems []*Schema // one for each position
	OtherItems   *Schema

	PropertyCount     SchemaCount
	Required          []string
	Properties        []NamedSchema
	PatternProperties []PatternSchema
	OtherProperties   *Schema
	Dependencies      []NamedSchema // of the whole object, where it has the field

	AllOf, AnyOf, OneOf []*Schema
	Not                 *Schema
}

// SchemaBound limits a number, unless Limit is missing.
type SchemaBound struct {
	Limit     value.Value
	Exclusive bool
}

// SchemaCount is a range of counts that includes both its ends.
type SchemaCount struct{ Least, Most int64 }

// NamedSchema is the schema that goes with a field.
type NamedSchema struct {
	Name   string
	Schema *Schema
}

// PatternSchema is the schema of the fields whose names match a pattern.
type PatternSchema struct {
	Pattern *regex.Regex
	Schema  *Schema
}

func openSchema() *Schema {
	anyCount := SchemaCount{Most: math.MaxInt64}
	return &Schema{Kinds: value.AllKinds, Length: anyCount, ItemCount: anyCount, PropertyCount: anyCount}
}

func jsonSchemaSyntax(_ *parser, clause fieldClause) (Predicate, error) {
	var r schemaReader
	schema := r.schema("the schema", clause.operand)
	return schema, r.err
}

// schemaReader keeps the first error, so that the keywords can be read one after another.
type schemaReader struct{ err error }

func (r *schemaReader) keep(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *schemaReader) fail(code int, format string, args ...any) {
	r.keep(fault.New(code, format, args...))
}

// given reports whether there is a value of the right kind. One of another kind is an error.
func (r *schemaReader) given(what string, v value.Value, kinds ...value.Kind) bool {
	wanted := value.SetOf(kinds...)
	if !v.IsMissing() && !v.Is(wanted) {
		r.fail(fault.TypeMismatch, "%s must be of type %s, found %s", what, wanted, v.Describe())
	}
	return v.Is(wanted)
}

var schemaKeywords = []string{
	"additionalItems", "additionalProperties", "allOf", "anyOf", "bsonType", "dependencies", "description", "enum",
	"exclusiveMaximum", "exclusiveMinimum", "items", "maxItems", "maxLength", "maxProperties", "maximum", "minItems",
	"minLength", "minProperties", "minimum", "multipleOf", "not", "oneOf", "pattern", "patternProperties",
	"properties", "required", "title", "type", "uniqueItems",
}

func (r *schemaReader) schema(what string, spec value.Value) *Schema {
	if !r.given(what, spec, value.Object) {
		return nil
	}
	keywords := spec.Document()
	for i, field := range keywords {
		switch name := field.Name; {
		case r.err != nil:
			return nil
		case name == "encrypt" || name == "encryptMetadata":
			r.fail(fault.NotSupported, "encryption, and so the keyword %q, is not supported", name)
		case !slices.Contains(schemaKeywords, name):
			r.fail(fault.FailedToParse, "a schema cannot have the keyword %q%s", name, fault.Suggest(name, slices.Values(schemaKeywords)))
		case keywords.Index(name) != i:
			r.fail(fault.FailedToParse, "the keyword %q is given twice", name)
		}
	}
	r.given("description", keywords.Get("description"), value.String)
	r.given("title", keywords.Get("title"), value.String)
	s := openSchema()
	r.types(s, keywords)
	r.scalarRules(s, keywords)
	r.arrayRules(s, keywords)
	r.objectRules(s, keywords)
	r.logicalRules(s, keywords)
	return s
}

func (r *schemaReader) types(s *Schema, keywords value.Document) {
	keyword, kindsOf := "bsonType", kindsOfAlias
	if keywords.Index("type") >= 0 {
		if keywords.Index(keyword) >= 0 {
			r.fail(fault.FailedToParse, "a schema takes type or bsonType, not both")
		}
		keyword, kindsOf = "type", kindsOfJSONType
	}
	spec := keywords.Get(keyword)
	if !r.given(keyword, spec, value.String, value.Array) {
		return
	}
	if spec.Kind() == value.String {
		spec = value.OfArray([]value.Value{spec})
	}
	s.Kinds = 0
	for _, name := range r.names(keyword, spec) {
		if name == "integer" {
			r.fail(fault.FailedToParse, `there is no type "integer"; write bsonType: ["int", "long"]`)
		}
		kinds, err := kindsOf(name)
		r.keep(err)
		s.Kinds |= kinds
	}
}

func kindsOfJSONType(name string) (value.Kinds, error) {
	switch name {
	case "boolean":
		return value.SetOf(value.Bool), nil
	case "array", "null", "number", "object", "string":
		return kindsOfAlias(name)
	}
	return 0, fault.New(fault.BadValue, "JSON has no type named %q; bsonType takes the names of BSON's types", name)
}

// names reads an array of distinct strings that is not empty.
func (r *schemaReader) names(what string, spec value.Value) (names []string) {
	if !r.given(what, spec, value.Array) {
		return nil
	}
	if len(spec.Array()) == 0 {
		r.fail(fault.FailedToParse, "%s cannot be an empty array", what)
	}
	var seen value.Set
	for _, item := range spec.Array() {
		r.given("each item of "+what, item, value.String)
		if _, added := seen.Add(item); !added {
			r.fail(fault.FailedToParse, "%s lists %s twice", what, item)
		}
		names = append(names, item.Text())
	}
	return names
}

var numberKinds = slices.Collect(value.Numbers.All())

func (r *schemaReader) scalarRules(s *Schema, keywords value.Document) {
	if pattern := keywords.Get("pattern"); r.given("pattern", pattern, value.String) {
		var err error
		s.Pattern, err = compileQueryPattern(pattern.Text(), "")
		r.keep(err)
	}
	r.count(&s.Length.Most, keywords, "maxLength")
	r.count(&s.Length.Least, keywords, "minLength")
	s.MultipleOf = keywords.Get("multipleOf")
	if r.given("multipleOf", s.MultipleOf, numberKinds...) && !s.MultipleOf.IsNaN() && value.Compare(s.MultipleOf, value.OfInt(0)) <= 0 {
		r.fail(fault.FailedToParse, "multipleOf must be above 0, found %s", s.MultipleOf)
	}
	s.Maximum = r.bound(keywords, "maximum", "exclusiveMaximum")
	s.Minimum = r.bound(keywords, "minimum", "exclusiveMinimum")
}

func (r *schemaReader) count(into *int64, keywords value.Document, keyword string) {
	spec := keywords.Get(keyword)
	if n, ok := spec.Integral(); ok && n >= 0 {
		*into = n
	} else if !spec.IsMissing() {
		r.fail(fault.FailedToParse, "%s must be an integer that is not negative, found %s", keyword, spec.Describe())
	}
}

func (r *schemaReader) bound(keywords value.Document, limitName, exclusiveName string) SchemaBound {
	limit, exclusive := keywords.Get(limitName), keywords.Get(exclusiveName)
	if limit.IsMissing() && !exclusive.IsMissing() {
		r.fail(fault.FailedToParse, "%s needs a %s beside it", exclusiveName, limitName)
	}
	r.given(exclusiveName, exclusive, value.Bool)
	r.given(limitName, limit, numberKinds...)
	return SchemaBound{limit, exclusive.Bool()}
}

func (r *schemaReader) arrayRules(s *Schema, keywords value.Document) {
	r.count(&s.ItemCount.Least, keywords, "minItems")
	r.count(&s.ItemCount.Most, keywords, "maxItems")
	unique := keywords.Get("uniqueItems")
	s.UniqueItems = r.given("uniqueItems", unique, value.Bool) && unique.Bool()
	items := keywords.Get("items")
	if r.given("items", items, value.Object, value.Array) && items.Kind() == value.Object {
		s.OtherItems = r.schema("items", items)
	}
	s.LeadingItems = r.schemas("items", items.Array())
	if additional := r.additional(keywords, "additionalItems"); items.Kind() == value.Array {
		s.OtherItems = additional
	}
}

func (r *schemaReader) schemas(keyword string, specs []value.Value) (schemas []*Schema) {
	for _, spec := range specs {
		schemas = append(schemas, r.schema("each item of "+keyword, spec))
	}
	return schemas
}

// additional reads a schema for which true and false may stand.
func (r *schemaReader) additional(keywords value.Document, keyword string) *Schema {
	switch spec := keywords.Get(keyword); {
	case !r.given(keyword, spec, value.Object, value.Bool) || spec.Bool():
		return nil
	case spec.Kind() == value.Bool:
		return &Schema{}
	default:
		return r.schema(keyword, spec)
	}
}

func (r *schemaReader) fields(keywords value.Document, keyword string) value.Document {
	spec := keywords.Get(keyword)
	r.given(keyword, spec, value.Object)
	return spec.Document()
}

func (r *schemaReader) objectRules(s *Schema, keywords value.Document) {
	s.Required = r.names("required", keywords.Get("required"))
	for _, field := range r.fields(keywords, "properties") {
		s.Properties = append(s.Properties, NamedSchema{field.Name, r.schema("the schema of "+field.Name, field.Value)})
	}
	for _, field := range r.fields(keywords, "patternProperties") {
		schema := r.schema("the schema of "+field.Name, field.Value)
		pattern, err := regex.Compile(field.Name, "")
		if invalid, ok := errors.AsType[*fault.Error](err); ok && invalid.Code == regex.CodeBadPattern {
			invalid.Code = fault.BadValue
		}
		r.keep(err)
		s.PatternProperties = append(s.PatternProperties, PatternSchema{pattern, schema})
	}
	s.OtherProperties = r.additional(keywords, "additionalProperties")
	r.count(&s.PropertyCount.Least, keywords, "minProperties")
	r.count(&s.PropertyCount.Most, keywords, "maxProperties")
	for _, field := range r.fields(keywords, "dependencies") {
		what, schema := "the dependency of "+field.Name, openSchema()
		if r.given(what, field.Value, value.Object, value.Array) && field.Value.Kind() == value.Object {
			schema = r.schema(what, field.Value)
		} else {
			schema.Required = r.names(what, field.Value)
		}
		s.Dependencies = append(s.Dependencies, NamedSchema{field.Name, schema})
	}
}

func (r *schemaReader) logicalRules(s *Schema, keywords value.Document) {
	s.AllOf, s.AnyOf, s.OneOf = r.choices(keywords, "allOf"), r.choices(keywords, "anyOf"), r.choices(keywords, "oneOf")
	s.Not = r.schema("not", keywords.Get("not"))
	enum := keywords.Get("enum")
	if r.given("enum", enum, value.Array) && len(enum.Array()) == 0 {
		r.fail(fault.FailedToParse, "enum cannot be an empty array")
	}
	var seen value.Set
	for _, item := range enum.Array() {
		if _, added := seen.Add(WithSortedFields(item)); !added {
			r.fail(fault.FailedToParse, "enum lists %s twice", item)
		}
	}
	s.Enum = seen.Items()
}

func (r *schemaReader) choices(keywords value.Document, keyword string) []*Schema {
	spec := keywords.Get(keyword)
	if r.given(keyword, spec, value.Array) && len(spec.Array()) == 0 {
		r.fail(fault.BadValue, "%s cannot be an empty array", keyword)
	}
	return r.schemas(keyword, spec.Array())
}

// WithSortedFields returns the form in which a schema compares values, as the order of fields does not count there.
func WithSortedFields(v value.Value) value.Value {
	switch v.Kind() {
	case value.Array:
		items := make([]value.Value, len(v.Array()))
		for i, item := range v.Array() {
			items[i] = WithSortedFields(item)
		}
		return value.OfArray(items)
	case value.Object:
		fields := v.Document().Clone()
		for i := range fields {
			fields[i].Value = WithSortedFields(fields[i].Value)
		}
		slices.SortStableFunc(fields, func(a, b value.Field) int { return strings.Compare(a.Name, b.Name) })
		return value.OfDocument(fields)
	default:
		return v
	}
}
