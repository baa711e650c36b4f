package evaluator

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// scanner streams a stored collection, with at least the given fields.
type scanner = func(collection string, fields pipeline.Fields) (value.Stream, error)

// opener starts to read documents.
type opener func() (value.Stream, error)

var errNoDatabase = errors.New("a stage that reads or writes a collection needs a database; use the runtime package")

// opener reads a collection through stages. With no name, the first of them makes the documents.
func (c *compiler) opener(collection string, fields pipeline.Fields, stages chain) opener {
	return func() (value.Stream, error) {
		if collection == "" {
			return stages.run(value.StreamOf(nil)), nil
		}
		if c.scan == nil {
			return nil, errNoDatabase
		}
		docs, err := c.scan(collection, fields)
		if err != nil {
			return nil, err
		}
		return stages.run(c.ticking(docs)), nil
	}
}

// loader gives documents as objects in memory, which the caller must not change.
type loader func() ([]value.Value, error)

// held reads the documents when they are first asked for, and only then.
func (c *compiler) held(open opener) loader {
	into := c.collector(0)
	var objects []value.Value
	loaded := false
	return func() ([]value.Value, error) {
		if loaded {
			return objects, nil
		}
		docs, err := open()
		if err == nil {
			objects, err = into.collect(docs)
		}
		loaded = err == nil
		return objects, err
	}
}

// foreignInput loads a collection through stages. Fixed is set if it always gives the same documents.
func (c *compiler) foreignInput(collection string, fields pipeline.Fields, stages []pipeline.Stage) (load loader, fixed bool, err error) {
	steady, varying, err := c.divided(stages)
	return c.through(c.held(c.opener(collection, fields, steady)), varying, 0), varying == nil, err
}

// through runs stages, anew for each call, on what load gives. See [collector] for tooLarge.
func (c *compiler) through(load loader, stages chain, tooLarge int) loader {
	if stages == nil {
		return load
	}
	into := c.collector(tooLarge)
	return func() ([]value.Value, error) {
		objects, err := load()
		if err != nil {
			return nil, err
		}
		return into.collect(stages.run(c.lend(objects)))
	}
}

// collector holds the results of a nested pipeline, until it is given those of another run.
type collector struct {
	kept     *holding
	tooLarge int // the code for passing the limit of one value, or 0 if the results are not to be one
}

func (c *compiler) collector(tooLarge int) collector { return collector{c.holding(), tooLarge} }

func (c collector) collect(docs value.Stream) (objects []value.Value, err error) {
	c.kept.release()
	var limit error
	err = docs.Each(func(doc value.Document) error {
		object := value.OfDocument(doc.Clone())
		objects = append(objects, object)
		if limit = c.kept.add(object.Size()); limit == nil && c.tooLarge != 0 {
			limit = checkSize(c.kept.bytes, c.tooLarge)
		}
		return limit
	})
	return objects, cmp.Or(limit, pipeline.Nested(err))
}

// lend streams copies of objects.
func (c *compiler) lend(objects []value.Value) value.Stream {
	var lent value.Document
	return func() (value.Document, error) {
		if len(objects) == 0 {
			return nil, io.EOF
		}
		lent, objects = append(lent[:0], objects[0].Document()...), objects[1:]
		return lent, c.tick()
	}
}

// unlessUnwound returns 0 in place of a code if the next stage unwinds the path. MongoDB then
// never makes the array, so its size has no limit.
func unlessUnwound(tooLarge int, path pipeline.FieldPath, following []pipeline.Stage) int {
	if len(following) > 0 {
		if unwind, ok := following[0].Step.(*pipeline.Unwind); ok && slices.Equal(unwind.Path, path) {
			return 0
		}
	}
	return tooLarge
}

// attaching is a stage that sets a field of each document to an array. See [collector] for tooLarge.
func attaching(path pipeline.FieldPath, tooLarge int, find finder) transform {
	var list value.Value
	return mapping(func(buffer, doc value.Document) (value.Document, error) {
		found, err := find(doc)
		if err != nil {
			return nil, err
		}
		// A pipeline without variables finds the same each time, which need not be measured again.
		if last := list.Array(); len(found) == 0 || len(found) != len(last) || &found[0] != &last[0] {
			list = value.OfArray(found)
		}
		buffer = append(buffer, doc...).SetPath(path, list)
		if tooLarge == 0 {
			return buffer, nil
		}
		return buffer, cmp.Or(checkSize(list.Size(), tooLarge), checkDocument(buffer))
	})
}
