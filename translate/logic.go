package translate

import (
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/sqlgen"
)

func logicOperators() map[string]operator {
	family := map[string]operator{
		"$and":    (*builder).and,
		"$or":     (*builder).or,
		"$not":    unary(func(b *builder, t term) term { return b.boolean(sqlgen.Not(b.truthy(t))) }),
		"$ne":     binary(func(b *builder, x, y term) term { return b.boolean(sqlgen.Not(b.compare(x, "=", y))) }),
		"$cmp":    binary(func(b *builder, x, y term) term { return of(shape.Of(value.Int), b.threeWay(x, y)) }),
		"$cond":   (*builder).cond,
		"$ifNull": func(b *builder, call *pipeline.Call) term { return b.ifNull(call.Args) },
	}
	for name, operator := range comparisons {
		family[name] = binary(func(b *builder, x, y term) term { return b.boolean(b.compare(x, operator, y)) })
	}
	return family
}

// conditionWhere translates a condition that is evaluated only where another holds.
func (b *builder) conditionWhere(reached *expr, e pipeline.Expr) *expr {
	return b.truthy(b.plain(b.operandWhere(reached, e)))
}

// operandWhere translates an expression that is evaluated only where a condition holds.
func (b *builder) operandWhere(reached *expr, e pipeline.Expr) term {
	if reached == sqlgen.False || reached == sqlgen.Null {
		return missing()
	}
	return guarded(b, reached, func() term { return b.operand(e) })
}

func (b *builder) and(call *pipeline.Call) term {
	all := sqlgen.True
	for _, arg := range call.Args {
		all = sqlgen.And(all, b.conditionWhere(all, arg))
	}
	return b.boolean(all)
}

func (b *builder) or(call *pipeline.Call) term {
	some := sqlgen.False
	for _, arg := range call.Args {
		some = sqlgen.Or(some, b.conditionWhere(sqlgen.Not(some), arg))
	}
	return b.boolean(some)
}

func (b *builder) cond(call *pipeline.Call) term {
	condition := b.conditionWhere(sqlgen.True, call.Args[0])
	return b.choose(condition, b.operandWhere(condition, call.Args[1]), b.operandWhere(sqlgen.Not(condition), call.Args[2]))
}

func (b *builder) ifNull(args []pipeline.Expr) term {
	if len(args) == 1 {
		return b.operand(args[0])
	}
	first := b.plain(b.operand(args[0]))
	if !first.Kinds.Meets(gaps) {
		return first
	}
	return b.firstValue(first, guarded(b, b.is(first, gaps), func() term { return b.ifNull(args[1:]) }))
}
