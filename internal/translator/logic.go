package translator

import (
	"reflect"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

func logicOperators() map[string]operator {
	family := map[string]operator{
		"$and":    (*builder).and,
		"$or":     (*builder).or,
		"$not":    unary(func(b *builder, t term) term { return b.boolean(sqlgen.Not(b.truthy(t))) }),
		"$ne":     binary(func(b *builder, x, y term) term { return b.boolean(sqlgen.Not(b.compare(x, "=", y))) }),
		"$cmp":    binary(func(b *builder, x, y term) term { return of(shape.Of(value.Int), b.threeWay(x, y)) }),
		"$cond":   (*builder).cond,
		"$switch": (*builder).firstBranch,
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
	if within, ok := b.withinRange(call.Args); ok {
		return b.boolean(within)
	}
	all := sqlgen.True
	for _, arg := range call.Args {
		all = sqlgen.And(all, b.conditionWhere(all, arg))
	}
	return b.boolean(all)
}

// withinRange translates a lower and an upper bound on one expression, as $bucket has them.
// Between two constants of a rank lie only values of that rank, so no others need a test.
func (b *builder) withinRange(conditions []pipeline.Expr) (within *expr, ok bool) {
	if len(conditions) != 2 {
		return nil, false
	}
	low, hasLow := boundOf(conditions[0], '>')
	high, hasHigh := boundOf(conditions[1], '<')
	rank := slices.IndexFunc(ranks, func(rank value.Kinds) bool { return low.limit.Is(rank) && high.limit.Is(rank) })
	if !hasLow || !hasHigh || rank < 0 || !reflect.DeepEqual(low.subject, high.subject) {
		return nil, false
	}
	subject := b.value(low.subject)
	meets := func(side rangeBound) *expr {
		limit := b.comparand(side.limit, side.input)
		if subject.fixed != nil {
			return b.compare(subject, side.operator, limit)
		}
		return b.compareWithin(ranks[rank], subject, side.operator, b.plain(limit))
	}
	return sqlgen.And(meets(low), meets(high)), true
}

// rangeBound is a comparison with a constant.
type rangeBound struct {
	subject  pipeline.Expr
	operator string
	limit    value.Value
	input    *pipeline.Input
}

func boundOf(e pipeline.Expr, direction byte) (rangeBound, bool) {
	call, isCall := e.(*pipeline.Call)
	if !isCall || comparisons[call.Op.Name] == "" {
		return rangeBound{}, false
	}
	limit, constant := call.Args[1].(*pipeline.Constant)
	if !constant {
		return rangeBound{}, false
	}
	operator := comparisons[call.Op.Name]
	return rangeBound{call.Args[0], operator, limit.Value, limit.Input}, operator[0] == direction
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

func (b *builder) firstBranch(call *pipeline.Call) term {
	var conditions []*expr
	var results []term
	last, undecided := len(call.Args)-1, sqlgen.True
	for i := 0; i < last && undecided != sqlgen.False; i += 2 {
		condition := b.conditionWhere(undecided, call.Args[i])
		if taken := sqlgen.And(undecided, condition); taken != sqlgen.False {
			conditions, results = append(conditions, condition), append(results, b.operandWhere(taken, call.Args[i+1]))
			undecided = sqlgen.And(undecided, sqlgen.Not(condition))
		}
	}
	switch {
	case undecided == sqlgen.False:
		conditions = conditions[:len(conditions)-1]
	case call.Args[last] == nil:
		b.failIf(undecided, pipeline.CodeNoCaseHolds, "no case holds, and there is no default")
		results = append(results, unreached())
	default:
		results = append(results, b.operandWhere(undecided, call.Args[last]))
	}
	if len(conditions) == 0 {
		return results[0]
	}
	return b.blend(results, func(parts []*expr) *expr {
		var cases []*expr
		for i, condition := range conditions {
			cases = append(cases, condition, parts[i])
		}
		return sqlgen.Case(append(cases, parts[len(conditions)])...)
	})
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
