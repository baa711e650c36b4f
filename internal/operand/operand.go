// Package operand sorts scalars into classes within which one SQL comparison serves all.
package operand

import (
	"github.com/agg2sql/agg2sql/internal/cell"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Class is all that a translation may know of a value that is bound later.
type Class struct {
	Kind   value.Kind
	Traits shape.Traits
	Tag    cell.Tag
}

var bindable = value.SetOf(value.Int, value.Long, value.Double, value.String, value.Date, value.ObjectID)

// ClassOf returns a value's class and what to bind for it, unless it must stay a constant.
func ClassOf(v value.Value) (class Class, native value.Value, ok bool) {
	if !v.Is(bindable) {
		return class, native, false
	}
	described := shape.Describing(v)
	tag, native := cell.Encode(v)
	return Class{v.Kind(), described.Traits, tag}, native, !described.Has(shape.NaN | shape.OddText)
}
