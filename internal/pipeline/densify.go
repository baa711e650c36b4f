package pipeline

import (
	"cmp"
	"strings"

	"github.com/agg2sql/agg2sql/internal/calendar"
	"github.com/agg2sql/agg2sql/internal/fault"
	"github.com/agg2sql/agg2sql/internal/value"
)

// Densify adds a document for each value of a grid that its partition lacks. The result
// is ordered by partition, and then by the field.
type Densify struct {
	Field       FieldPath
	PartitionBy Expr // an object of the fields that new documents copy; nil for one partition
	Step        value.Value
	Unit        *calendar.Unit // set for dates

	// The grid runs from Lower to just before Upper. When they are Missing, it runs from the
	// lowest value to the highest: of each partition or, if Full is set, of all documents.
	Lower, Upper value.Value
	Full         bool

	Limit int64 // the most documents that it may add
}

const defaultDensifyLimit = 10_000_000

// TooMany is the error of a stage that would pass its limit.
func (d *Densify) TooMany() error {
	return fault.New(CodeDensifyTooMany, "it would add more than the limit of %d documents; "+
		"use a larger step or narrower bounds, or raise the limit with WithDensifyLimit or --densify-limit", d.Limit)
}

// The codes that $densify raises as it runs.
const (
	CodeDensifyFieldType = 5733201
	CodeDensifyUnit      = 6053600
	CodeDensifyTooMany   = 5897900
)

const (
	codeDensifyStep          = 5733401
	codeDensifyDescending    = 5733402
	codeDensifyNotTwoBounds  = 5733403
	codeDensifyBoundsType    = 5733404
	codeDensifyDateAndOther  = 5733405
	codeDensifyNumberAndDate = 5733406
	codeDensifyNoPartition   = 5733408
	codeDensifyNumbersUnit   = 5733409
	codeDensifyDatesNoUnit   = 5733410
	codeDensifyMixedNumbers  = 5876900
	codeDensifyBoundType     = 5946800
	codeDensifyBoundsName    = 5946802
	codeDensifyFraction      = 6586400
	codeDensifyInField       = 8993000
	codeDensifyInPartition   = 9554500
)

func (p *parser) densify(spec value.Value) (*Densify, error) {
	args, err := settings(
		param{name: "field", kinds: aString, missing: fault.MissingArgument},
		param{name: "partitionByFields", kinds: anArray},
		param{name: "range", kinds: anObject, missing: fault.MissingArgument},
	).read(spec)
	if err != nil {
		return nil, err
	}
	d := &Densify{Limit: cmp.Or(p.DensifyLimit, defaultDensifyLimit)}
	if d.Field, err = parsePath(args[0].Text()); err != nil {
		return nil, err
	}
	if names := args[1].Array(); len(names) > 0 {
		if d.PartitionBy, err = p.densifyPartition(names, args[0].Text()); err != nil {
			return nil, err
		}
	}
	return d, d.readRange(args[2])
}

func (p *parser) densifyPartition(names []value.Value, field string) (Expr, error) {
	object, err := partitionObject(names)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		switch {
		case strings.HasPrefix(name.Text()+".", field+"."):
			return nil, fault.New(codeDensifyInField, "the partition field %s is, or lies within, the field to densify", name)
		case strings.HasPrefix(field, name.Text()+"."):
			return nil, fault.New(codeDensifyInPartition, "the field to densify lies within the partition field %s", name)
		}
	}
	return p.expression(object)
}

func (d *Densify) readRange(spec value.Value) error {
	args, err := settings(
		param{name: "step", missing: fault.MissingArgument},
		param{name: "unit", kinds: aString},
		param{name: "bounds", missing: fault.MissingArgument},
	).read(spec)
	if err != nil {
		return err
	}
	if d.Step = args[0]; !d.Step.IsNumber() || value.Compare(d.Step, value.OfInt(0)) <= 0 {
		return fault.New(codeDensifyStep, "the step must be a positive number, found %s", d.Step.Describe())
	}
	if !args[1].IsMissing() {
		unit, err := timeUnit(args[1])
		if err != nil {
			return err
		}
		n, whole := d.Step.Integral()
		if !whole {
			return fault.New(codeDensifyFraction, "a step with a unit must be a whole number, found %s", d.Step)
		}
		d.Step, d.Unit = value.OfLong(n), &unit
	}
	switch bounds := args[2]; {
	case bounds.Kind() == value.Array:
		return d.readBounds(bounds.Array())
	case bounds.Kind() != value.String:
		return fault.New(codeDensifyBoundsType, `bounds must be "full", "partition" or an array of two, found %s`, bounds.Describe())
	case bounds.Text() == "full":
		d.Full = true
	case bounds.Text() != "partition":
		return fault.New(codeDensifyBoundsName, `bounds must be "full", "partition" or an array of two, found %s`, bounds)
	case d.PartitionBy == nil:
		return fault.New(codeDensifyNoPartition, `the bounds "partition" need partitionByFields; use "full" without them`)
	}
	return nil
}

func (d *Densify) readBounds(bounds []value.Value) error {
	if len(bounds) != 2 {
		return fault.New(codeDensifyNotTwoBounds, "expected two bounds, found %d", len(bounds))
	}
	d.Lower, d.Upper = bounds[0], bounds[1]
	switch isDate := d.Lower.Kind() == value.Date; {
	case value.Compare(d.Lower, d.Upper) > 0:
		return fault.New(codeDensifyDescending, "the lower bound %s is above the upper bound %s", d.Lower, d.Upper)
	case !isDate && !d.Lower.IsNumber():
		return fault.New(codeDensifyBoundType, "the bounds must be numbers or dates, found %s", d.Lower.Describe())
	case isDate && d.Upper.Kind() != value.Date:
		return fault.New(codeDensifyDateAndOther, "both bounds must be dates, found %s", d.Upper.Describe())
	case isDate && d.Unit == nil:
		return fault.New(codeDensifyDatesNoUnit, "bounds that are dates need a unit")
	case isDate:
	case d.Unit != nil:
		return fault.New(codeDensifyNumbersUnit, "bounds that are numbers take no unit")
	case !d.Upper.IsNumber():
		return fault.New(codeDensifyNumberAndDate, "both bounds must be numbers, found %s", d.Upper.Describe())
	case d.Lower.Kind() != d.Upper.Kind() || d.Lower.Kind() != d.Step.Kind():
		return fault.New(codeDensifyMixedNumbers,
			"the bounds and the step must have one type, found %s, %s and %s", d.Lower.Kind(), d.Upper.Kind(), d.Step.Kind())
	}
	return nil
}

func (d *Densify) reads(needed Fields) Fields {
	needed.add(d.Field)
	needed.addExpr(d.PartitionBy)
	return needed
}
