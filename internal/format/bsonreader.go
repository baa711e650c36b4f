package format

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/x/bsonx/bsoncore"
)

const (
	shortestBSON = 5
	longestBSON  = 16<<20 + 16<<10 // a server allows itself a little more than its users
)

// BSONLength returns the length that a document with this start claims, if one can have it.
func BSONLength(start []byte) (length int, possible bool) {
	if len(start) < 4 {
		return 0, false
	}
	length = int(int32(binary.LittleEndian.Uint32(start)))
	return length, shortestBSON <= length && length <= longestBSON
}

// NewBSONReader reads documents one after another, as mongodump writes them.
// BSON has no lines, so Line gives a document's number.
func NewBSONReader(in io.Reader) Reader { return &bsonReader{in: bufio.NewReaderSize(in, readSize)} }

type bsonReader struct {
	in    *bufio.Reader
	raw   bytes.Buffer
	count int
	err   error
}

func (r *bsonReader) Line() int { return r.count }

func (r *bsonReader) Next() (doc value.Document, err error) {
	if r.err != nil {
		return nil, r.err
	}
	start, err := r.in.Peek(4)
	if len(start) == 0 && errors.Is(err, io.EOF) {
		r.err = io.EOF
		return nil, r.err
	}
	r.count++
	if err == nil {
		doc, err = r.document(start)
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the file ends before the document does")
	}
	if err != nil {
		r.err = fmt.Errorf("document %d: %w", r.count, err)
	}
	return doc, r.err
}

func (r *bsonReader) document(start []byte) (value.Document, error) {
	length, possible := BSONLength(start)
	if !possible {
		return nil, fmt.Errorf("expected a BSON document of at most 16 MiB, found a length of %d bytes", length)
	}
	// The length is only a claim, so the buffer grows as the bytes come.
	r.raw.Reset()
	if _, err := io.CopyN(&r.raw, r.in, int64(length)); err != nil {
		return nil, err
	}
	return decodeBSON(r.raw.Bytes())
}

// IsBSON reports whether raw is one document, though perhaps past the limit on values.
func IsBSON(raw []byte) bool {
	_, err := decodeBSON(raw)
	return err == nil || errors.Is(err, errManyValues)
}

func decodeBSON(raw []byte) (value.Document, error) {
	if len(raw) > shortDocument && countValues(raw, 1) > mostValues {
		return nil, errManyValues
	}
	return value.DecodeDocument(nil, raw)
}

// countValues stops at anything malformed or too deep, which decoding will report.
func countValues(doc []byte, depth int) (count int) {
	_, rest, ok := bsoncore.ReadLength(doc)
	for ok && depth <= value.MaxDepth {
		var element bsoncore.Element
		if element, rest, ok = bsoncore.ReadElement(rest); !ok {
			break
		}
		count++
		if v, err := element.ValueErr(); err == nil && (v.Type == bsoncore.TypeEmbeddedDocument || v.Type == bsoncore.TypeArray) {
			count += countValues(v.Data, depth+1)
		}
	}
	return count
}
