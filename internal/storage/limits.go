package storage

import (
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

const largestDocument = 16 << 20 // bytes of BSON, as in MongoDB

// checkLimits returns the size of a document in BSON, if it may be stored.
func checkLimits(doc value.Document) (size int, err error) {
	var m measure
	switch m.add(value.OfDocument(doc), 1); {
	case m.tooDeep:
		return 0, value.TooDeep()
	case m.size > largestDocument:
		return 0, fault.New(fault.DocumentTooLarge, "the document with _id %s is larger than 16 MB (%d bytes of BSON), which is the limit",
			doc.Get(idField), largestDocument)
	}
	return m.size, nil
}

// measure counts bytes of BSON without making them. It stops soon after either limit.
type measure struct {
	size    int
	tooDeep bool
}

func (m *measure) add(v value.Value, depth int) {
	const (
		container = 5 // a length and a terminator
		element   = 2 // a type and the end of a name
	)
	if !v.Is(1<<value.Object | 1<<value.Array) {
		m.size += scalarSize(v)
		return
	}
	m.size += container
	if m.tooDeep = m.tooDeep || depth > value.MaxDepth; m.tooDeep || m.size > largestDocument {
		return
	}
	for _, field := range v.Document() {
		m.size += element + len(field.Name)
		m.add(field.Value, depth+1)
	}
	digits, longer := 1, 10
	for i, item := range v.Array() {
		if i == longer {
			digits, longer = digits+1, longer*10
		}
		m.size += element + digits
		m.add(item, depth+1)
	}
}

func scalarSize(v value.Value) int {
	switch v.Kind() {
	case value.Null:
		return 0
	case value.Bool:
		return 1
	case value.Int:
		return 4
	case value.Long, value.Double, value.Date:
		return 8
	case value.ObjectID:
		return 12
	case value.String:
		return 5 + len(v.Text())
	default:
		var room [32]byte
		return len(v.AppendBSON(room[:0]))
	}
}
