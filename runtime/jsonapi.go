package runtime

import (
	"context"
	"io"

	"github.com/agg2sql/agg2sql/internal/format"
	"github.com/agg2sql/agg2sql/internal/value"
)

// WriteJSONAPI writes the remaining documents as one JSON:API document, and closes the cursor.
// Their type is the name of the aggregate or collection. Their fields are attributes, except
// those that an output stage lists as relationships.
//
// It writes nothing if the pipeline fails, or if the results cannot be valid JSON:API, as
// when an id is repeated.
func (c *Cursor) WriteJSONAPI(ctx context.Context, out io.Writer) error {
	defer func() { _ = c.Close(ctx) }() // it is still open only after another error
	writer, err := format.NewWriter(format.JSONAPI, out, c.resources)
	var doc value.Document
	for err == nil && c.Next(ctx) {
		if err = c.Decode(&doc); err == nil {
			err = writer.Write(doc)
		}
	}
	if err != nil {
		return err
	}
	if c.err != nil {
		return c.err
	}
	return writer.Close()
}
