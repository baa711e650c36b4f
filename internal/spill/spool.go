package spill

import (
	"context"
	"io"

	"github.com/agg2sql/agg2sql/internal/value"
)

// Spool keeps documents in their order, in a temporary file once they pass its budget.
type Spool struct {
	ctx  context.Context
	room int64 // the bytes that may yet stay in memory

	codec  Codec
	packed []byte   // the document being added
	held   [][]byte // the first blocks
	file   *File    // the blocks after those
	block  []byte   // the last, being filled
}

// NewSpool returns an empty spool. Its file lasts until Close, or until the context ends.
func NewSpool(ctx context.Context, budget int64) *Spool { return &Spool{ctx: ctx, room: budget} }

// Add copies a document to the end.
func (s *Spool) Add(doc value.Document) (err error) {
	s.packed = s.codec.AppendDocument(s.packed[:0], doc)
	if s.block = AppendRecord(s.block, s.packed); len(s.block) < BlockSize {
		return nil
	}
	if s.room -= int64(cap(s.block)); s.room >= 0 {
		s.held, s.block = append(s.held, s.block), nil
		return nil
	}
	if s.file == nil {
		if s.file, err = Create(s.ctx); err != nil {
			return err
		}
	}
	_, err = s.file.Append(s.block)
	s.block = s.block[:0]
	return err
}

// Documents streams the documents from the first. None may be added afterwards.
func (s *Spool) Documents() value.Stream {
	var rest []byte
	var doc value.Document
	next := 0
	return func() (_ value.Document, err error) {
		for ; len(rest) == 0; next++ {
			if rest, err = s.blockAt(next); err != nil {
				return nil, err
			}
		}
		var record []byte
		record, rest = CutRecord(rest)
		doc = s.codec.DocumentInto(doc, record)
		return doc, nil
	}
}

func (s *Spool) blockAt(position int) ([]byte, error) {
	var inFile int
	if s.file != nil {
		inFile = int(s.file.blocks)
	}
	switch afterHeld := position - len(s.held); {
	case afterHeld < 0:
		return s.held[position], nil
	case afterHeld < inFile:
		return s.file.Block(int64(afterHeld) + 1)
	case afterHeld == inFile:
		return s.block, nil
	}
	return nil, io.EOF
}

// Close removes the file, if there is one.
func (s *Spool) Close() {
	if s.file != nil {
		s.file.Close()
	}
}
