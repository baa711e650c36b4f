package translator

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlfn"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
)

const (
	codeMapNotArray       = 16883
	codeFilterNotArray    = 28651
	codeFilterLimitNotInt = 327391
	codeFilterLimitTooLow = 327392
)

// variableOperators are those that bind variables.
func variableOperators() map[string]operator {
	return map[string]operator{
		"$filter": overItems(codeFilterNotArray, (*builder).filterItems),
		"$let":    (*builder).let,
		"$map":    overItems(codeMapNotArray, (*builder).mapItems),
	}
}

func (b *builder) let(call *pipeline.Call) term {
	for i, variable := range call.Binds {
		b.variables[variable] = b.operand(call.Args[i])
	}
	return b.operand(call.Args[len(call.Binds)])
}

// overItems makes an operator whose variable stands for each item of its first argument.
func overItems(notArray int, apply func(b *builder, call *pipeline.Call, array term, each *items) term) operator {
	return func(b *builder, call *pipeline.Call) term {
		input := b.value(call.Args[0])
		return b.unlessGap([]term{input}, func() term {
			array := b.arrayArgument(input, notArray)
			each := b.items(array)
			if each.filter == sqlgen.False {
				return b.constant(emptyArray)
			}
			b.variables[call.Binds[0]] = each.item
			return apply(b, call, array, each)
		})
	}
}

func (b *builder) mapItems(call *pipeline.Call, array term, each *items) term {
	b.allowLoop(array)
	result := b.solid(forEach(b, each, func() term { return b.operand(call.Args[1]) }))
	if result.Anywhere(hasArrays) &&
		(!result.sql.Reads(each.source) || callsRange(call.Args[1])) {
		return b.decline("it copies or generates an array for each item, and SQL would not keep that within the memory limit")
	}
	return b.collect(each, result)
}

func callsRange(e pipeline.Expr) (calls bool) {
	pipeline.Walk(e, func(e pipeline.Expr) {
		call, isCall := e.(*pipeline.Call)
		calls = calls || isCall && call.Op.Name == "$range"
	})
	return calls
}

func (b *builder) filterItems(call *pipeline.Call, array term, each *items) term {
	hasItems := sqlgen.Infix(b.Call(sqlfn.JSONLength, array.sql), ">", b.integer(0))
	limit := guarded(b, hasItems, func() term { return b.filterLimit(call.Args[2]) })
	earlierChecks := len(b.checks)
	each.where(forEach(b, each, func() *expr { return b.conditionWhere(sqlgen.True, call.Args[1]) }))
	if limit.Kinds.Within(gaps) || each.filter == sqlgen.False {
		return b.collect(each, each.item)
	}
	if len(b.checks) > earlierChecks {
		return b.decline("the condition may fail, and SQL would try it on the items past the limit")
	}
	kept := b.firstItems(each, limit)
	return b.collect(kept, kept.item)
}

func (b *builder) filterLimit(e pipeline.Expr) term {
	limit := b.smallInteger(b.require(b.value(e), numbers|gaps, codeFilterLimitNotInt, expectedInt), codeFilterLimitNotInt)
	b.failIf(sqlgen.And(b.is(limit, numbers), b.versus(limit, "<", 1)), codeFilterLimitTooLow, "the limit must be at least 1")
	return limit
}

// firstItems keeps as many items as a limit says, or all where that is null.
func (b *builder) firstItems(each *items, limit term) *items {
	query, kept := each.selecting(), &items{filter: sqlgen.True}
	if limit.fixed != nil {
		query.OrderBy = ascending(each.position)
		b.Page(query, nil, limit.sql)
	}
	kept.source = b.derived("kept", query, func(c *carrier) {
		kept.item, kept.position = c.term("item", each.item), c.column("position", each.position)
		if limit.fixed == nil {
			nth := b.Aggregate(sqlfn.RowNumber, sqlgen.Aggregate{Over: &sqlgen.Window{OrderBy: ascending(each.position)}})
			kept.filter = sqlgen.Or(b.is(limit, gaps), sqlgen.Infix(c.column("nth", nth), "<=", limit.sql))
		}
	})
	return kept
}
