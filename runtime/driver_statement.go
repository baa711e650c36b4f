package runtime

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/agg2sql/agg2sql/internal/bridge"
	"github.com/agg2sql/agg2sql/internal/value"
	"go.mongodb.org/mongo-driver/v2/bson"
)

// pipelineStart matches "db." or "db[" after any comments. No SQL statement begins so.
var pipelineStart = regexp.MustCompile(`^(?:\s|//.*\n|/\*(?:[^*]|\*+[^*/])*\*+/)*db\s*[.\[]`)

func isPipeline(query string) bool { return pipelineStart.MatchString(query) }

// pipelineStmt is a prepared pipeline. Each run checks its plan against the data as they then are.
type pipelineStmt struct {
	db       *DB
	pipeline Pipeline
}

var errUnnamedArgument = errors.New(`a pipeline takes only named arguments: sql.Named("least", 1) gives $$least its value`)

func (*pipelineStmt) Close() error  { return nil }
func (*pipelineStmt) NumInput() int { return -1 }

func (s *pipelineStmt) Exec(args []driver.Value) (driver.Result, error) {
	return s.ExecContext(context.Background(), make([]driver.NamedValue, len(args)))
}

func (s *pipelineStmt) Query(args []driver.Value) (driver.Rows, error) {
	return s.QueryContext(context.Background(), make([]driver.NamedValue, len(args)))
}

// ExecContext runs the pipeline to its end, for the sake of $out or $merge.
func (s *pipelineStmt) ExecContext(ctx context.Context, args []driver.NamedValue) (driver.Result, error) {
	cursor, err := s.run(ctx, args)
	if err != nil {
		return nil, err
	}
	for more := true; more; {
		more = cursor.Next(ctx)
	}
	return driver.ResultNoRows, cursor.Err()
}

func (s *pipelineStmt) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	cursor, err := s.run(ctx, args)
	if err != nil {
		return nil, err
	}
	return newDriverRows(ctx, cursor)
}

func (s *pipelineStmt) run(ctx context.Context, args []driver.NamedValue) (*Cursor, error) {
	j, err := newJob("", &s.pipeline, nil)
	if err != nil {
		return nil, err
	}
	for _, arg := range args {
		if err := j.bind(arg); err != nil {
			return nil, err
		}
	}
	return openCursorUnder(ctx, interrupterOfOne(ctx), s.db, j)
}

// bind makes an argument a parameter, and a variable too if the pipeline has one of its name.
func (j *job) bind(arg driver.NamedValue) error {
	if arg.Name == "" {
		return errUnnamedArgument
	}
	v, err := argumentValue(arg.Value)
	if err != nil {
		return fmt.Errorf("the argument %q: %w", arg.Name, err)
	}
	j.parameters = j.parameters.Set(arg.Name, v)
	if mentions(j.written, "$$"+arg.Name) {
		j.let = j.let.Clone().Set(arg.Name, value.OfDocument(value.Document{{Name: "$literal", Value: v}}))
		j.alsoVariables = append(j.alsoVariables, arg.Name)
	}
	return nil
}

func mentions(spec value.Value, variable string) bool {
	if spec.Kind() == value.String {
		head, _, _ := strings.Cut(spec.Text(), ".")
		return head == variable
	}
	return slices.ContainsFunc(spec.Array(), func(item value.Value) bool { return mentions(item, variable) }) ||
		slices.ContainsFunc(spec.Document(), func(f value.Field) bool { return mentions(f.Value, variable) })
}

// argumentValue follows database/sql for what that can convert, and the BSON package for the rest.
func argumentValue(arg any) (value.Value, error) {
	if t := reflect.TypeOf(arg); t != nil {
		for t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		if t.PkgPath() == reflect.TypeFor[bson.D]().PkgPath() {
			return bridge.Value(arg) // database/sql would take a bson.DateTime for a number
		}
	}
	plain, err := driver.DefaultParameterConverter.ConvertValue(arg)
	if _, isValuer := arg.(driver.Valuer); err != nil && isValuer {
		return value.Value{}, err
	} else if err != nil {
		return bridge.Value(arg)
	}
	switch plain := plain.(type) {
	case nil:
		return value.OfNull(), nil
	case int64:
		return value.OfInteger(plain), nil
	}
	return value.FromGo(plain)
}
