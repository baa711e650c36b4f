package translator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// rowCount is the type of a number of rows.
func rowCount() *shape.Type {
	return &shape.Type{Kinds: value.Integers, Span: shape.Span{High: 32}}
}

func countOf(sql *expr) term { return term{Type: rowCount(), sql: sql, widened: true}.settled() }

func (b *builder) countRows(in scope, step *pipeline.Count) scope {
	count := countOf(b.Aggregate(sqlfn.Count, sqlgen.Aggregate{}))
	query := in.selection()
	query.Having = sqlgen.Infix(count.sql, ">", b.integer(0))
	query.Add(b.ColumnName(step.Field), count.sql)
	query.Keep = true
	in.doc, in.order = b.with(&record{}, step.Field, count), nil
	return b.emit(query, in)
}
