package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// pushed only appends, so the arrays that it has returned stay as they were.
type pushed struct{ items []value.Value }

func (p *pushed) add(v value.Value) error {
	if !v.IsMissing() {
		p.items = append(p.items, v)
	}
	return nil
}

func (p *pushed) result() value.Value { return value.OfArray(p.items) }

type concatenation struct{ pushed }

func (c *concatenation) add(v value.Value) error {
	c.items = append(c.items, v.Array()...)
	return checkArrayOrMissing(v)
}

type distinct struct{ set value.Set }

func (d *distinct) add(v value.Value) error {
	if !v.IsMissing() {
		d.set.Add(v)
	}
	return nil
}

func (d *distinct) result() value.Value { return value.OfArray(d.set.Items()) }

type union struct{ distinct }

func (u *union) add(v value.Value) error {
	for _, item := range v.Array() {
		u.set.Add(item)
	}
	return checkArrayOrMissing(v)
}

func checkArrayOrMissing(v value.Value) error {
	if v.IsMissing() {
		return nil
	}
	return checkArray(v, fault.TypeMismatch)
}
