package runtime

import (
	"context"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/evaluator"
	"github.com/agg2sql/agg2sql/internal/spill"
	"github.com/agg2sql/agg2sql/internal/value"
	"github.com/agg2sql/agg2sql/translate"
)

// Engine says what runs a pipeline. Every engine gives the same documents and error codes.
type Engine int

const (
	// EngineAuto, the default, runs in SQL the leading stages that SQL does exactly, and the rest in Go.
	EngineAuto Engine = iota
	// EngineSQL runs the whole pipeline as one statement, or fails with [ErrNotSQL].
	// A final $out or $merge writes the rows of that statement.
	EngineSQL
	// EngineGo reads the fields that the pipeline needs, and runs every stage in Go.
	EngineGo
)

// String returns "auto", "sql" or "go".
func (e Engine) String() string {
	if e < EngineAuto || e > EngineGo {
		return fmt.Sprintf("Engine(%d)", int(e))
	}
	return [...]string{"auto", "sql", "go"}[e]
}

// ErrNotSQL is wrapped, with the reason, in the error of a pipeline that must be all SQL
// and has something that only Go runs exactly. Find it with [errors.Is].
var ErrNotSQL = translate.ErrNotSQL

// Option adjusts how a pipeline runs. Where two set the same thing, the later one counts,
// except that no option lifts a restriction.
type Option struct{ apply func(*settings) error }

type settings struct {
	engine       Engine
	budget       int64
	densifyLimit int64
	let          value.Document
	parameters   value.Document
	access       access
}

func (s settings) with(options []Option) (settings, error) {
	for _, option := range options {
		if option.apply == nil {
			continue
		}
		if err := option.apply(&s); err != nil {
			return s, err
		}
	}
	return s, nil
}

// spool returns a place for results that must all be read before the first is used.
func (s settings) spool(ctx context.Context) *spill.Spool {
	return spill.NewSpool(ctx, s.stageBudget())
}

func (s settings) stageBudget() int64 { return evaluator.Memory{Budget: s.budget}.StageBudget() }

// WithEngine chooses the engine.
func WithEngine(engine Engine) Option {
	return Option{func(s *settings) error {
		if engine < EngineAuto || engine > EngineGo {
			return fmt.Errorf("there is no engine %d", engine)
		}
		s.engine = engine
		return nil
	}}
}

// WithMemoryBudget sets about how many bytes a stage in Go may hold before it goes on in a
// temporary file. The default is 160 MiB, and the least 64 KiB.
//
// A larger budget also raises the limit on what a pipeline may hold that cannot go to a file,
// which is twice the budget plus eight times the size of the database.
func WithMemoryBudget(bytes int64) Option {
	return Option{func(s *settings) error {
		const least = 64 << 10
		if bytes < least {
			return fmt.Errorf("the memory budget must be at least %d bytes, found %d", least, bytes)
		}
		s.budget = bytes
		return nil
	}}
}

// WithDensifyLimit sets the most documents that one $densify may add. The default is 10,000,000.
func WithDensifyLimit(documents int64) Option {
	return Option{func(s *settings) error {
		if documents < 1 {
			return fmt.Errorf("the limit of $densify must be at least 1 document, found %d", documents)
		}
		s.densifyLimit = documents
		return nil
	}}
}

// WithLet defines $$name for each field of a struct, map or bson.D. As in MongoDB, each value
// is an expression: wrap a string or object that comes from a user in $literal.
func WithLet(variables any) Option {
	return Option{func(s *settings) error { return override(&s.let, variables, "WithLet") }}
}

// WithParameters defines $$parameters.name for each field of a struct, map or bson.D, in place
// of an aggregate's default. A value is always data, never an expression. A name that neither
// the pipeline nor an aggregate beneath it has is an error.
func WithParameters(values any) Option {
	return Option{func(s *settings) error { return override(&s.parameters, values, "WithParameters") }}
}

// override leaves the old list as it is, because a [Pipeline] may share it.
func override(fields *value.Document, given any, option string) error {
	if given == nil {
		return nil
	}
	doc, err := bridge.Document(nil, given)
	if err != nil {
		return fmt.Errorf("%s: %w", option, err)
	}
	*fields = fields.Clone()
	for _, field := range doc {
		*fields = fields.Set(field.Name, field.Value)
	}
	return nil
}
