package evaluator

import "github.com/agg2sql/agg2sql/internal/value"

func identity() transform {
	return mapping(func(buffer, doc value.Document) (value.Document, error) {
		id := doc.Get("id")
		if id.IsMissing() {
			id = doc.Get("_id")
		}
		buffer = buffer.Set("id", id)
		for _, field := range doc {
			if field.Name != "id" && field.Name != "_id" {
				buffer = append(buffer, field)
			}
		}
		return buffer, nil
	})
}
