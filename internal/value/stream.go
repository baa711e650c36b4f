package value

import (
	"errors"
	"io"
)

// Stream returns one document a call, and io.EOF after the last.
//
// A document is lent: the caller may change it in place, and it is valid until the
// next call. Its names and values are immutable, so they may be kept.
type Stream func() (Document, error)

// StreamOf yields copies of docs.
func StreamOf(docs []Document) Stream {
	var lent Document
	return func() (Document, error) {
		if len(docs) == 0 {
			return nil, io.EOF
		}
		lent, docs = append(lent[:0], docs[0]...), docs[1:]
		return lent, nil
	}
}

// Each calls visit for every remaining document, and stops at the first error.
func (next Stream) Each(visit func(Document) error) error {
	for {
		doc, err := next()
		if err == nil {
			err = visit(doc)
		} else if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// Collect returns copies of the remaining documents.
func (next Stream) Collect() (docs []Document, err error) {
	err = next.Each(func(doc Document) error {
		docs = append(docs, doc.Clone())
		return nil
	})
	return docs, err
}
