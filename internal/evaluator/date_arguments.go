package evaluator

import (
	"slices"
	"time"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/pipeline"
	"github.com/agg2sql/agg2sql/internal/value"
)

// dateInputs reads the arguments of a date operator in turn. The first one that is
// nullish or wrong decides the result, and the rest are not evaluated.
type dateInputs struct {
	doc     value.Document
	decided bool
	err     error
}

func (in *dateInputs) value(arg evaluator) (v value.Value) {
	if !in.decided {
		v, in.err = arg(in.doc)
		in.decided = in.err != nil || v.IsNullish()
	}
	return v
}

func (in *dateInputs) reject(err error) {
	if !in.decided {
		in.decided, in.err = true, err
	}
}

// millis returns the time in a date, a timestamp or an ObjectId.
func (in *dateInputs) millis(v value.Value, code int) int64 {
	switch {
	case v.Kind() == value.Date || in.decided:
	case v.Kind() == value.Timestamp || v.Kind() == value.ObjectID:
		v, in.err = toDate(v)
		in.decided = in.err != nil
	default:
		in.reject(fault.New(code, "expected a date, a timestamp or an ObjectId, found %s", v.Describe()))
	}
	return v.Int64()
}

// outcome is the result once the inputs have decided it.
func (in *dateInputs) outcome(c call) (value.Value, error) {
	if in.err != nil {
		return c.fail(in.err)
	}
	return value.OfNull(), nil
}

// dateSetting is an argument that is parsed before use, and only once if it is constant.
type dateSetting[T any] struct {
	arg   evaluator // nil if fixed holds the value
	fixed T
	parse func(value.Value) (T, error)
	early error // of a constant, which MongoDB reports before it reads any document
}

func newDateSetting[T any](c call, position int, absent T, parse func(value.Value) (T, error)) *dateSetting[T] {
	s := &dateSetting[T]{arg: c.args[position], fixed: absent, parse: parse}
	if v, ok := pipeline.ConstantOf(c.tree.Args[position]); ok && !v.IsNullish() {
		if parsed, err := parse(v); err == nil {
			s.arg, s.fixed = nil, parsed
		} else if slices.ContainsFunc(c.tree.Args, variesByDocument) {
			s.early = err
		}
	}
	return s
}

func variesByDocument(e pipeline.Expr) bool {
	_, isConstant := pipeline.ConstantOf(e)
	return e != nil && !isConstant
}

func (s *dateSetting[T]) read(in *dateInputs) T {
	if s.arg == nil {
		return s.fixed
	}
	v := in.value(s.arg)
	if in.decided {
		return s.fixed
	}
	parsed, err := s.parse(v)
	if err != nil {
		in.reject(err)
	}
	return parsed
}

const (
	codeZoneNotString      = 40517
	codeTimeUnitNotString  = 5439013
	codeWeekStartNotString = 5439015
	codeUnknownWeekStart   = 5439016
)

// textSetting is a setting that must be a string.
func textSetting[T any](c call, position int, name string, notString int, parse func(string) (T, error)) *dateSetting[T] {
	var zero T
	return newDateSetting(c, position, zero, func(v value.Value) (T, error) {
		if v.Kind() != value.String {
			return zero, fault.New(notString, "%q must be a string, found %s", name, v.Describe())
		}
		return parse(v.Text())
	})
}

func zoneSetting(c call, position int) *dateSetting[calendar.Zone] {
	return textSetting(c, position, "timezone", codeZoneNotString, calendar.ParseZone)
}

func unitSetting(c call, position int) *dateSetting[calendar.Unit] {
	return textSetting(c, position, "unit", codeTimeUnitNotString, func(name string) (calendar.Unit, error) {
		unit, ok := calendar.ParseUnit(name)
		if !ok {
			return unit, fault.New(fault.FailedToParse,
				"expected the unit year, quarter, month, week, day, hour, minute, second or millisecond, found %s", value.OfString(name))
		}
		return unit, nil
	})
}

func weekStartSetting(c call, position int) *dateSetting[time.Weekday] {
	return textSetting(c, position, "startOfWeek", codeWeekStartNotString, func(name string) (time.Weekday, error) {
		day, ok := calendar.ParseWeekday(name)
		if !ok {
			return day, fault.New(codeUnknownWeekStart, `expected a day such as "monday" or "mon", found %s`, value.OfString(name))
		}
		return day, nil
	})
}
