package translator

import (
	"maps"
	"slices"

	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// operator translates a call.
type operator func(b *builder, call *pipeline.Call) term

var operators = map[string]operator{}

// The map is filled here because operators translate expressions themselves.
func init() {
	for _, family := range []map[string]operator{
		arithmeticOperators(),
		arrayOperators(),
		dateOperators(),
		logicOperators(),
		mathOperators(),
		objectOperators(),
		setOperators(),
		stringOperators(),
		summaryOperators(),
		typeOperators(),
		variableOperators(),
	} {
		maps.Copy(operators, family)
	}
}

// eager makes an operator of a function of its arguments, all of which are evaluated.
// One that is not given is missing.
func eager(apply func(b *builder, args []term) term) operator {
	return evaluating(func(pipeline.Expr) bool { return false }, apply)
}

// untilGap is like [eager] for an operator that stops at the first argument that is null or missing.
func untilGap(apply func(b *builder, args []term) term) operator {
	return evaluating(func(pipeline.Expr) bool { return true }, apply)
}

// commuting is like [untilGap] for an operator that MongoDB gives its constants last.
func commuting(apply func(b *builder, args []term) term) operator {
	return evaluating(func(e pipeline.Expr) bool {
		_, constant := pipeline.ConstantOf(e)
		return !constant
	}, apply)
}

func evaluating(gapStops func(pipeline.Expr) bool, apply func(b *builder, args []term) term) operator {
	return func(b *builder, call *pipeline.Call) term {
		args, reached := make([]term, len(call.Args)), sqlgen.True
		for i, arg := range call.Args {
			if args[i] = guarded(b, reached, func() term { return b.value(arg) }); gapStops(arg) {
				reached = sqlgen.And(reached, b.is(args[i], ^gaps))
			}
		}
		if !slices.ContainsFunc(args, func(t term) bool { return t.fixed == nil }) {
			return b.folded(call, args)
		}
		return apply(b, args)
	}
}

func unary(apply func(b *builder, t term) term) operator {
	return eager(func(b *builder, args []term) term { return apply(b, args[0]) })
}

func binary(apply func(b *builder, x, y term) term) operator {
	return eager(func(b *builder, args []term) term { return apply(b, args[0], args[1]) })
}

// folded computes a call whose arguments are the same in every row, as those of a field
// that no document has are.
func (b *builder) folded(call *pipeline.Call, args []term) term {
	constant := &pipeline.Call{Op: call.Op, Args: make([]pipeline.Expr, len(args))}
	for i, arg := range args {
		if call.Args[i] != nil {
			constant.Args[i] = &pipeline.Constant{Value: *arg.fixed}
		}
	}
	v, err := b.fold(constant)
	if err != nil {
		b.failAlways(err)
		return null()
	}
	return b.constant(v)
}

// value translates an expression into a term that SQL can compute with.
func (b *builder) value(e pipeline.Expr) term { return b.plain(b.solid(b.operand(e))) }

// operand translates an expression whose value may only be passed along.
func (b *builder) operand(e pipeline.Expr) term {
	if b.declined != nil || !b.afford(nodeWork) {
		return null()
	}
	if t := b.translated(e); b.affordType(t.Type) {
		return t
	}
	return null()
}

func (b *builder) translated(e pipeline.Expr) term {
	switch e := e.(type) {
	case nil:
		return missing()
	case *pipeline.Constant:
		return b.comparand(e.Value, e.Input)
	case *pipeline.Path:
		if e.Variable == nil && len(e.Fields) > 0 {
			return b.follow(b.field(b.doc, e.Fields[0]), e.Fields[1:])
		}
		return b.follow(b.variable(e.Variable), e.Fields)
	case *pipeline.Array:
		items := make([]term, len(e.Items))
		for i, item := range e.Items {
			items[i] = b.operand(item)
		}
		return b.array(items)
	case *pipeline.Object:
		object := &record{}
		for _, member := range e.Members {
			object = b.with(object, member.Name, b.operand(member.Expr))
		}
		return object.asTerm()
	case *pipeline.Call:
		defer b.applying(e.Op)()
		if len(e.Binds) > 0 && pipeline.IsFixed(e) {
			return b.decline("it fails wherever it is evaluated")
		}
		if translate, known := operators[e.Op.Name]; known {
			return translate(b, e)
		}
	}
	return b.decline("this operator has no SQL form")
}

func (b *builder) variable(v *pipeline.Variable) term {
	switch {
	case v == nil:
		return b.doc.asTerm()
	case v.Fixed != nil:
		return b.constant(v.Fixed.Value)
	}
	t, bound := b.variables[v]
	if !bound {
		return b.decline("$$%s has no value in SQL", v.Name)
	}
	return t
}

// expect declines a term that may have other kinds than these, null and missing.
func (b *builder) expect(t term, kinds value.Kinds) term {
	if t.Kinds.Within(kinds | gaps) {
		return t
	}
	return b.declineType(t, "SQL has this only for "+kinds.String())
}
