package format

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"github.com/agg2sql/agg2sql/internal/value"
)

// JSONAPI is the name of the format that needs [Options.Type].
const JSONAPI = "jsonapi"

// jsonAPIWriter holds its output until Close, because any later document may make it invalid.
type jsonAPIWriter struct {
	Options
	out    io.Writer
	text   []byte
	ids    map[string]bool
	fields map[string]bool // the names that are known to be valid
}

func newJSONAPIWriter(out io.Writer, options Options) Writer {
	return &jsonAPIWriter{Options: options, out: out, text: []byte(`{"data":[`), ids: map[string]bool{}, fields: map[string]bool{}}
}

func (w *jsonAPIWriter) Write(doc value.Document) error {
	resource, err := w.resource(doc)
	if err != nil {
		return fmt.Errorf("cannot write result %d as JSON:API: %w", len(w.ids)+1, err)
	}
	if len(w.ids) > 0 {
		w.text = append(w.text, ',')
	}
	w.ids[resource.Get("id").Text()] = true
	w.text = relaxed.document(append(w.text, '\n'), resource)
	return nil
}

func (w *jsonAPIWriter) Close() error {
	if w.text == nil {
		return nil
	}
	if len(w.ids) > 0 {
		w.text = append(w.text, '\n')
	}
	_, err := w.out.Write(append(w.text, "]}\n"...))
	w.text = nil
	return err
}

func (w *jsonAPIWriter) resource(doc value.Document) (value.Document, error) {
	id := doc.Get("id")
	if id.IsMissing() {
		id = doc.Get("_id")
	}
	if id.IsMissing() {
		return nil, errors.New("it has no id")
	}
	text := idText(id)
	if w.ids[text] {
		return nil, fmt.Errorf("the id %q is repeated, and each resource needs its own; "+
			"unwind repeats ids, so follow it with a group, or a project that computes id", text)
	}
	var attributes, relationships value.Document
	for _, field := range doc {
		if field.Name == "id" || field.Name == "_id" {
			continue
		}
		if err := w.checkName(field.Name); err != nil {
			return nil, err
		}
		if !slices.Contains(w.Relationships, field.Name) {
			attributes = append(attributes, value.Field{Name: field.Name, Value: plainJSON(field.Value)})
		}
	}
	for _, name := range w.Relationships {
		data, err := linkage(doc.Get(name))
		if err = errors.Join(err, w.checkName(name)); err != nil {
			return nil, fmt.Errorf("the relationship %q: %w", name, err)
		}
		relationships = relationships.Set(name, value.OfDocument(value.Document{{Name: "data", Value: data}}))
	}
	resource := identifier(w.Type, text).Set("attributes", value.OfDocument(attributes))
	if relationships != nil {
		resource = resource.Set("relationships", value.OfDocument(relationships))
	}
	return resource, nil
}

var memberName = regexp.MustCompile(`^[[:alnum:][:^ascii:]]([[:alnum:][:^ascii:] _-]*[[:alnum:][:^ascii:]])?$`)

func (w *jsonAPIWriter) checkName(name string) error {
	switch {
	case w.fields[name]:
	case name == "type":
		return errors.New(`a field cannot be called "type"; rename it with project`)
	case !memberName.MatchString(name):
		return fmt.Errorf("the field name %q must be letters and digits, with -, _ or spaces only between them; rename it with project", name)
	default:
		w.fields[name] = true
	}
	return nil
}

func identifier(kind, id string) value.Document {
	return value.Document{{Name: "type", Value: value.OfString(kind)}, {Name: "id", Value: value.OfString(id)}}
}

// linkage gives the data of a relationship: null, an identifier, or an array of them.
func linkage(v value.Value) (_ value.Value, err error) {
	if v.IsNullish() {
		return value.OfNull(), nil
	}
	if v.Kind() != value.Array {
		return related(v)
	}
	items := make([]value.Value, len(v.Array()))
	for i := 0; i < len(items) && err == nil; i++ {
		items[i], err = related(v.Array()[i])
	}
	return value.OfArray(items), err
}

func related(v value.Value) (value.Value, error) {
	kind, id := v.Get("type"), v.Get("id")
	if kind.Kind() != value.String || kind.Text() == "" || id.IsNullish() {
		return v, fmt.Errorf("expected an object with a type and an id, found %s", v.Describe())
	}
	return value.OfDocument(identifier(kind.Text(), idText(id))), nil
}

// idText spells an id, which JSON:API wants as a string.
func idText(id value.Value) string {
	if id = plainJSON(id); id.Kind() == value.String {
		return id.Text()
	}
	if n, whole := id.Integral(); whole {
		return strconv.FormatInt(n, 10)
	}
	return string(relaxed.value(nil, id))
}

// plainJSON turns the types that JSON lacks into strings, since JSON:API forbids the $ of
// Extended JSON in a name.
func plainJSON(v value.Value) value.Value {
	switch v.Kind() {
	case value.Null, value.Bool, value.String, value.Int, value.Long:
		return v
	case value.Undefined:
		return value.OfNull()
	case value.Double:
		if v.IsNaN() || v.IsInf() {
			return value.OfString(string(appendDouble(nil, v.Float64())))
		}
		return v
	case value.Object:
		fields := v.Document().Clone()
		for i := range fields {
			fields[i].Value = plainJSON(fields[i].Value)
		}
		return value.OfDocument(fields)
	case value.Array:
		items := slices.Clone(v.Array())
		for i := range items {
			items[i] = plainJSON(items[i])
		}
		return value.OfArray(items)
	case value.Date:
		return value.OfString(string(appendISODate(nil, v.Int64())))
	case value.ObjectID:
		return value.OfString(v.ObjectID().Hex())
	case value.Decimal:
		return value.OfString(v.Decimal128().String())
	case value.Binary:
		return value.OfString(base64.StdEncoding.EncodeToString([]byte(v.Text())))
	}
	return value.OfString(string(relaxed.value(nil, v)))
}
