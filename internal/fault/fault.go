// Package fault holds the error that carries one of MongoDB's error codes.
package fault

import (
	"errors"
	"fmt"
	"strings"
)

// Codes that MongoDB raises from many rules. Any other is declared beside its rule.
const (
	BadValue           = 2
	FailedToParse      = 9
	TypeMismatch       = 14
	Overflow           = 15
	InvalidNamespace   = 73
	NotSupported       = 115
	ExceededMemory     = 146
	ConversionFailure  = 241
	DocumentTooLarge   = 10334
	DuplicateKey       = 11000
	DuplicateArgument  = 40413
	MissingArgument    = 40414
	UnexpectedArgument = 40415
)

// Error is a failure that MongoDB would report too.
type Error struct {
	Code     int    // MongoDB's error code
	Stage    string // the stage that failed, such as "$fill"; empty outside a pipeline
	Position int    // that stage's place in the pipeline, from 1
	Field    string // the field being computed or tested, if any
	Operator string // the innermost operator that failed, if any
	Message  string // what was expected and what was found

	Aggregate string // the aggregate whose definition has the stage, if any
}

// New returns an [*Error] that does not yet know where it happened.
func New(code int, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	var place []string
	if e.Aggregate != "" {
		place = append(place, fmt.Sprintf("aggregate %q", e.Aggregate))
	}
	if e.Stage != "" {
		place = append(place, fmt.Sprintf("stage %d (%s)", e.Position, e.Stage))
	}
	if e.Field != "" {
		place = append(place, fmt.Sprintf("field %q", e.Field))
	}
	if e.Operator != "" {
		place = append(place, e.Operator)
	}
	text := fmt.Sprintf("%s (code %d)", e.Message, e.Code)
	if len(place) == 0 {
		return text
	}
	return strings.Join(place, ", ") + ": " + text
}

// Code returns the MongoDB code in err, or 0.
func Code(err error) int {
	if coded, ok := errors.AsType[*Error](err); ok {
		return coded.Code
	}
	return 0
}

// InOperator records the operator, unless an inner one is already recorded.
func InOperator(err error, name string) error {
	if e := unplaced(err); e != nil && e.Operator == "" && e.Field == "" {
		e.Operator = name
	}
	return err
}

// InField records the field, unless an inner one is already recorded.
func InField(err error, path string) error {
	if e := unplaced(err); e != nil && e.Field == "" {
		e.Field = path
	}
	return err
}

// InStage records the stage, unless the error passed up from an earlier one.
func InStage(err error, name string, position int) error {
	if e := unplaced(err); e != nil {
		e.Stage, e.Position = name, position
	}
	return err
}

// InAggregate records the aggregate, unless the error already has its place.
func InAggregate(err error, name string) error {
	if e := unplaced(err); e != nil && e.Aggregate == "" {
		e.Aggregate = name
	}
	return err
}

func unplaced(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok && e.Stage == "" {
		return e
	}
	return nil
}
