package translator

import (
	"fmt"

	"github.com/agg2sql/agg2sql/internal/operand"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/sqlgen"
	"github.com/agg2sql/agg2sql/internal/value"
)

// placeholder is the argument that stands for the input at a position.
type placeholder int

// comparand translates the operand of a comparison. Of an input that can be bound anew, the
// translation learns only the class, so it holds for every value of that class.
func (b *builder) comparand(v value.Value, input *pipeline.Input) term {
	if !input.OnlyCompared() {
		return b.constant(v)
	}
	class, _, ok := operand.ClassOf(v)
	if !ok {
		return b.constant(v)
	}
	described := *shape.Of(class.Kind)
	described.Traits = class.Traits
	// There is no such function, so the statement cannot run with this printed in place.
	unbound := sqlgen.Literal(fmt.Sprintf("unbound_input_%d()", input.Position))
	sql := sqlgen.Parameter(unbound, placeholder(input.Position))
	return term{Type: &described, sql: sql, tag: b.text(class.Tag.String()), bound: true}.settled().named("a parameter")
}
