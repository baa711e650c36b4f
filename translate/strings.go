package translate

import (
	"github.com/agg2sql/agg2sql/internal/shape"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/sqlgen"
)

func stringOperators() map[string]operator {
	return map[string]operator{
		"$concat": untilGap((*builder).concat),
	}
}

func (b *builder) concat(args []term) term {
	joined := b.expect(args[0], texts).sql
	for _, arg := range args[1:] {
		joined = sqlgen.Infix(joined, "||", b.expect(arg, texts).sql)
	}
	if anyAlwaysGap(args...) {
		return null()
	}
	return of(nullable(shape.Of(value.String), args...), joined)
}
