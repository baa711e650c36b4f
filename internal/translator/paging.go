package translator

import (
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/table"
	"github.com/agg2sql/agg2sql/internal/value"
)

func (b *builder) count(n int64) *expr { return b.constant(value.OfLong(n)).sql }

// page is $skip, $limit or both. Either bound may be nil.
func (b *builder) page(in scope, offset, limit *expr) scope {
	in = b.dropsRows(in)
	query := in.selection()
	query.OrderBy = in.order
	if limit != nil && len(in.order) > 1 && slices.ContainsFunc(b.read, hasFieldIndex) {
		// When it knows a limit to be small, SQLite sorts every row rather than read an index backwards.
		limit = sqlgen.Infix(limit, "+", b.integer(0))
	}
	b.Page(query, offset, limit)
	return b.emit(query, in)
}

func hasFieldIndex(t *table.Table) bool {
	return slices.ContainsFunc(t.Indexes, func(index table.Index) bool { return len(index.Columns) == 0 || index.Columns[0] != "_id" })
}

func (b *builder) sample(in scope, step *pipeline.Sample) scope {
	in = b.dropsRows(in)
	query := in.selection()
	c := b.cte("shuffled", query)
	b.Fence(query) // so that each row draws once
	draw := c.source.Column(query.Add("draw", b.Call(sqlfn.Random)))
	in = c.scope(in)
	in.order = thenBy(ascending(draw), in.order)
	return b.page(in, nil, b.count(step.N))
}
