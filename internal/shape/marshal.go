package shape

import (
	"encoding/json"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/value"
)

// storedType is a Type as the catalog spells it. Kinds go by name, so that their
// numbering is not part of the file format.
type storedType struct {
	Name     *string       `json:"name,omitempty"`
	RawName  []byte        `json:"rawName,omitempty"` // a name that is not UTF-8
	Anything bool          `json:"anything,omitempty"`
	Kinds    []string      `json:"kinds,omitempty"`
	Traits   Traits        `json:"traits,omitempty"`
	High     int           `json:"high,omitempty"`
	Low      int           `json:"low,omitempty"`
	Fields   []*storedType `json:"fields,omitempty"`
	Rest     *storedType   `json:"rest,omitempty"`
	Item     *storedType   `json:"item,omitempty"`
}

// Marshal returns the type as JSON.
func (t *Type) Marshal() (string, error) {
	text, err := json.Marshal(t.stored())
	return string(text), err
}

// Unmarshal is the inverse of [Type.Marshal].
func Unmarshal(text string) (*Type, error) {
	var stored storedType
	if err := json.Unmarshal([]byte(text), &stored); err != nil {
		return nil, fmt.Errorf("reading a shape: %w", err)
	}
	return stored.restored(), nil
}

func (t *Type) stored() *storedType {
	if t == nil {
		return nil
	}
	if t == anything {
		return &storedType{Anything: true}
	}
	stored := &storedType{Traits: t.Traits, High: t.Span.High, Low: t.Span.Low, Rest: t.Rest.stored(), Item: t.Item.stored()}
	for kind := range t.Kinds.All() {
		stored.Kinds = append(stored.Kinds, kind.String())
	}
	for _, field := range t.Fields {
		member := field.Type.stored()
		if Describing(value.OfString(field.Name)).Has(OddText) {
			member.RawName = []byte(field.Name)
		} else {
			member.Name = &field.Name
		}
		stored.Fields = append(stored.Fields, member)
	}
	return stored
}

func (s *storedType) restored() *Type {
	if s == nil {
		return nil
	}
	if s.Anything {
		return anything
	}
	t := &Type{Traits: s.Traits, Span: Span{s.High, s.Low}, Rest: s.Rest.restored(), Item: s.Item.restored()}
	for _, name := range s.Kinds {
		kind, known := value.KindNamed(name)
		if !known {
			return anything
		}
		t.Kinds |= 1 << kind
	}
	for _, member := range s.Fields {
		if member == nil {
			return anything
		}
		name := string(member.RawName)
		if member.Name != nil {
			name = *member.Name
		}
		t.Fields = append(t.Fields, Field{name, member.restored()})
	}
	return t
}
