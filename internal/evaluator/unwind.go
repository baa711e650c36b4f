package evaluator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (c *compiler) unwind(step *pipeline.Unwind) transform {
	return func(input value.Stream) value.Stream {
		return (&unwinder{compiler: c, step: step, input: input}).next
	}
}

type unwinder struct {
	*compiler
	step  *pipeline.Unwind
	input value.Stream

	source value.Document // the document being unwound
	items  []value.Value  // its array
	index  int            // of the next item
	buffer value.Document
}

func (u *unwinder) next() (_ value.Document, err error) {
	for u.index == len(u.items) {
		if u.source, err = u.input(); err != nil {
			return nil, err
		}
		found := u.source.Lookup(u.step.Path)
		u.items, u.index = found.Array(), 0
		switch {
		case len(u.items) > 0:
		case found.Kind() == value.Array:
			if u.step.Preserve {
				return u.numbered(u.source.SetPath(u.step.Path, value.Value{}), value.OfNull()), nil
			}
		case u.step.Preserve || !found.IsNullish():
			return u.numbered(u.source, value.OfNull()), nil
		}
	}
	u.buffer = append(u.buffer[:0], u.source...).SetPath(u.step.Path, u.items[u.index])
	u.buffer = u.numbered(u.buffer, value.OfLong(int64(u.index)))
	u.index++
	return u.buffer, u.tick()
}

func (u *unwinder) numbered(doc value.Document, index value.Value) value.Document {
	if u.step.IndexPath == nil {
		return doc
	}
	return doc.SetPath(u.step.IndexPath, index)
}
