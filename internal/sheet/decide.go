package sheet

import (
	"errors"
	"fmt"

	"github.com/agg2sql/agg2sql/internal/value"
)

// judge settles each column's kind once the whole file has been seen.
type judge struct {
	Options
	points, commas bool // some column can only have this decimal mark
}

func decide(columns []column, options Options) error {
	j := judge{Options: options}
	for i := range columns {
		c := &columns[i]
		j.points = j.points || c.point.holds() && !c.comma.holds() && c.point.traits&marked != 0
		j.commas = j.commas || c.comma.holds() && !c.point.holds() && c.comma.traits&marked != 0
	}
	for i := range columns {
		if err := j.settle(&columns[i]); err != nil {
			return err
		}
	}
	return nil
}

func (j judge) settle(c *column) error {
	c.kind = value.String
	numbers, dates := furthest(&c.point, &c.comma), furthest(&c.dmy, &c.mdy)
	switch j.Decimal {
	case '.':
		numbers = &c.point
	case ',':
		numbers = &c.comma
	}
	switch c.asked {
	case "text":
		return nil
	case "bool":
		c.kind = value.Bool
		return nil
	case "date":
		return j.settleDates(c)
	case "int", "long", "double", "number":
		return j.settleNumbers(c, numbers)
	}
	switch {
	case c.first.line == 0:
	case numbers.holds():
		return j.settleNumbers(c, numbers)
	case dates.holds():
		return j.settleDates(c)
	case c.boolean.holds():
		c.kind = value.Bool
	case numbers.broken.line > c.first.line || c.lookalike.line != 0 || c.point.holds() || c.comma.holds():
		j.Note(c.about(numbers.broken, "does not read exactly as a number like the others, so the column stays text"))
	case dates.broken.line > c.first.line:
		j.Note(c.about(dates.broken, "is not a date like the others, so the column stays text"))
	case c.boolean.broken.line > c.first.line:
		j.Note(c.about(c.boolean.broken, "is not true or false, so the column stays text"))
	}
	return nil
}

// furthest returns the reading that held longer, or else the first.
func furthest(a, b *reading) *reading {
	if a.holds() || !b.holds() && a.broken.line >= b.broken.line {
		return a
	}
	return b
}

func (j judge) settleNumbers(c *column, r *reading) error {
	if j.Decimal == 0 && c.point.holds() && c.comma.holds() && c.twoNumbers.line != 0 {
		onlyPoints := c.point.traits&grouped == 0
		switch {
		case onlyPoints && !j.commas && (j.points || j.Delimiter != ';'):
		case j.points && !j.commas:
			j.Note(c.about(c.twoNumbers, "is read with a decimal point, as other columns are"))
		case j.commas && !j.points && j.Delimiter != ',':
			r = &c.comma
			j.Note(c.about(c.twoNumbers, "is read with a decimal comma, as other columns are"))
		default:
			return errors.New(c.about(c.twoNumbers, "may have a decimal mark or a thousands separator; give --decimal . or --decimal ,"))
		}
	}
	if c.asked == "" && r.traits&(codeLike|marked) == codeLike && j.Decimal == 0 && !j.commas {
		j.Note(c.about(c.first, fmt.Sprintf("starts a column of grouped digits, which stays text; --type %s=number reads numbers", c.name)))
		return nil
	}
	if c.mark = '.'; r == &c.comma {
		c.mark = ','
	}
	switch {
	case c.asked == "int":
		c.kind = value.Int
	case c.asked == "long":
		c.kind = value.Long
	case c.asked == "" && r.traits&(fractional|pastDouble) == fractional|pastDouble:
		j.Note(c.about(c.pastDouble, "has too many digits for a double, so the column stays text"))
	case c.asked == "double" || r.traits&fractional != 0:
		c.kind = value.Double
	case r.traits&wide != 0:
		c.kind = value.Long
	default:
		c.kind = value.Int
	}
	return nil
}

func (j judge) settleDates(c *column) error {
	c.dayFirst = furthest(&c.dmy, &c.mdy) == &c.dmy
	switch {
	case j.DateOrder != "":
		c.dayFirst = j.DateOrder == "dmy"
		given := c.mdy
		if c.dayFirst {
			given = c.dmy
		}
		if !given.holds() {
			return errors.New(c.about(given.broken, "is not a date with --date-order "+j.DateOrder))
		}
	case c.shortYear.line != 0 && c.asked == "":
		j.Note(c.about(c.shortYear, "has no four-digit year, so the column stays text; --date-order dmy or mdy reads dates"))
		return nil
	case c.dmy.holds() && c.mdy.holds() && c.twoDates.line != 0:
		return errors.New(c.about(c.twoDates, "may have the day or the month first; give --date-order dmy or --date-order mdy"))
	}
	if c.truncated.line != 0 {
		j.Note(c.about(c.truncated, "is cut to whole milliseconds"))
	}
	c.kind = value.Date
	return nil
}
