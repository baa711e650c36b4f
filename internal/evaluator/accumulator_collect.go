package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

type pushed struct{ list value.List }

func (p *pushed) add(v value.Value) error {
	if !v.IsMissing() {
		p.list.Append(v)
	}
	return checkSize(p.size(), fault.ExceededMemory)
}

func (p *pushed) result() value.Value { return p.list.Value() }
func (p *pushed) size() int64         { return p.list.Size() }

type concatenation struct{ pushed }

func (c *concatenation) add(v value.Value) error { return addItems(&c.pushed, v) }

type distinct struct{ set value.Set }

func (d *distinct) add(v value.Value) error {
	if !v.IsMissing() {
		d.set.Add(v)
	}
	return checkSize(d.result().Size(), fault.ExceededMemory)
}

func (d *distinct) result() value.Value { return d.set.Value() }

// size counts the set's keys too.
func (d *distinct) size() int64 { return 3 * d.result().Size() }

type union struct{ distinct }

func (u *union) add(v value.Value) error { return addItems(&u.distinct, v) }

func addItems(state accumulator, list value.Value) error {
	if list.IsMissing() {
		return nil
	}
	for _, item := range list.Array() {
		if err := state.add(item); err != nil {
			return err
		}
	}
	return checkArray(list, fault.TypeMismatch)
}
