package translator

import "github.com/agg2sql/agg2sql/internal/shape"

// Fields lists the top-level fields that the query's documents may have. They are not
// known where the documents may have others too.
func (q *Query) Fields() (fields []shape.Field, known bool) {
	if !q.hasSQL() || q.last.doc.open {
		return nil, false
	}
	for _, f := range q.last.doc.fields {
		if !f.Kinds.Within(missingKind) {
			fields = append(fields, shape.Field{Name: f.name, Type: f.Type})
		}
	}
	return fields, true
}
